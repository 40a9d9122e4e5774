"""Tables of results, ours or another program's, as rows with a key."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError, quoted
from ..decoding import reader
from ..decoding.hints import Hints
from ..decoding.names import folded, split_unit
from ..decoding.numbers import is_number
from ..decoding.table import Table
from ..decoding.text import Document
from .treatments import name_key

KEYS = (
    "treatment",
    "run",
    "sample",
    "effects",
    "endpoint",
    "index",
    "parameter",
    "variable",
    "window_start",
    "factor",
    "year",
    "day",
    "x",
    "y",
)
Key = tuple[float | str | int, ...]


@dataclass(frozen=True)
class Results:
    name: str
    key_names: tuple[str, ...]
    keys: list[Key]  # each ends in a count, which tells replicate rows apart
    columns: dict[str, np.ndarray]  # numbers with NaN for empty, or texts

    def describe(self, row: int) -> str:
        pairs = zip(self.key_names, self.keys[row], strict=False)
        return (
            ", ".join(f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}" for name, value in pairs)
            or f"row {row + 1}"
        )


def _column(sheet: Table, index: int, name: str) -> np.ndarray:
    texts = list(sheet.cells[index])
    if name == "treatment" or (
        any(texts) and not sheet.holds(index, is_number) and not set(map(str.lower, texts)) <= sheet.missing
    ):
        return np.array([name_key(text) for text in texts])
    return sheet.numbers(index, name)


def read(path: Path, renames: Mapping[str, str], hints: Hints) -> Results:
    """`renames` maps folded column names to ours."""
    document, candidates = Document.read(path), [*KEYS, *(old for old, new in renames.items() if new in KEYS)]
    sheet = reader.read(document, hints, *candidates, required=False)
    columns: dict[str, np.ndarray] = {}
    for index, heading in enumerate(sheet.heading):
        bare = folded(split_unit(heading)[0])
        name = renames.get(folded(heading)) or renames.get(bare) or bare or f"column_{index + 1}"
        if name in columns:
            raise InputError(f"two columns are called {quoted(name)}; expected one", sheet.at())
        if heading or any(sheet.cells[index]):
            columns[name] = _column(sheet, index, name)
    key_names = tuple(name for name in KEYS if name in columns)
    parts = [[value if value == value else "" for value in columns.pop(name).tolist()] for name in key_names]
    seen: dict[Key, int] = {}
    keys = []
    for key in zip(*parts, strict=True) if parts else [()] * len(sheet):
        seen[key] = seen.get(key, 0) + 1
        keys.append((*key, seen[key]))
    return Results(document.name, key_names, keys, columns)
