"""The Delphi program's result files: their names, how their variables follow from ours, and how they are read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError, quoted
from ..decoding.numbers import Spelling
from ..decoding.text import Document
from . import headings

REPORT, ENVIRONMENT = "report.txt", "environmental_conditions"
CONTROL, EXPOSED, BY_CELL = BY_SPECIES = ("population_output_", "population_output_exposure_", "xy_output_")
# The program's stages add up to its population, and it has no column for pupae.
STAGES = {
    "population": ("population",),
    "egg": ("eggs",),
    "juvenile": ("juveniles",),
    "adult": ("adults", "pupae"),
    "emerged": ("emerged",),
}
OF_A_RUN = re.compile(r"(.+)_[0-9]+")
OF_A_STAGE = re.compile(rf"(?:{'|'.join(STAGES)})_(?:density|size)")


@dataclass(frozen=True)
class Runs:
    name: str
    rows: list[str]  # each in words, as `time 3`
    variables: dict[str, np.ndarray]  # [run, row]


def first_day(late_tables: bool) -> int:
    """The day of our tables that shows the start, which is the program's row 1."""
    return 1 if late_tables else 0


def stages_of(columns: Mapping[str, np.ndarray], area: float | None) -> dict[str, np.ndarray]:
    """The program's variables from our columns: densities, or with an `area` the heads on it."""
    densities = {stage: sum((columns[name] for name in ours), np.zeros(1)) for stage, ours in STAGES.items()}
    if area is None:
        return {f"{stage}_density": values for stage, values in densities.items()}
    return {f"{stage}_size": np.rint(values * area) for stage, values in densities.items()}


def tables_in(folder: Path) -> dict[str, Path]:
    return {
        path.name: path
        for path in sorted(folder.iterdir())
        if path.is_file() and (path.name == ENVIRONMENT or path.name.startswith(BY_SPECIES))
    }


def recognises(path: Path) -> bool:
    """A folder of the program's results, or one of its tables under any name."""
    if path.is_dir():
        return not (path / "run.json").exists() and bool(tables_in(path))
    heading = [cell.lower() for cell in next(iter(headings.top_rows(Document.read(path))), [""])]
    variables = [match[1] for cell in heading if (match := OF_A_RUN.fullmatch(cell))]
    is_by_time = "time" in heading and any(OF_A_STAGE.fullmatch(name) or name == "fpom" for name in variables)
    return is_by_time or {"x", "y", "water_depth"} <= set(heading)


def seed_of(folder: Path) -> str | None:
    """Only chiro-delphi reports one."""
    found = (folder / REPORT).is_file() and re.search(r"(?m)^Seed: ([0-9]+)", Document.read(folder / REPORT).text)
    return found[1] if found else None


def read(path: Path, decimal_mark: str | None) -> Runs:
    document = Document.read(path)
    rows = headings.rows_of(document, "time|water_depth")
    if len(rows) < 2:
        raise InputError("has no rows under a heading; expected a table of results", document.at(1))
    (heading_line, heading), *rows = rows
    names = [name.lower() for name in headings.without_empty_end(heading)]
    key_names = [name for name in ("time", "x", "y") if name in names]
    if not key_names:
        raise InputError(f"found {quoted(heading[0])}; expected a column time, or x and y", document.at(heading_line))
    spelling = Spelling.of({cell for _, row in rows for cell in row}, decimal_mark)
    numbers = np.zeros((len(names), len(rows)))
    for position, (line, row) in enumerate(rows):
        headings.require_whole(document, line, row, heading)
        place = document.at(line)
        numbers[:, position] = [spelling.read(text, name, place) for name, text in zip(names, row, strict=False)]
    by_run: dict[str, list[np.ndarray]] = {}
    for name, column in zip(names, numbers, strict=True):
        if "x" in key_names and name not in ("x", "y", "water_depth"):
            by_run.setdefault("population_size", []).append(column)
        elif name not in key_names:
            match = OF_A_RUN.fullmatch(name)
            by_run.setdefault(match[1] if match else name, []).append(column)
    keys = zip(*([f"{name} {value:g}" for value in numbers[names.index(name)]] for name in key_names), strict=True)
    described = [", ".join(key) for key in keys]
    if len(set(described)) < len(described):
        again = next(n for n, key in enumerate(described) if described.index(key) < n)
        raise InputError(f"{described[again]} has a second row; expected one", document.at(rows[again][0]))
    return Runs(document.name, described, {name: np.array(columns) for name, columns in by_run.items()})
