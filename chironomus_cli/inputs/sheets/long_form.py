"""Brings a table into long form, with one observation in a row. Nothing here knows what is being measured."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import quoted
from ..decoding.assignments import Assignment
from ..decoding.numbers import is_number
from ..decoding.table import Table
from ..series import rows
from . import melting, totals
from .roles import NOTE, Form, LongTable
from .words import is_summary

SIZES = ("introduced", "counts", "controls")  # are said of a group, and do not tell groups apart
SEVERAL_TESTS = ("treatment", "generation", "test")  # of no more use once `select` has picked one


def _labels(found: LongTable) -> list[int]:
    return [n for n, role in enumerate(found.roles) if found.form.is_label(role) and role not in SIZES]


def _values(found: LongTable) -> list[int]:
    kinds = (None, NOTE, melting.ORIGIN, "remark", "outlier")
    return [n for n, role in enumerate(found.roles) if role not in kinds and not found.form.is_label(role)]


def _with_sections(table: Table, form: Form) -> Table:
    """A row with one text is a footnote at the end. Above further rows it is their treatment, if they have none."""
    lone = {}
    for row, cells in enumerate(zip(*table.cells, strict=True)):
        if len(texts := [cell for cell in cells if cell]) == 1 and not is_number(texts[0]):
            lone[row] = cells.index(texts[0]), texts[0]
    end = len(table)
    while end - 1 in lone and end > 1:
        end -= 1
        table.notices.append(f"{table.at(end)}: {quoted(lone[end][1])} is taken as a footnote")
    titles = {row: text for row, (n, text) in lone.items() if row + 1 < end and table.cells[n][row + 1]}
    is_data = np.arange(len(table)) < end
    has_treatment = {"treatment", "concentration"} & set(map(form.role_of, table.heading))
    if titles and not has_treatment and (0 in titles or table.notes):
        treatments = [titles.get(0) or table.notes[-1]]
        for row in range(1, len(table)):
            treatments.append(titles.get(row, treatments[-1]))
        table = table.with_column("treatment", (text.split(":")[-1].strip() for text in treatments))
        is_data[list(titles)] = False
    return table if is_data.all() else table.only(is_data)


def _filled_down(found: LongTable) -> tuple[Table, dict[int, np.ndarray]]:
    """Also gives the rows in which each label was blank. One that is written row by row has no merged cells."""
    table, was_blank, starts = found.table, {}, np.zeros(len(found.table), bool)
    for index in sorted(_labels(found), key=lambda n: found.roles[n] != "treatment"):
        texts, codes = table.cells[index].distinct()
        is_blank, is_sum = (np.array([test(text) for text in texts])[codes] for test in ("".__eq__, is_summary))
        was_blank[index] = is_blank
        repeated = np.count_nonzero((np.diff(codes) == 0) & ~is_blank[1:] & ~is_sum[1:])
        is_written = ~is_blank & ~is_sum
        if 5 * is_blank.sum() >= len(table) and 4 * repeated <= is_blank.sum():
            own_starts = starts if found.roles[index] in ("concentration", "vessel") else False
            above = np.maximum.accumulate(np.where(is_written | (own_starts & is_blank), np.arange(len(table)), 0))
            codes = np.where(is_blank, codes[above], codes)
            table = table.with_cells(index, (texts[code] for code in codes.tolist()))
        if found.roles[index] == "treatment":  # a new treatment takes nothing from the last
            starts |= is_written & (np.diff(codes, prepend=codes[0]) != 0)
    return table, was_blank


def _without_totals(found: LongTable, was_blank: dict[int, np.ndarray]) -> Table:
    table, labels, values = found.table, _labels(found), _values(found)
    named_in = totals.rows_named_so(table, labels + [n for n, role in enumerate(found.roles) if role is None])
    if (is_total := named_in >= 0).any():
        totals.check_rows(table, named_in, was_blank, values)
    elif found.roles.count("vessel") == 1:
        is_total = totals.rows_that_sum_up(table, labels, found.roles.index("vessel"), values)
    if is_total.any():
        count = len(set(table.lines[is_total].tolist()))
        table.notices.append(f"{table.at(np.argmax(is_total))}: {count} rows hold totals or means, which are left out")
    # A row that only holds a label for those below it is no observation.
    written = sum((~blank for blank in was_blank.values()), np.zeros(len(table), int))
    is_empty = np.ones(len(table), bool)
    for index in values:
        texts, codes = table.cells[index].distinct()
        is_empty &= np.array([not text for text in texts])[codes]
    has_own_day = sum(~was_blank[n] for n in labels if found.roles[n] in ("day", "date") and not found.across)
    is_kept = ~is_total & ~(is_empty & (written <= 1 + len(found.across)) & (len(labels) > 1) & (has_own_day == 0))
    return table if is_kept.all() or not is_kept.any() else table.only(is_kept)


def _numbered(found: LongTable) -> LongTable:
    """Rows or columns that nothing tells apart are replicates."""
    seen, numbers = Counter[tuple[str, ...]](), []
    for key in zip(*(found.table.cells[n] for n in _labels(found)), strict=True):
        seen[key] += 1
        numbers.append(str(seen[key]))
    return replace(found, table=found.table.with_column("", numbers), roles=[*found.roles, "vessel"])


def of(table: Table, form: Form, older: Sequence[Assignment] = ()) -> LongTable:
    """`older` is what the keys other than `columns` say of the columns."""
    if (column := table.hints.time_column) and "day" in form.across:
        older = [Assignment("day", column, "time_column", "time_column"), *older]
    found = melting.with_roles(_with_sections(table, form) if "vessel" in form.across else table, form, older)
    found.table, was_blank = _filled_down(found)
    if found.across and "vessel" in form.across and "vessel" not in found.roles:
        found = _numbered(found)
    found.table = _without_totals(found, was_blank)
    table, chosen = rows.selected(found.table)
    for index, text in chosen.items():
        if found.roles[index] in (None, *SEVERAL_TESTS) and not text.lower().startswith("not "):
            found.roles[index] = "selected"
    return replace(found, table=table)
