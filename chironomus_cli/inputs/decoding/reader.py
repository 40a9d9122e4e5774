"""From a document to a table. Its layout is found in a sample of the rows, and the rest are streamed."""

import math
import re
from collections.abc import Callable, Iterable, Iterator

from ...errors import InputError, quoted
from . import cells, layout, workbook
from .hints import Hints
from .layout import Layout, filled, is_value
from .numbers import is_number
from .table import Table
from .text import Document
from .workbook import Rows


def _is_comment(row: list[str]) -> bool:
    return cells.is_comment(row[0]) and filled(row) == 1


def _footnotes(rows: Rows, heading: list[str], separator: str) -> Rows:
    """The rows of text under the data."""
    rows, notes = [row for row in rows if row[1] != heading], []
    while len(rows) > 1 and filled(rows[0][1]) > 1 and is_value(rows[0][1][0]):
        row = rows[-1][1]
        is_text = not re.match(r"[-+.,]?[0-9]", row[0]) and not any(map(is_value, row)) and len(row[0]) > 2
        if not (is_text and (filled(row) == 1 or separator == " ")):
            break
        notes.append(rows.pop())
    return notes[::-1]


def _checked(rows: Iterable[tuple[int, list[str]]], table: Table, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The rows without repeated headings. None may have more cells than the table has columns."""
    width, before = len(table.heading), list[str]()
    for number, row in rows:
        width = width or len(row)
        before = row if len(row) == width else before
        if len(row) != width:
            # A surplus cell is often a decimal comma in a file separated by commas; spaces cannot mark an empty cell.
            surplus = any(cell and (separator in (",", " ") or is_number(cell)) for cell in row[width:])
            lacks_a_flag = len(row) == width - 1 > 1 and bool(before) and before[-1].isalpha()
            is_aligned = lacks_a_flag and list(map(is_value, row)) == list(map(is_value, before[:-1]))
            if surplus or (separator == " " and 1 < len(row) < width and not is_aligned):
                found = f"found {len(row)} cells in {quoted((separator or ' ').join(row))}"
                raise InputError(f"{found}; expected {width}", table.document.at(number))
        if row != table.heading:
            yield number, row


def rows_of(document: Document, hints: Hints, paired: bool) -> tuple[Table, str, Rows, cells.Lines]:
    """A table that is still empty, the separator, the rows and the comments. Of a long file they are a sample."""
    table = Table(document, hints, "", [], None, [])
    if document.is_workbook:
        sheet = workbook.read(document, hints.sheet, "sheet" in hints.own)
        separator, table.layout, table.epoch = "", f"xlsx, sheet {quoted(sheet.name)}", sheet.epoch
        table.used |= {"sheet"} if sheet.was_named else set()
        comments = [(n, " ".join(row)) for n, row in sheet.rows if _is_comment(row)]
        rows = [(n, row) for n, row in sheet.rows if not _is_comment(row)]
    else:
        separator, rows, comments = cells.sample(document, paired, hints.separator)
        table.separator = separator
        table.layout = f"{document.encoding}, separated by {cells.SEPARATORS[separator]}"
    if not rows:
        raise InputError("has no data; expected a table", document.at())
    return table, separator, rows, comments


def read(document: Document, hints: Hints, *key_columns: str, required: bool = True, paired: bool = False) -> Table:
    """The heading is the first row that names one of `key_columns`. Without any, it is the row above the values.

    `paired` says that the table must have more than one column.
    """

    def find(rows: Rows) -> Layout | None:
        found = layout.of_named(rows, key_columns)
        if (found is None and key_columns and required) or (found and found.start == len(rows)):
            what = "no rows under the heading" if found else quoted(", ".join(rows[0][1]))
            cause = f"found {what}; expected a table with a column {key_columns[0]}"
            raise InputError(cause, document.at(rows[0][0]))
        return found

    return read_with(document, hints, find, paired)


def read_with(
    document: Document,
    hints: Hints,
    find: Callable[[Rows], Layout | None],
    paired: bool,
    rearranged: Callable[[Rows], Rows] = list,
) -> Table:
    """If `find` finds no heading, it is the row above the values."""
    table, separator, rows, comments = rows_of(document, hints, paired)
    rows = rearranged(rows)
    start, table.heading_line, table.heading, own = find(rows) or layout.of_series(rows, comments, separator, document)
    above, first, below = rows[:start], rows[start][0], _footnotes(rows[start:], table.heading, separator)
    if separator and cells.is_long(document):
        comments = []
        every: Iterable[tuple[int, list[str]]] = cells.stream(document, separator, comments, first)
    else:
        every = rows[start:]
    last = below[0][0] if below else math.inf
    data = (each for each in every if each[0] < last and each[1] not in own)
    table = table.filled_with(_checked(data, table, separator))
    if not len(table):
        raise InputError("found no rows under the heading; expected a table", document.at(first))

    around = sorted([*comments, *((n, " ".join(row)) for n, row in above + below if row not in own)])
    table.notes = [text for n, text in around if n != table.heading_line]
    table.notices += [f"{document.at(n)}: {quoted(' '.join(row).strip())} is taken as a footnote" for n, row in below]
    top = table.heading_line or first
    if skipped := [n for n, text in comments if n > top and re.search(r"[\t;,] *-?[0-9]", text)]:
        table.notices.append(f"{document.at(skipped[0])}: {len(skipped)} rows with numbers are skipped as comments")
    return table
