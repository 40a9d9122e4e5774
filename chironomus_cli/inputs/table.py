"""A table from a text file or a workbook: its heading, its rows, and what the lines above it say."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..errors import InputError, Place, quoted
from . import cells, layout, workbook
from .layout import MISSING, filled, is_value
from .numbers import Spelling, is_number
from .text import Document
from .values import Entries, folded, nearest, split_unit
from .workbook import Rows


class Hints(NamedTuple):
    """The keys of settings.txt that settle how a table is read."""

    decimal_mark: str | None = None
    date_order: str | None = None
    missing_values: str = ""
    sheet: str | None = None

    @classmethod
    def of(cls, entries: Entries) -> "Hints":
        return cls(**{name: entries[name].value for name in cls._fields if name in entries and entries[name].value})


@dataclass
class Table:
    document: Document
    hints: Hints
    layout: str  # how it was read, in words
    heading: list[str]  # empty texts if there is none
    heading_line: int | None
    rows: list[list[str]]  # each as long as the heading
    lines: list[int]
    preamble: list[str]
    notices: list[str] = field(default_factory=list)

    def at(self, row: int | None = None) -> Place:
        return self.document.at(self.heading_line or self.lines[0] if row is None else self.lines[row])

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def label(self, index: int) -> str:
        return quoted(self.heading[index]) if self.heading[index] else f"column {index + 1}"

    def description(self, index: int) -> str:
        """A column's heading, and any line above the table that starts with that heading or with `col N`."""
        name = folded(self.heading[index])
        lines = (line.strip("#* \t") for line in self.preamble)
        about = [
            line
            for line in lines
            if re.match(rf"col(umn)? *{index + 1}\b", line, re.I)
            or (len(name) > 3 and folded(line).startswith(name + "_"))
        ]
        return " ".join([self.heading[index], *about]).strip()

    @cached_property
    def missing(self) -> set[str]:
        return MISSING | set(self.hints.missing_values.lower().split())

    def holds(self, index: int, test: Callable[[str], object]) -> bool:
        """Whether most of a sample of the column's filled cells pass the test."""
        for rows in (self.rows[:: len(self.rows) // 40 + 1], self.rows):  # the second for a column that is nearly empty
            texts = [row[index] for row in rows if row[index].lower() not in self.missing]
            if len(sample := texts[:: len(texts) // 40 + 1]) >= 10:
                break
        return bool(sample) and 2 * sum(bool(test(text)) for text in sample) >= len(sample)

    @cached_property
    def spelling(self) -> Spelling:
        texts = (text.rstrip("%°CFK ") for text in chain.from_iterable(self.rows))
        return Spelling.of(texts, self.hints.decimal_mark, "semicolons" in self.layout)

    @cached_property
    def _has_commas(self) -> bool:
        return self.hints.decimal_mark == "comma" or "," in "".join(chain.from_iterable(self.rows))

    def numbers(self, index: int, what: str, largest: float = np.inf, suffix: str = "") -> np.ndarray:
        """A column as numbers, with NaN where a value is missing. `suffix` is a unit that cells may end in."""
        texts = self.column(index)
        if not self._has_commas and not self.hints.missing_values and re.fullmatch("[-+.0-9eE]*", "".join(texts)):
            with suppress(ValueError):
                if np.isfinite(values := np.array(texts, float)).all():
                    return values
        read: dict[str, float] = {}
        for row, text in enumerate(texts):
            if text not in read:
                bare = text.removesuffix(suffix).rstrip() if suffix else text
                absent = text.lower() in self.missing
                read[text] = np.nan if absent else self.spelling.read(bare, what, self.at(row), largest)
        values = np.array([read[text] for text in texts])
        codes = [float(code) for code in self.missing if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", code)]
        return np.where(np.isin(values, codes), np.nan, values)

    def named(self, name: str) -> int | None:
        """The column with this heading, in any letter case and with or without a unit."""
        found = [
            n for n, text in enumerate(self.heading) if folded(name) in (folded(text), folded(split_unit(text)[0]))
        ]
        if len(found) > 1:
            raise InputError(f"two columns are called {quoted(name)}; expected one", self.at())
        return found[0] if found else None

    def pick(self, wanted: str, key: str) -> int:
        """The column that a key such as `temp_column` names: by heading, by number from 1, or by part of a heading."""
        if (index := self.named(wanted)) is not None:
            return index
        if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(self.heading):
            return int(wanted) - 1
        near = [n for n, text in enumerate(self.heading) if folded(wanted) in folded(text) and self.holds(n, is_value)]
        if len(near) == 1 and not wanted.isdigit():
            return near[0]
        close = nearest(wanted, filter(None, self.heading))
        raise InputError(
            f"{key} is {quoted(wanted)}; expected a number from 1 to {len(self.heading)} or one column's heading"
            + (f", such as {quoted(close)}" if close else ""),
            self.at(),
        )


def read(document: Document, hints: Hints, *key_columns: str, required: bool = True, paired: bool = False) -> Table:
    """The heading is the first row that names one of `key_columns`. Without any, it is the row above the values."""
    comments: list[tuple[int, str]] = []
    if document.is_workbook:
        sheet, rows = workbook.read(document, hints.sheet)
        separator, form = "", f"xlsx, sheet {quoted(sheet)}"
        comments = [(n, " ".join(row)) for n, row in rows if cells.is_comment(row[0]) and filled(row) == 1]
        rows = [(n, row) for n, row in rows if not (cells.is_comment(row[0]) and filled(row) == 1)]
    else:
        separator, rows, comments = cells.read(document, paired)
        form = f"{document.encoding}, separated by {cells.SEPARATORS[separator]}"
    if not rows:
        raise InputError("has no data; expected a table", document.at())

    found = layout.of_named(rows, key_columns)
    if (found is None and key_columns and required) or (found and found.start == len(rows)):
        what = "no rows under the heading" if found else quoted(", ".join(rows[0][1]))
        raise InputError(f"found {what}; expected a table with a column {key_columns[0]}", document.at(rows[0][0]))
    start, line, heading = found or layout.of_series(rows, comments, separator, document)
    above = sorted([*comments, *((n, " ".join(row)) for n, row in rows[:start])])
    preamble = [text for n, text in above if n < rows[start][0] and n != line]
    table = Table(document, hints, form, heading, line, [], [], preamble)
    if skipped := [n for n, text in comments if n > (line or rows[start][0]) and re.search(r"[\t;,] *-?[0-9]", text)]:
        table.notices.append(f"{document.at(skipped[0])}: {len(skipped)} rows with numbers are skipped as comments")
    return _assemble(table, rows[start:], separator)


def _assemble(table: Table, rows: Rows, separator: str) -> Table:
    """Fill the table with rows of one width, without repeated headings and a note under the data."""
    heading = table.heading
    rows = [(n, row) for n, row in rows if row != heading] or rows
    while len(rows) > 1 and filled(rows[0][1]) > 1 and not re.match(r"[-+.,]?[0-9]", rows[-1][1][0]):
        number, row = rows[-1]
        is_note = not any(map(is_value, row)) and (filled(row) == 1 or separator == " ") and len(row[0]) > 2
        if not (is_note and is_value(rows[0][1][0])):
            break
        table.notices.append(f"{table.document.at(number)}: {quoted(' '.join(row).strip())} is taken as a footnote")
        rows.pop()
    widths = {len(row) for _, row in rows}
    width = max(len(heading), max(widths))
    if width * len(rows) > workbook.MOST_CELLS:
        raise InputError(f"has more than the limit of {workbook.MOST_CELLS:,} cells", table.document.at())
    allowed = max(len(heading), 1) if heading else len(rows[0][1])
    if max(widths) > allowed or (separator == " " and len(widths) > 1):
        for number, row in rows:
            # A surplus cell is often a decimal comma in a file separated by commas; spaces cannot mark an empty cell.
            surplus = any(cell and (separator in (",", " ") or is_number(cell)) for cell in row[allowed:])
            if surplus or (separator == " " and 1 < len(row) < allowed):
                found = f"found {len(row)} cells in {quoted((separator or ' ').join(row))}"
                raise InputError(f"{found}; expected {allowed}", table.document.at(number))
    table.heading = heading + [""] * (width - len(heading))
    table.lines = [number for number, _ in rows]
    table.rows = [row if len(row) == width else row + [""] * (width - len(row)) for _, row in rows]
    return table
