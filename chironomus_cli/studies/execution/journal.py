"""The finished runs of a study, each under a hash of its task. Repeating a study against its journal resumes it."""

import hashlib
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
        base.execute("CREATE TABLE IF NOT EXISTS checked (task BLOB PRIMARY KEY, width INTEGER, data BLOB, sum BLOB)")
        if base.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it is damaged")
    except sqlite3.Error:
        base.close()
        raise
    return base


def _checksum(task: bytes, width: object, data: object) -> bytes:
    return hashlib.sha256(task + repr(width).encode() + (data if isinstance(data, bytes) else b"")).digest()


class Journal:
    """Each entry is an array of one or two dimensions, as little-endian doubles, with a checksum."""

    def __init__(self, path: Path) -> None:
        self._path, self._committed = path, 0.0
        self.is_damaged = False  # whether something stored could not be trusted
        with self._reporting():
            try:
                self._base = self._connect()
            except sqlite3.OperationalError:
                raise
            except sqlite3.DatabaseError:
                path.unlink()
                self._base, self.is_damaged = self._connect(), True
            # Earlier releases kept their runs in these tables, without a checksum.
            earlier = self._base.execute("SELECT 1 FROM sqlite_master WHERE name IN ('runs', 'results')")
            self.is_outdated = bool(earlier.fetchone())

    def _connect(self) -> sqlite3.Connection:
        try:
            return _open(self._path, locks=True)
        except sqlite3.OperationalError:  # as on a file system without locks
            return _open(self._path, locks=False)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise RunError(f"{self._path}: {error}. Earlier results are untouched") from None

    def get(self, task: bytes) -> np.ndarray | None:
        query = "SELECT CAST(width AS INTEGER), CAST(data AS BLOB), CAST(sum AS BLOB) FROM checked WHERE task = ?"
        with self._reporting():
            row = self._base.execute(query, (task,)).fetchone()
        if row is None:
            return None
        width, data, checksum = row
        if checksum != _checksum(task, width, data):
            self.is_damaged = True
            return None
        return np.frombuffer(data, "<f8").reshape((-1, width) if width else -1)

    def put(self, task: bytes, result: np.ndarray) -> None:
        width, data = result.shape[1] if result.ndim == 2 else 0, result.astype("<f8").tobytes()
        with self._reporting():
            self._base.execute(
                "REPLACE INTO checked VALUES (?, ?, ?, ?)", (task, width, data, _checksum(task, width, data))
            )
            if time.monotonic() - self._committed > SECONDS_BETWEEN_COMMITS:
                self._base.commit()
                self._committed = time.monotonic()

    def close(self) -> None:
        with self._reporting():
            try:
                self._base.commit()
            finally:
                self._base.close()
