"""Takes one run to its end, streaming its cells to disk and saving checkpoints on the way."""

import os
import time
import zlib
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError, Place, RunError
from ..models.protocol import CannotGoOn, Run, TooLarge, with_dates
from ..numerics.arithmetic import REVISION
from . import checkpoint, plausible, tables
from .checkpoint import Written
from .folder import ResultFolder, replacing

PIECE = 1 << 20  # bytes


def _keep_partial(simulation: Run, folder: ResultFolder) -> str:
    """Put the days so far into OUT, under names that say what they are. Returns a sentence about them."""
    if simulation.day < 0:
        return ""
    with replacing(folder.out / "totals.partial.csv") as draft:
        tables.write(draft, with_dates(simulation.scenario, simulation.totals()))
    if (folder.files / "cells.csv").exists():
        (folder.files / "cells.csv").replace(folder.out / "cells.partial.csv")
    else:
        (folder.out / "cells.partial.csv").unlink(missing_ok=True)
    return f". Days 0 to {simulation.day} are in {folder.out / 'totals.partial.csv'}"


def _verified_crc(cells: Path, written: Written) -> int:
    """Of the part of the file that the checkpoint knows."""
    if written.size > (cells.stat().st_size if cells.exists() else 0):
        raise InputError("is shorter than at the checkpoint; start again without --resume", Place(str(cells)))
    crc = 0
    with open(cells if written.size else os.devnull, "rb") as file:
        for start in range(0, written.size, PIECE):
            crc = zlib.crc32(file.read(min(PIECE, written.size - start)), crc)
    if written.crc not in (None, crc):
        raise InputError("has changed since the checkpoint; start again without --resume", Place(str(cells)))
    return crc


def record_run(simulation: Run, folder: ResultFolder, seconds: float, progress: Callable[[int, str], None]) -> int:
    """Goes on from the folder's checkpoint if it has one, and saves a new one every so many `seconds`.

    Returns the revision of the arithmetic with which the run began.
    """
    scenario, saved, cells = simulation.scenario, folder.work / "checkpoint.npz", folder.files / "cells.csv"
    by_cell = len(scenario.chosen_cells) > 0
    try:
        written, began_with = checkpoint.load(saved, simulation) if saved.exists() else (Written(), REVISION)
        size, crc = written.size, _verified_crc(cells, written)
        with open(cells if by_cell else os.devnull, "ab") as stream:
            if by_cell:
                stream.truncate(size)
            due = time.monotonic() + seconds
            while simulation.day < scenario.settings.days:
                if by_cell:
                    simulation.run_to(simulation.day + 1)
                    rows = with_dates(scenario, plausible.checked(simulation.cells(), scenario.model))
                    text = tables.csv_bytes(rows, heading=simulation.day == 0)
                    size, crc = size + stream.write(text), zlib.crc32(text, crc)
                else:
                    simulation.run_a_while()
                progress(simulation.day, simulation.remark)
                if time.monotonic() >= due and simulation.day < scenario.settings.days:
                    if by_cell:
                        stream.flush()
                        os.fsync(stream.fileno())
                    checkpoint.save(saved, simulation, Written(size, crc), began_with)
                    due = time.monotonic() + seconds
    except plausible.Implausible:
        folder.abandon()
        raise
    except CannotGoOn as error:
        kept = _keep_partial(simulation, folder)
        # A population that was too large can still be resumed, on a machine with more memory.
        if not (isinstance(error, TooLarge) and saved.exists()) or by_cell:
            folder.abandon()
        raise RunError(f"{error}{kept}") from None
    return began_with
