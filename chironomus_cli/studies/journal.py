"""The finished runs of a study, by their position in it.

A study asks for the same runs in the same order each time, so replaying it against its journal resumes it exactly.
"""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..errors import RunError

SECONDS_BETWEEN_COMMITS = 0.5


class Journal:
    """Each entry is an array of one or two dimensions, as little-endian doubles. Without a path nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._committed = path, 0.0
        with self._reporting():
            self._base = sqlite3.connect(path or ":memory:")
            self._base.execute(
                "CREATE TABLE IF NOT EXISTS runs (position INTEGER PRIMARY KEY, width INTEGER, data BLOB)"
            )
            self._last = self._base.execute("SELECT coalesce(max(position), -1) FROM runs").fetchone()[0]

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise RunError(f"{self._path}: {error}. Earlier results are untouched") from None

    def get(self, position: int) -> np.ndarray | None:
        if position > self._last:
            return None
        with self._reporting():
            row = self._base.execute("SELECT width, data FROM runs WHERE position = ?", (position,)).fetchone()
        return row and np.frombuffer(row[1], "<f8").reshape((-1, row[0]) if row[0] else -1)

    def put(self, position: int, result: np.ndarray) -> None:
        if self._path is None:
            return
        width = result.shape[1] if result.ndim == 2 else 0
        with self._reporting():
            self._base.execute("REPLACE INTO runs VALUES (?, ?, ?)", (position, width, result.astype("<f8").tobytes()))
            if time.monotonic() - self._committed > SECONDS_BETWEEN_COMMITS:
                self._base.commit()
                self._committed = time.monotonic()

    def close(self) -> None:
        with self._reporting():
            try:
                self._base.commit()
            finally:
                self._base.close()
