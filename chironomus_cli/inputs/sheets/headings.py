"""Finds the heading of a sheet, which may take several rows and have merged cells."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from ..decoding import assignments, reader
from ..decoding.hints import Hints
from ..decoding.layout import Layout, filled, is_unit_row, is_value, with_units
from ..decoding.names import folded, split_unit
from ..decoding.table import Table
from ..decoding.text import Document
from ..decoding.workbook import Rows
from . import across, blocks
from .roles import NOTE, Form

SEARCHED = 200  # rows at the top of a sheet


def _score(row: list[str], form: Form, named: set[str]) -> float:
    """How many roles this row names."""
    words = [cell for cell in row[:300] if cell and not is_value(cell)]
    roles = {form.role_of(cell) for cell in words if not cell.endswith(":")} - {None, NOTE}
    by_key = [cell for cell in words if folded(split_unit(cell)[0]) in named]
    is_pair = filled(row) == 2 and len(words) == 1  # as in `Temperature, 20`
    return len(roles) + len(by_key) + min(filled(row), 99) / 100 if filled(row) > 1 and not is_pair else 0.0


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell holds for the headings to its right; the last for as many as the one before it."""
    upper = upper + [""] * (len(lower) - len(upper))
    starts, spread = [n for n, cell in enumerate(upper) if cell and n < len(lower) and lower[n]], list(upper)
    for position, start in enumerate(starts):
        before = lower[starts[position - 1] : start] if position else []
        for n in range(start + 1, len(lower)):
            is_beyond = start == starts[-1] and lower[start] in before and n - start >= len(before) > 1
            if upper[n] or not lower[n] or is_beyond:
                break
            spread[n] = upper[start]
    return spread


def _joined(rows: Sequence[list[str]]) -> list[str]:
    heading = rows[-1]
    for upper in reversed(rows[:-1]):
        if is_unit_row(heading) and not any(map(is_value, heading)) and filled(upper) >= filled(heading):
            heading = with_units(upper, [heading])
        else:
            heading = [f"{a} {b}".strip() for a, b in zip_longest(_spread(upper, heading), heading, fillvalue="")]
    return heading


def _is_upper_row(upper: list[str], lower: list[str], form: Form) -> bool:
    """Whether it tells the columns below apart, or names what their numbers are. A title does neither."""
    cells = [cell for cell in lower if cell]
    over = [cell for n, cell in enumerate(upper) if cell and 0 < n < len(lower) and lower[n]]
    repeats = len(set(cells)) < len(cells)
    if not over or (upper[0] and lower[0] and not (repeats and len(over) > 1)):
        return False
    return repeats or (any(across.spelt_out(cell, form.across).labels or is_value(cell) for cell in cells))


def _is_lower_row(lower: list[str], upper: list[str], form: Form) -> bool:
    """Whether it holds units, or the headings under merged cells. A row of data has its labels."""
    if not any(map(is_value, lower)):
        return filled(lower) > 1 and (not lower[0] or is_unit_row(lower)) or (not lower[0] and is_unit_row(lower))
    first = next(n for n, cell in enumerate(upper) if cell)
    has_merged = any(cell and not above for above, cell in zip_longest(upper[first:], lower[first:]))
    return has_merged and not any(lower[: first + 1])


def find(rows: Rows, form: Form, hints: Hints) -> tuple[int, int] | None:
    """The positions of the heading's first row and of the first row of data."""
    named = {folded(assignment.column) for assignment in assignments.of(hints)}
    scores = [_score(row, form, named) for _, row in rows[: min(SEARCHED, len(rows) - 1)]]
    if max(scores, default=0) < 1:
        return None
    first = last = scores.index(max(scores))
    while first > 0 and last - first < 2 and _is_upper_row(rows[first - 1][1], rows[first][1], form):
        first -= 1
    while last + 2 < len(rows) and last - first < 2 and _is_lower_row(rows[last + 1][1], rows[last][1], form):
        last += 1
    return first, last + 1


def layout_of(rows: Rows, form: Form, hints: Hints) -> Layout | None:
    if (found := find(rows, form, hints)) is None:
        return None
    own = [row for _, row in rows[slice(*found)]]
    heading = [re.sub(r"^Unnamed: \d+$", "", cell) for cell in _joined(own)]
    return Layout(found[1], rows[found[0]][0], heading, own)


def read(document: Document, hints: Hints, form: Form) -> Table:
    return reader.read_with(
        document, hints, lambda rows: layout_of(rows, form, hints), True, lambda rows: blocks.turned(rows, form)
    )
