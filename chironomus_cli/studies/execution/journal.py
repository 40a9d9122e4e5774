"""The finished runs of a study, each under a hash of its task. Repeating a study against its journal resumes it."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ...errors import RunError

SECONDS_BETWEEN_COMMITS = 0.5


def _open(path: Path, locks: bool) -> sqlite3.Connection:
    base = sqlite3.connect(f"file:{quote(str(path), safe='')}?nolock={int(not locks)}", uri=True, timeout=2)
    try:
        base.execute("CREATE TABLE IF NOT EXISTS results (task BLOB PRIMARY KEY, width INTEGER, data BLOB)")
    except sqlite3.Error:
        base.close()
        raise
    return base


class Journal:
    """Each entry is an array of one or two dimensions, as little-endian doubles."""

    def __init__(self, path: Path) -> None:
        self._path, self._committed = path, 0.0
        with self._reporting():
            try:
                self._base = _open(path, locks=True)
            except sqlite3.OperationalError:  # as on a file system without locks
                self._base = _open(path, locks=False)
            # Release 0.1 kept runs by position, in a table `runs`. Nothing says what they were runs of.
            self.is_outdated = bool(self._base.execute("SELECT 1 FROM sqlite_master WHERE name = 'runs'").fetchone())

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise RunError(f"{self._path}: {error}. Earlier results are untouched") from None

    def get(self, task: bytes) -> np.ndarray | None:
        with self._reporting():
            row = self._base.execute("SELECT width, data FROM results WHERE task = ?", (task,)).fetchone()
        return row and np.frombuffer(row[1], "<f8").reshape((-1, row[0]) if row[0] else -1)

    def put(self, task: bytes, result: np.ndarray) -> None:
        width = result.shape[1] if result.ndim == 2 else 0
        with self._reporting():
            self._base.execute("REPLACE INTO results VALUES (?, ?, ?)", (task, width, result.astype("<f8").tobytes()))
            if time.monotonic() - self._committed > SECONDS_BETWEEN_COMMITS:
                self._base.commit()
                self._committed = time.monotonic()

    def close(self) -> None:
        with self._reporting():
            try:
                self._base.commit()
            finally:
                self._base.close()
