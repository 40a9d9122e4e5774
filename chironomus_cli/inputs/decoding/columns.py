"""The cells of a table's column, held in about the memory that they take in the file."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

CHUNK = 4096  # cells
JOINT = "\x00"  # no cell holds it


class Cells:
    def __init__(self) -> None:
        self.joined: list[str] = []
        self._open: tuple[int, list[str]] = (-1, [])

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Cells":
        cells, texts = cls(), iter(texts)
        while chunk := list(islice(texts, CHUNK)):
            cells.add(chunk)
        return cells

    def add(self, texts: Sequence[str]) -> None:
        """CHUNK cells, or the last ones."""
        self.joined.append(JOINT.join(texts))

    def chunks(self, most: int = 10**9) -> Iterator[list[str]]:
        """All, or about `most` that are spread over the column."""
        return (each.split(JOINT) for each in self.joined[:: len(self.joined) // most + 1])

    def __iter__(self) -> Iterator[str]:
        return (text for chunk in self.chunks() for text in chunk)

    def __getitem__(self, row: int | np.integer) -> str:
        number, position = divmod(int(row), CHUNK)
        if self._open[0] != number:
            self._open = number, self.joined[number].split(JOINT)
        return self._open[1][position]

    def distinct(self) -> tuple[list[str], np.ndarray]:
        """The different texts in the order of their first rows, and for each row the position of its text."""
        positions: dict[str, int] = {}
        codes = np.fromiter((positions.setdefault(text, len(positions)) for text in self), np.int32)
        return list(positions), codes
