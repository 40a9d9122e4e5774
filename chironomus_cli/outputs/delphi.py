"""Results as the Delphi program writes them: tab-separated tables, and report.txt as the sign of success."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ..inputs.delphi import results
from .folder import replacing


def table_bytes(keys: Mapping[str, np.ndarray], by_run: Mapping[str, np.ndarray]) -> bytes:
    """`by_run` has an array of [run, row] for each variable, which gets a column for each run."""
    columns = dict(keys)
    for name, runs in by_run.items():
        columns |= {f"{name}_{run}": values for run, values in enumerate(runs)}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    lines = ["\t".join(columns), *("\t".join(f"{value + 0:.15g}" for value in row) for row in rows)]
    return "".join(line + "\n" for line in lines).encode()


def stale_files(out: Path, species: Sequence[str], files: Mapping[str, bytes]) -> list[Path]:
    """Tables of an earlier run that would pass for a part of this one."""
    names = [results.ENVIRONMENT, *(prefix + name for prefix in results.BY_SPECIES for name in species)]
    return [out / name for name in names if name not in files and (out / name).is_file()]


def publish(out: Path, files: Mapping[str, bytes], stale: Sequence[Path], report: str) -> None:
    """No table takes the place of an earlier one until all are written."""
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        for name, content in files.items():
            stack.enter_context(replacing(out / name)).write_bytes(content)
    for path in stale:
        path.unlink()
    with replacing(out / results.REPORT) as draft:
        draft.write_bytes(report.encode("utf-8", "replace"))
