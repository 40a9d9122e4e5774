"""Holds the tables of many runs in a temporary file, which they enter run by run and leave row by row."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...outputs.tables import CELLS_AT_ONCE

HELD = 2_000_000  # bytes of runs that are gathered before they go to the file


class RunStore:
    """Each run has this many variables and rows. The file is in `folder`, or else where the system keeps such."""

    def __init__(self, variables: int, rows: int, folder: Path | None) -> None:
        self.runs = 0
        self._held = np.empty((variables, rows, max(1, HELD // max(1, 8 * variables * rows))))
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 - until `close`

    def close(self) -> None:
        self._file.close()

    def add(self, run: np.ndarray) -> None:
        """As [row, variable]. All runs are added before any is read."""
        size = self._held.shape[2]
        self._held[:, :, self.runs % size] = run.T
        self.runs += 1
        if self.runs % size == 0:
            self._file.write(self._held.tobytes())

    def pieces(self, variable: int) -> Iterator[tuple[slice, np.ndarray]]:
        """Some rows at a time, and their values as [run, row]."""
        variables, rows, size = self._held.shape
        for first in range(0, rows, count := max(1, CELLS_AT_ONCE // self.runs)):
            chosen, parts = slice(first, min(first + count, rows)), []
            for stored in range(self.runs // size):
                self._file.seek(8 * size * ((stored * variables + variable) * rows + first))
                parts.append(np.frombuffer(self._file.read(8 * size * (chosen.stop - first))).reshape(-1, size))
            yield chosen, np.hstack([*parts, self._held[variable, chosen, : self.runs % size]]).T
