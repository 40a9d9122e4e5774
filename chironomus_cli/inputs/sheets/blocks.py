"""Sheets that are laid out for the eye: in blocks under titles, with footnotes, or with the vessels as columns."""

import re
from dataclasses import replace

import numpy as np

from ...errors import quoted
from ..decoding.names import split_unit
from ..decoding.numbers import is_number
from ..decoding.table import Table
from ..decoding.workbook import Rows
from . import across
from .roles import Form

TITLE = re.compile(r"(?i)[^:]*(treatment|conc|konz|dose|group|variante)[^:]*:(.+)")


def turned(rows: Rows, form: Form) -> Rows:
    """As ToxRat writes it, a sheet has a column for each vessel, and rows that name its treatment and its animals.

    Such a sheet is turned, so that each vessel is a row. Any other is returned as it is.
    """
    start = next((n for n, (_, row) in enumerate(rows) if sum(map(bool, row)) > 2), len(rows))
    roles = [form.role_of(row[0]) for _, row in rows[start : start + 3]]
    if len(roles) < 3 or {*roles} - {"treatment", "concentration"} != {"vessel", "introduced"}:
        return rows
    body = [(line, row) for line, row in rows[start:] if sum(map(bool, row)) > 1]
    width, line = max(len(row) for _, row in body), body[0][0]
    return rows[:start] + [
        (line + min(n, 1), [row[n] if n < len(row) else "" for _, row in body]) for n in range(width)
    ]


def _titles_down(titles: dict[int, str], first: str, rows: int) -> list[str]:
    """For each row, the title above it."""
    texts = [titles.get(0, first)]
    for row in range(1, rows):
        texts.append(titles.get(row, texts[-1]))
    return texts


def _lone_texts(table: Table) -> dict[int, tuple[int, str]]:
    """By row, the column and the text of each row that has only one."""
    lone = {}
    for row, cells in enumerate(zip(*table.cells, strict=True)):
        texts = [cell for cell in cells if cell]
        if len(texts) == 1 and not is_number(texts[0]):
            lone[row] = cells.index(texts[0]), texts[0]
    return lone


def with_titles_as_labels(table: Table, form: Form) -> Table:
    """A row with one text is a footnote at the end. Above further rows it is their time, or their treatment."""
    lone, end = _lone_texts(table), len(table)
    while end - 1 in lone and end > 1 and len(lone[end - 1][1]) > 3:
        end -= 1
        table.notices.append(f"{table.at(end)}: {quoted(lone[end][1])} is taken as a footnote")
    titles = {row: text for row, (n, text) in lone.items() if row + 1 < end and table.cells[n][row + 1]}
    is_data, roles = np.arange(len(table)) < end, set(map(form.role_of, table.heading))
    times = {row: across.spelt_out(text, ["day"]).labels.get("day", "") for row, text in titles.items()}
    if 0 in titles and all(times.values()) and "day" not in roles:
        if form.role_of(table.heading[0]) in ("treatment", "concentration"):  # it is the heading of the others
            unit = f"unit: {split_unit(table.heading[0])[1] or ''}"
            table = replace(table, heading=["replicate", *table.heading[1:]], notes=[*table.notes, unit])
        table = table.with_column("time", _titles_down(times, "", len(table)))
        is_data[list(titles)] = False
    elif titles and not roles & {"treatment", "concentration"} and (0 in titles or table.notes):
        is_data[list(titles)] = False
        above = [line.strip() for line in table.notes if TITLE.match(line)] or table.notes or [""]
        table = replace(table, notes=[*table.notes, *titles.values()])  # one may state another number of animals
        titles = {row: text for row, text in titles.items() if TITLE.match(text)} or titles
        treatments = _titles_down(titles, above[-1], len(table))
        table = table.with_column("treatment", (text.split(":")[-1].strip() for text in treatments))
    return table if is_data.all() else table.only(is_data)
