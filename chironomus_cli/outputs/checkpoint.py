"""A run's state on disk: plain arrays whose fields are named in the file. Nothing is pickled."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..arithmetic import REVISION
from ..errors import InputError, Place
from ..models.protocol import Run
from .folder import replacing
from .record import FORMAT


def save(path: Path, simulation: Run, cell_bytes: int, began_with: int = REVISION) -> None:
    """`cell_bytes` is the length that cells.csv has at this day, and `began_with` the arithmetic of the first days."""
    with replacing(path) as draft, draft.open("wb") as file:
        arrays: dict[str, Any] = {
            "format": FORMAT,
            "cell_bytes": cell_bytes,
            "arithmetic": began_with,
            **simulation.state(),
        }
        np.savez(file, **arrays)


def load(path: Path, simulation: Run) -> tuple[int, int]:
    """Put the run into the saved state. Returns `cell_bytes` and `began_with`."""
    again = "start again without --resume"
    try:
        with np.load(path, allow_pickle=False) as saved:
            state = dict(saved)
        if (version := int(state["format"])) == FORMAT:
            simulation.restore(state)
            return int(state["cell_bytes"]), int(state.get("arithmetic", 1))
    except (OSError, ValueError, LookupError, EOFError, TypeError, zipfile.BadZipFile):
        raise InputError(f"the checkpoint is damaged; {again}", Place(str(path))) from None
    raise InputError(f"the checkpoint has format {version}; expected {FORMAT}, so {again}", Place(str(path)))
