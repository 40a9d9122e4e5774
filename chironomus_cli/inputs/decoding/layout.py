"""Finds where a table's data begin, and which of the rows above them are its heading."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ...errors import InputError, quoted
from . import cells, dates, numbers, units
from .names import folded, split_unit
from .numbers import MISSING, is_number
from .text import Document
from .workbook import Rows

FORMAT_CODE = re.compile(r"[0-9]*[sdn]|:?-{2,}:?|=+")  # the row under the heading of an RDB file, or a rule
UNIT = re.compile(r"[(\[].*[)\]]|°\s*[CF]|deg ?[CF]|[K%d]|days|(?!n/a)[^\s/]{1,4}(/[^\s/]{1,4}){1,2}", re.I)
TIME_WORD = re.compile(r"date|datum|time|zeit|\b(day|tag|year|yy)\b", re.I)


class Layout(NamedTuple):
    start: int  # position of the first row of data
    heading_line: int | None
    heading: list[str]
    rows: Sequence[list[str]] = ()  # of a heading that has several


def is_value(text: str) -> bool:
    return bool(numbers.split(text) or dates.split(text) or numbers.is_uncalculated(text))


def filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _is_words(row: Sequence[str]) -> bool:
    return not any(map(is_value, row))


def _is_format_row(row: Sequence[str]) -> bool:
    return all(FORMAT_CODE.fullmatch(cell) for cell in row if cell)


def _is_unit(text: str) -> bool:
    unit = units.parse(text) if 1 < len(text) < 30 else None
    return bool(UNIT.fullmatch(text) or (unit and unit.kind in ("temperature", "concentration", "food", "light")))


def is_unit_row(row: Sequence[str]) -> bool:
    return set(row) <= {"", "-", "–"} or any(map(_is_unit, row))


def with_units(names: list[str], below: Sequence[list[str]]) -> list[str]:
    """The names, each followed in brackets by what the rows below say of it, such as its unit."""
    merged = []
    for n, name in enumerate(names):
        words = [word for row in below if n < len(row) and (word := row[n].strip("()[]")) not in ("", "-", "–")]
        merged.append(f"{name} ({', '.join(words)})" if words else name)
    return merged


def _kinds_clash(row: Sequence[str], typical: Sequence[str]) -> bool:
    def kind(text: str) -> tuple[bool, bool]:
        return is_number(text), is_value(text)

    pairs = (
        (a, b) for a, b in zip(row, typical, strict=False) if a.lower() not in MISSING and b.lower() not in MISSING
    )
    return filled(row) == 1 < filled(typical) or any(kind(a) != kind(b) for a, b in pairs)


def _start_of_data(rows: Rows, document: Document) -> int:
    """The first row with a value in the first column that holds values in most rows."""
    tail = [row for _, row in rows[len(rows) // 2 :: len(rows) // 60 + 1]]
    votes = [sum(n < len(row) and is_value(row[n]) for row in tail) for n in range(min(max(map(len, tail)), 1000))]
    if not any(votes):
        number, row = rows[-1]
        raise InputError(f"found {quoted(' '.join(row))}; expected a table of numbers", document.at(number))
    anchor = next(n for n, vote in enumerate(votes) if 2 * vote > max(votes))
    typical = max(reversed(tail), key=lambda row: sum(map(is_value, row)))
    for start, (_, row) in enumerate(rows):
        if anchor < len(row) and is_value(row[anchor]) and not _is_format_row(row):
            # A preamble can hold dates and numbers too, but in another pattern and with a heading still to come.
            words_follow = any(_is_words(below) for _, below in rows[start + 1 : min(start + 9, len(rows) - 1)])
            if not (words_follow and _kinds_clash(row, typical)):
                break

    def is_data_too(above: list[str]) -> bool:
        """A missing first value is data; so is a row with a slip in its first cell, which must be reported."""
        if filled(typical) == 1:
            return above[0].lower() in MISSING - {"---", "--"}
        under_heading = start > 1 and filled(rows[start - 2][1]) >= filled(typical) and _is_words(rows[start - 2][1])
        return (
            under_heading
            and not _is_format_row(above)
            and not _is_words(above)
            and not any(cell.isalpha() for cell in above[anchor + 1 :])
        )

    while start > 0 and is_data_too(rows[start - 1][1]):
        start -= 1
    return start


def _heading(above: Rows, first: list[str], separator: str) -> tuple[int | None, list[str]]:
    above = [(n, row) for n, row in above if not _is_format_row(row)]
    if not above or (filled(above[-1][1]) == 1 and filled(first) > 1 and above[-1][1][0]):
        return None, []
    line, heading = above[-1]
    # Loggers write up to several rows of units and details under the names.
    if is_unit_row(heading) or not any(map(TIME_WORD.search, heading)):
        for back in range(2, min(len(above), 6) + 1):
            number, names = above[-back]
            if len(names) < len(heading) or filled(names) < 2:
                break
            is_named = len(names) == len(first) and any(map(TIME_WORD.search, names)) and ":" not in names[0]
            if is_named or (back == 2 and is_unit_row(heading) and filled(names) >= filled(heading)):
                return number, with_units(names, [row for _, row in above[1 - back :]])
    if separator == " " and len(heading) > len(first):  # names with spaces; safe to join only for one value column
        return (
            (line, [*heading[: len(first) - 1], " ".join(heading[len(first) - 1 :])]) if len(first) <= 2 else (None, [])
        )
    if separator in (" ", "\t") and len(heading) == len(first) - 1 and first[0] == "1" and len(first) > 2:
        return line, ["row", *heading]  # R writes no heading over its row numbers
    return line, heading


def _commented_heading(comments: list[tuple[int, str]], first: tuple[int, list[str]], separator: str) -> Rows:
    """The last comments above the data, if they split into a word for each column."""
    found: Rows = []
    for number, text in reversed([comment for comment in comments if comment[0] < first[0]][-2:]):
        with suppress(ValueError):
            forms = [cells.split_line(form, separator) for form in (text.lstrip("#*/%! "), text)]
            if fitting := [row for row in forms if len(row) == len(first[1]) > 1 and _is_words(row)]:
                found.insert(0, (number, fitting[0]))
                continue
        break
    return found


def of_series(rows: Rows, comments: list[tuple[int, str]], separator: str, document: Document) -> Layout:
    start = _start_of_data(rows, document)
    line, heading = _heading(rows[:start], rows[start][1], separator)
    if line is None and separator:
        line, heading = _heading(_commented_heading(comments, rows[start], separator), rows[start][1], separator)
    return Layout(start, line, heading)


def of_named(rows: Rows, key_columns: Sequence[str]) -> Layout | None:
    """For a table whose heading is the first row that names one of these columns."""
    for position, (line, row) in enumerate(rows[:1000] if key_columns else []):
        if any(folded(split_unit(cell)[0]) in key_columns for cell in row):
            below = rows[position + 1][1] if position + 2 < len(rows) else ["0"]
            has_units = _is_words(below) and is_unit_row(below)
            return Layout(position + 1 + has_units, line, with_units(row, [below] if has_units else []))
    return None
