"""Brings a table into long form, with one observation in a row. Nothing here knows what is being measured."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...errors import quoted
from ..decoding.assignments import Assignment
from ..decoding.table import Table
from ..series import rows
from . import blocks, melting, totals
from .roles import NOTE, Form, LongTable
from .words import PLAIN_SUMMARY

SIZES = ("introduced", "counts", "controls", "pairs")  # are said of a group, and do not tell groups apart
FEWEST_BLANKS = 0.2  # of a column with merged cells
SEVERAL_TESTS = ("treatment", "generation", "test")  # of no more use once `select` has picked one


def _labels(sheet: LongTable) -> list[int]:
    return [n for n, role in enumerate(sheet.roles) if sheet.form.is_label(role) and role not in SIZES]


def _values(sheet: LongTable) -> list[int]:
    kinds = (None, NOTE, melting.ORIGIN, "remark", "outlier")
    return [n for n, role in enumerate(sheet.roles) if role not in kinds and not sheet.form.is_label(role)]


def _rows_where(table: Table, index: int, test: Callable[[str], bool]) -> np.ndarray:
    texts, codes = table.cells[index].distinct()
    return np.array([test(text) for text in texts])[codes]


def _looks_merged(codes: np.ndarray, is_blank: np.ndarray, is_written: np.ndarray) -> bool:
    """A column that is written row by row has few blanks, or repeats its labels."""
    repeated = np.count_nonzero((np.diff(codes) == 0) & is_written[1:])
    return bool(is_blank.mean() >= FEWEST_BLANKS and 4 * repeated <= is_blank.sum())


def _is_measured_over_time(sheet: LongTable, is_written: np.ndarray) -> bool:
    """Whether a new concentration stands where a vessel's days simply go on, so that a blank is one not measured."""
    days = [sheet.texts(column) for column in sheet.all("day", "date")]
    others = [sheet.texts(column) for column in sheet.all("vessel", "treatment")]
    seen = set[tuple[str, ...]]()
    for row, day in enumerate(zip(*days, strict=True) if not sheet.across else ()):
        if is_written[row]:
            if seen and day not in seen and all(texts[row] == texts[row - 1] for texts in others):
                return True
            seen = set()
        seen.add(day)
    return False


def _filled_down(sheet: LongTable) -> tuple[Table, dict[int, np.ndarray]]:
    """Also gives the rows in which each label was blank."""
    was_blank, treatment_begins = {}, np.zeros(len(sheet.table), bool)
    order = {"treatment": 0, "concentration": 2}
    for index in sorted(_labels(sheet), key=lambda n: order.get(sheet.roles[n] or "", 1)):
        table, role = sheet.table, sheet.roles[index]
        texts, codes = table.cells[index].distinct()
        was_blank[index] = is_blank = _rows_where(table, index, "".__eq__)
        is_written = ~is_blank & ~_rows_where(table, index, lambda text: bool(PLAIN_SUMMARY.fullmatch(text)))
        if _looks_merged(codes, is_blank, is_written) and not (
            role == "concentration" and _is_measured_over_time(sheet, is_written)
        ):
            sources = is_written
            if role in ("concentration", "vessel"):  # a new treatment takes nothing from the last
                sources = is_written | (treatment_begins & is_blank)
            above = np.maximum.accumulate(np.where(sources, np.arange(len(table)), 0))
            codes = np.where(is_blank, codes[above], codes)
            sheet = replace(sheet, table=table.with_cells(index, (texts[code] for code in codes.tolist())))
        if role == "treatment":
            treatment_begins |= is_written & (np.diff(codes, prepend=codes[0]) != 0)
    return sheet.table, was_blank


def _totals(sheet: LongTable, was_blank: dict[int, np.ndarray]) -> np.ndarray:
    """The rows of totals and means."""
    table, labels, values = sheet.table, _labels(sheet), _values(sheet)
    named_in = totals.rows_named_so(sheet, labels)
    if (named_in >= 0).any():
        totals.check_rows(table, named_in, was_blank, values)
    elif sheet.roles.count("vessel") == 1:
        vessel = sheet.roles.index("vessel")
        named_in[totals.rows_that_sum_up(table, labels, vessel, values)] = vessel
    is_total = named_in >= 0
    if is_total.any():
        row, count = np.argmax(is_total), len(set(table.lines[is_total].tolist()))
        name = quoted(table.cells[named_in[row]][row])
        table.notices.append(f"{table.at(row)}: {count} rows such as {name} hold totals or means, and are left out")
    return is_total


def _bare_labels(sheet: LongTable, was_blank: dict[int, np.ndarray]) -> np.ndarray:
    """The rows that only hold a label for those below them."""
    is_bare = np.full(len(sheet.table), len(was_blank) > 1)
    for index in _values(sheet):
        is_bare &= _rows_where(sheet.table, index, "".__eq__)
    for index in was_blank:
        if sheet.roles[index] in ("day", "date") and not sheet.across:
            is_bare &= was_blank[index]
    written = sum(~is_blank for is_blank in was_blank.values())
    return is_bare & (written <= 1 + len(sheet.across))


def _numbered(sheet: LongTable) -> LongTable:
    """Rows or columns that nothing tells apart are replicates."""
    seen, numbers = Counter[tuple[str, ...]](), []
    for key in zip(*(sheet.table.cells[n] for n in _labels(sheet)), strict=True):
        seen[key] += 1
        numbers.append(str(seen[key]))
    return replace(sheet, table=sheet.table.with_column("", numbers), roles=[*sheet.roles, "vessel"])


def of(table: Table, form: Form, older: Sequence[Assignment] = ()) -> LongTable:
    """`older` is what the keys other than `columns` say of the columns."""
    if (column := table.hints.time_column) and "day" in form.across:
        older = [Assignment("day", column, "time_column", "time_column"), *older]
    if "vessel" in form.across:
        table = blocks.with_titles_as_labels(table, form)
    sheet = melting.with_roles(table, form, older)
    table, was_blank = _filled_down(sheet)
    sheet = replace(sheet, table=table)
    if sheet.across and "vessel" in form.across and "vessel" not in sheet.roles:
        sheet = _numbered(sheet)
    is_kept = ~(_totals(sheet, was_blank) | _bare_labels(sheet, was_blank))
    table, chosen = rows.selected(sheet.only(is_kept).table if is_kept.any() else sheet.table)
    for index, text in chosen.items():
        if sheet.roles[index] in (None, *SEVERAL_TESTS) and not text.lower().startswith("not "):
            sheet.roles[index] = "selected"
    return replace(sheet, table=table)
