"""Which rows of a table belong to the series: the key `select` picks them, and labels tell several series apart."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError, quoted
from ..decoding import numbers
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.names import folded
from ..decoding.table import Table
from .clocks import Axis

EVERY = ("*", "all")
RENEWAL = {"new", "old", "fresh", "aged", "spent", "before", "after"}  # media of one test, not several series


def _is_same(text: str, wanted: str) -> bool:
    if numbers.SIMPLE.fullmatch(text) and numbers.SIMPLE.fullmatch(wanted):
        return len({float(each.lower().replace(",", ".").replace("d", "e")) for each in (text, wanted)}) == 1
    return folded(text).rstrip(".") == folded(wanted).rstrip(".")


def selected(table: Table) -> tuple[Table, dict[int, str]]:
    """The rows that the key `select` names, and what it says of each column."""
    chosen, said = np.ones(len(table), bool), {}
    for item in table.hints.select:
        name, _, wanted = (part.strip() for part in item.partition("=" if "=" in item else ":"))
        if (index := table.find(name)) is None or (name.isdigit() and any(table.heading) and table.heading[index]):
            continue  # it is meant for another table; one that fits no table is reported as unused
        texts, codes = table.cells[index].distinct()
        fits = np.array([wanted.lower() in EVERY or _is_same(text, wanted) for text in texts])
        if wanted.lower().startswith("not ") and not fits.any():
            fits = np.array([not _is_same(text, wanted[4:].strip()) for text in texts])
            fits &= not fits.all()  # a name that no row has is a slip
        if not (chosen := chosen & fits[codes]).any():
            listed = ", ".join(map(quoted, texts[:12]))
            raise InputError(f"select leaves no row with {quoted(item)}; {table.label(index)} has {listed}", table.at())
        said[index] = wanted
        table.used |= {f"select {item}"}
    return table if chosen.all() else table.only(chosen), said


def _overlap(times: np.ndarray, codes: np.ndarray) -> bool:
    """Whether the rows of some label begin before those of another have ended."""
    first, last = np.full(codes.max() + 1, np.inf), np.full(codes.max() + 1, -np.inf)
    np.minimum.at(first, codes, times)
    np.maximum.at(last, codes, times)
    order = np.argsort(first)
    return bool((first[order][1:] < np.maximum.accumulate(last[order])[:-1]).any())


def _tells_series_apart(column: Column, times: np.ndarray, codes: np.ndarray, has_blanks: bool) -> bool:
    count, rows = codes.max() + 1, len(codes)
    if count < 2:
        return False
    if column.role is Role.LABEL and column.words & v.LABEL - {"sensor", "probe"} and count < rows:
        return True
    moments = np.unique(times, return_inverse=True)[1]
    recurring = rows - (moments.max() + 1)
    if 2 * count <= rows and 4 * recurring >= rows and len(np.unique(moments * count + codes)) > rows - recurring / 2:
        return True  # times recur, and the label explains that
    if column.role is Role.LABEL:
        return 3 * count <= rows and not has_blanks and _overlap(times, codes)
    is_place = bool(column.words & (v.EXTENT | v.LABEL | v.COUNTER)) and 3 * count <= rows
    is_cycle = (codes[count:] == codes[:-count]).all()
    return is_place and bool(is_cycle or (np.count_nonzero(np.diff(codes)) == count - 1 and _overlap(times, codes)))


def require_one_series(table: Table, others: Sequence[Column], axis: Axis, present: np.ndarray) -> None:
    """`others` are the columns beside the clock and the values, and `present` is true for the rows with a value."""
    if not others:
        return
    times = axis.times[present]
    recurs = len(np.unique(times)) < len(times)
    if len(times) < 2 or (recurs and table.hints.duplicate_times in ("mean", "first", "last")):
        return
    for column in sorted(others, key=lambda column: column.role is not Role.LABEL):
        is_place = column.cells == "number" and (column.role is not Role.QUANTITY or column.words & v.EXTENT)
        if column.role is Role.LABEL or (is_place and column.role is not Role.FLAG):
            texts, codes = table.cells[column.index].distinct()
            firsts: dict[str, int] = {}  # spellings of one label count as that label
            same = np.array([firsts.setdefault(folded(text).rstrip("."), n) for n, text in enumerate(texts)])
            kept, codes = np.unique(same[codes[present]], return_inverse=True)
            names = [texts[code] for code in kept[:12]]
            if not set(map(folded, names)) <= RENEWAL and _tells_series_apart(column, times, codes, "" in names):
                name = table.heading[column.index] or column.index + 1
                raise InputError(
                    f"{column.label} has {', '.join(map(quoted, names))}, so the table holds several series; pick one "
                    f"with select = {name}:{names[0] or names[1]} (or {name}:all if they are one)",
                    table.at(),
                )
