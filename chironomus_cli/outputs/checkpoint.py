"""A run's state on disk: plain arrays whose fields are named in the file. Nothing is pickled."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..arithmetic import REVISION
from ..engine.simulation import Simulation
from ..errors import InputError, Place
from .folder import replacing
from .record import FORMAT


def save(path: Path, simulation: Simulation, cell_bytes: int, began_with: int = REVISION) -> None:
    """`cell_bytes` is the length that cells.csv has at this day, and `began_with` the arithmetic of the first days."""
    with replacing(path) as draft, draft.open("wb") as file:
        arrays: dict[str, Any] = {
            "format": FORMAT,
            "cell_bytes": cell_bytes,
            "arithmetic": began_with,
            **simulation.state(),
        }
        np.savez(file, **arrays)


def load(path: Path, simulation: Simulation) -> tuple[int, int]:
    """Put the simulation into the saved state. Returns `cell_bytes` and `began_with`."""
    expected, again = simulation.state(), "start again without --resume"
    try:
        with np.load(path, allow_pickle=False) as saved:
            version, cell_bytes = int(saved["format"]), int(saved["cell_bytes"])
            began_with = int(saved.get("arithmetic", 1))
            state = {name: saved[name] for name in expected} if version == FORMAT else {}
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        raise InputError(f"the checkpoint is damaged; {again}", Place(str(path))) from None
    if version != FORMAT or any(state[name].dtype != array.dtype for name, array in expected.items()):
        raise InputError(
            f"the checkpoint has format {version}, but not the layout of format {FORMAT}; {again}", Place(str(path))
        )
    simulation.restore({name: state[name].view(array.dtype) for name, array in expected.items()})
    return cell_bytes, began_with
