"""A table from a text file or a workbook: its heading, its cells, and what the lines around it say."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, islice, zip_longest
from typing import NamedTuple

import numpy as np

from ...config import limits
from ...errors import InputError, Place, quoted
from . import assignments, dates, numbers
from .columns import CHUNK, JOINT, Cells
from .hints import Hints
from .names import folded, nearest, split_unit
from .numbers import MISSING, Spelling
from .text import Document


class Values(NamedTuple):
    """A column's numbers, and what its cells say beside them."""

    numbers: np.ndarray  # NaN where a value is missing
    suffixes: list[str]  # the different units that cells end in; the first is none
    suffix: np.ndarray  # each row's position in `suffixes`
    below: np.ndarray  # whether the number is a limit, as in `<0.05`


@dataclass(eq=False)
class Table:
    document: Document
    hints: Hints
    layout: str  # how it was read, in words
    heading: list[str]  # empty texts if there is none
    heading_line: int | None
    notes: list[str]  # the lines above, between and below the rows
    epoch: int = dates.EXCEL_ZERO  # the day that a spreadsheet's date 0 is
    cells: list[Cells] = field(default_factory=list)
    lines: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))
    notices: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the keys that this table took up
    separator: str = ""  # none in a workbook
    part: str = ""  # of a file that holds more than this table

    def __len__(self) -> int:
        return len(self.lines)

    def filled_with(self, rows: Iterable[tuple[int, list[str]]]) -> "Table":
        """A copy that has these numbered rows. Short ones get empty cells."""
        rows, cells, lines = iter(rows), [Cells() for _ in self.heading], list[np.ndarray]()
        while chunk := list(islice(rows, CHUNK)):
            columns = list(zip_longest(*(row for _, row in chunk), fillvalue=""))
            if max(len(cells), len(columns)) * (len(lines) * CHUNK + len(chunk)) > limits.TABLE_CELLS:
                raise InputError(f"has more than the limit of {limits.TABLE_CELLS:,} cells", self.document.at())
            while len(cells) < len(columns):
                cells.append(Cells())
                cells[-1].joined += [JOINT * (CHUNK - 1)] * len(lines)
            for column, texts in zip_longest(cells, columns):
                column.add(texts or [""] * len(chunk))
            lines.append(np.array([number for number, _ in chunk], np.int32))
        heading = self.heading + [""] * (len(cells) - len(self.heading))
        return replace(self, heading=heading, cells=cells, lines=np.concatenate([self.lines[:0], *lines]))

    def of_columns(self, heading: list[str], columns: Iterable[Iterable[str]], lines: np.ndarray) -> "Table":
        """A copy that has these columns instead."""
        if len(heading) * len(lines) > limits.TABLE_CELLS:
            raise InputError(f"has more than the limit of {limits.TABLE_CELLS:,} cells", self.document.at())
        return replace(self, heading=heading, cells=list(map(Cells.of, columns)), lines=lines)

    def with_column(self, name: str, texts: Iterable[str]) -> "Table":
        return replace(self, heading=[*self.heading, name], cells=[*self.cells, Cells.of(texts)])

    def with_cells(self, index: int, texts: Iterable[str]) -> "Table":
        return replace(self, cells=[*self.cells[:index], Cells.of(texts), *self.cells[index + 1 :]])

    def only(self, chosen: np.ndarray) -> "Table":
        """A copy with the rows where `chosen` is true."""
        return self.of_columns(self.heading, (compress(cells, chosen) for cells in self.cells), self.lines[chosen])

    def at(self, row: int | np.integer | None = None) -> Place:
        return self.document.at(self.heading_line or int(self.lines[0]) if row is None else int(self.lines[row]))

    def row(self, row: int | np.integer) -> list[str]:
        return [column[row] for column in self.cells]

    def label(self, index: int) -> str:
        return quoted(self.heading[index]) if self.heading[index] else f"column {index + 1}"

    @cached_property
    def listed_missing(self) -> set[str]:
        """The codes that the key `missing_values` names."""
        return {"" if code == "empty" else code for code in self.hints.missing_values.lower().split()}

    @cached_property
    def missing(self) -> set[str]:
        return MISSING | self.listed_missing

    def sample(self, index: int) -> list[str]:
        """Up to 40 of the column's cells that are not missing, from all over it."""
        for most in (8, 10**9):  # the second for a column that is nearly empty
            texts = [text for chunk in self.cells[index].chunks(most) for text in chunk if text]
            for step in (len(texts) // 80 + 1, 1):
                if len(found := [text for text in texts[::step] if text.lower() not in self.missing]) >= 10:
                    return found[:: len(found) // 40 + 1]
        return found

    def holds(self, index: int, test: Callable[[str], object]) -> bool:
        """Whether half or more of a sample of the column's cells pass the test."""
        sample = self.sample(index)
        return bool(sample) and 2 * sum(bool(test(text)) for text in sample) >= len(sample)

    @cached_property
    def spelling(self) -> Spelling:
        columns = (column for n, column in enumerate(self.cells) if any(map(numbers.split, self.sample(n))))
        parts = (numbers.split(text) for column in columns for chunk in column.chunks() for text in set(chunk))
        return Spelling.of((part[1] for part in parts if part), self.hints.decimal_mark, self.separator == ";")

    @cached_property
    def _has_commas(self) -> bool:
        return self.hints.decimal_mark == "comma" or any("," in text for cells in self.cells for text in cells.joined)

    def _plain_numbers(self, index: int) -> np.ndarray | None:
        """The usual case, at ten times the speed."""
        column, is_plain = self.cells[index], re.compile(f"[-+.0-9eE{JOINT}]*").fullmatch
        if not self._has_commas and all(map(is_plain, column.joined)):
            with suppress(ValueError):
                found = np.concatenate([np.array(chunk, float) for chunk in column.chunks()])
                return found if np.isfinite(found).all() else None
        return None

    @cached_property
    def _marks_of_limits(self) -> set[str]:
        """Those that the key `columns` names, or a footnote such as `* below the limit`."""
        given = [
            assignment
            for assignment in assignments.of(self.hints)
            if assignment.role == "below_limit" and assignment.column[0] == "="
        ]
        self.used.update(assignment.mark for assignment in given)
        legends = filter(
            None, (re.match(r"\s*([^\w\s]{1,2}|[\w.]{1,5})[\s=:]+(.*)", line) for line in self.notes[-20:])
        )
        explained = {
            match[1] for match in legends if numbers.NOT_DETECTED.fullmatch(match[2].partition("(")[0].strip())
        }
        return {
            "u",
            *(mark.lower() for mark in explained),
            *(assignment.column[1:].strip().lower() for assignment in given),
        }

    def _limit_in(self, text: str) -> str | None:
        """Of a cell that says in words or by a mark that it is below a limit. It is empty if the cell states none."""
        if numbers.NOT_DETECTED.fullmatch(text):
            stated = re.search(r"\(<? ?([0-9.,]+)\)", text)
            return stated[1] if stated else ""
        for mark in self._marks_of_limits:
            rest = text.lower().removesuffix(mark).removeprefix(mark).strip()
            if rest != text.lower() and (not rest or (numbers.is_number(rest) and mark != "-")):
                return rest
        return None

    def _value(
        self, text: str, what: str, row: int, largest: float, censored: bool, any_unit: bool
    ) -> tuple[float, str, bool]:
        if censored and text.lower() not in self.listed_missing and (limit := self._limit_in(text)) is not None:
            return self.spelling.read(limit, what, self.at(row)) if limit else np.nan, "", True
        if text.lower() in self.missing:
            return np.nan, "", False
        parts = numbers.split(text, any_unit)
        if parts is None or (parts[0] and not censored):
            advice = "If it marks a missing value, list it in missing_values"
            if censored:
                advice = (
                    f"If it is below a limit, name its mark, as columns = below_limit:={text.strip('0123456789., ')}. "
                    f"{advice}"
                )
            advice = "Open the workbook in a spreadsheet and save it" if numbers.is_uncalculated(text) else advice
            raise InputError(f"{what} is {quoted(text)}; expected a number. {advice}", self.at(row))
        return self.spelling.read(parts[1], what, self.at(row), largest), parts[2], parts[0]

    def values(
        self, index: int, what: str, largest: float = np.inf, censored: bool = False, any_unit: bool = False
    ) -> Values:
        """`largest` is a size that the quantity cannot exceed. Only a `censored` one may lie below a limit."""
        found, suffixes = self._plain_numbers(index), [""]
        suffix, below = np.zeros(len(self), np.int32), np.zeros(len(self), bool)
        if found is None:
            texts, codes = self.cells[index].distinct()
            rows = np.unique(codes, return_index=True)[1].tolist()
            read = [
                self._value(text, what, row, largest, censored, any_unit) for text, row in zip(texts, rows, strict=True)
            ]
            suffixes = list(dict.fromkeys(["", *(each[1] for each in read)]))
            found, below = (np.array([each[part] for each in read])[codes] for part in (0, 2))
            suffix = np.array([suffixes.index(each[1]) for each in read], np.int32)[codes]
        listed = [float(code) for code in self.listed_missing if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", code)]
        return Values(np.where(np.isin(found, listed), np.nan, found), suffixes, suffix, below)

    def numbers(self, index: int, what: str, largest: float = np.inf) -> np.ndarray:
        """A column of bare numbers, with NaN where a value is missing."""
        values = self.values(index, what, largest)
        for row in np.flatnonzero(values.suffix)[:1]:
            raise InputError(f"{what} is {quoted(self.cells[index][row])}; expected a number", self.at(row))
        return values.numbers

    def named(self, name: str) -> int | None:
        """The column with this heading, in any letter case and with or without a unit."""
        exact = [n for n, text in enumerate(self.heading) if folded(name) == folded(text)]
        found = [n for n, text in enumerate(self.heading) if folded(name) == folded(split_unit(text)[0])]
        if len(found := found or exact) > 1:
            raise InputError(f"two columns are called {quoted(name)}; expected one", self.at())
        return found[0] if found else None

    def find(self, wanted: str) -> int | None:
        """The column that a key names: by heading, by number from 1, or by a part that only one heading has."""
        if (index := self.named(wanted)) is not None:
            return index
        if wanted.isdigit():
            return (
                int(wanted) - 1
                if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(self.heading)
                else None
            )
        near = [n for n, text in enumerate(self.heading) if folded(wanted) in folded(text)]
        near = near if len(near) < 2 else [n for n in near if self.holds(n, numbers.split)]
        return near[0] if len(near) == 1 else None

    def pick(self, wanted: str, key: str) -> int:
        if (index := self.find(wanted)) is not None:
            return index
        close = nearest(wanted, filter(None, self.heading))
        raise InputError(
            f"{key} is {quoted(wanted)}; expected a number from 1 to {len(self.heading)} or one column's heading"
            + (f", such as {quoted(close)}" if close else ""),
            self.at(),
        )
