"""A run's state on disk: plain arrays whose fields are named in the file. Nothing is pickled."""

import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, Place
from ..models.protocol import Run
from ..numerics.arithmetic import REVISION
from .folder import replacing
from .record import FORMAT


class Written(NamedTuple):
    """Of cells.csv, up to some day."""

    size: int = 0
    crc: int | None = 0  # a checkpoint of an earlier release has none


def save(path: Path, simulation: Run, cells: Written, began_with: int = REVISION) -> None:
    """`began_with` is the arithmetic of the first days."""
    with replacing(path) as draft, draft.open("wb") as file:
        arrays: dict[str, Any] = {
            "format": FORMAT,
            "cell_bytes": cells.size,
            "cell_crc": cells.crc,
            "arithmetic": began_with,
            **simulation.state(),
        }
        np.savez(file, **arrays)


def load(path: Path, simulation: Run) -> tuple[Written, int]:
    """Put the run into the saved state. Returns what `save` got beside it. The archive has its own checksums."""
    again = "start again without --resume"
    try:
        with np.load(path, allow_pickle=False) as saved:
            state = dict(saved)
        if (version := int(state["format"])) == FORMAT:
            simulation.restore(state)
            crc = int(state["cell_crc"]) if "cell_crc" in state else None
            return Written(int(state["cell_bytes"]), crc), int(state.get("arithmetic", 1))
    except (OSError, ValueError, LookupError, EOFError, TypeError, RuntimeError, zipfile.BadZipFile):
        raise InputError(f"the checkpoint is damaged; {again}", Place(str(path))) from None
    raise InputError(f"the checkpoint has format {version}; expected {FORMAT}, so {again}", Place(str(path)))
