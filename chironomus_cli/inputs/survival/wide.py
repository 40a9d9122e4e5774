"""Tables with time down and groups across: openGUTS's pair of them, or one with concentrations as headings."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ..decoding import describer, numbers, statements
from ..decoding import vocabulary as v
from ..decoding.names import folded
from ..decoding.table import Table
from ..decoding.workbook import Rows
from ..sheets.words import POSITIVE_CONTROL
from . import groups
from .groups import Group, Survival

UNIT_LINE = re.compile(r"(?i)\W*(?:conc\w*\.?[ _]*units?|units?|einheit)\b[\s:=]*(.*)")


class Block(NamedTuple):
    table: Table
    words: frozenset[str]  # of its first heading

    @property
    def is_exposure(self) -> bool:
        return bool(self.words & (v.CONCENTRATION | {"exposure"}) and self.words & describer.CLOCK_WORDS) and not any(
            map(numbers.split, self.table.heading[1:2] if "exposure" in self.words else [])
        )


def _words(text: str) -> frozenset[str]:
    return statements.of(text, is_heading=True).words


def _with_time_first(rows: Rows) -> Rows:
    """Also without empty columns on the left, or the row numbers that R and pandas write."""
    empty = min(next(n for n, cell in enumerate(row) if cell) for _, row in rows)
    rows, place, is_numbered = [(n, row[empty:]) for n, row in rows], 0, False
    for (_, row), (_, below) in zip(rows, rows[1:], strict=False):
        clocks = [n for n, cell in enumerate(row[: len(below)]) if numbers.split(below[n]) and _is_clock(cell)]
        if clocks and sum(map(bool, row)) > 1:
            place, is_numbered = clocks[0] if row[0].lower() != "survival" else 0, not row[0]
            break
    return [
        (n, [row[place], *row[is_numbered:place], *row[place + 1 :]] if place and any(row[place:]) else row)
        for n, row in rows
    ]


def _is_clock(heading: str) -> bool:
    return not numbers.split(heading) and bool(_words(heading) & (v.TIME | v.DAY | v.HOUR) - {"d", "h"})


def _note(row: list[str]) -> str:
    """A line that names the unit ends with it."""
    cells = [cell for cell in row if cell]
    stated = UNIT_LINE.fullmatch(cells[0])
    return " ".join(cells[: 1 if stated[1] else 2] if stated else cells)


def _block(blank: Table, above: Rows, data: Rows) -> Block:
    headed = [(n, row) for n, row in above if sum(map(bool, row)) > 1 and not UNIT_LINE.fullmatch(" ".join(row))]
    if not headed:
        raise InputError(
            "found numbers without a heading; expected the time, and each group", blank.document.at(data[0][0])
        )
    line, heading = headed[-1]
    if "spaces" in blank.layout and re.fullmatch(r"(?i)(survival|concentration) time.*", " ".join(heading[:2])):
        heading = [" ".join(heading[:2]), *heading[2:]] if " " not in heading[0] else heading
    for n, row in data:
        if any(row[len(heading) :]) or ("spaces" in blank.layout and len(row) != len(heading)):
            raise InputError(
                f"found {len(row)} cells; expected {len(heading)}, as on line {line}", blank.document.at(n)
            )
    table = Table(blank.document, blank.hints, blank.layout, heading, line, [], used=blank.used, notices=blank.notices)
    table.separator = blank.separator
    table = table.filled_with((n, row[: len(heading)]) for n, row in data)
    table.notes = [_note(row) for n, row in above if n != line]
    if heading[0] and not (_words(heading[0]) & (describer.CLOCK_WORDS | {"t"})):
        cause = f"found {quoted(heading[0])} in the first column; expected a time, or a heading such as day"
        raise InputError(cause, table.at())
    return Block(table, _words(heading[0]))


def blocks(blank: Table, rows: Rows, comments: Rows) -> list[Block]:
    """Each run of rows that begin with a number, under its heading."""
    rows, above, found = _with_time_first(rows), list(comments), list[tuple[Rows, Rows]]()
    for position, (n, row) in enumerate(rows):
        follows = rows[position + 1][1][0] if position + 1 < len(rows) else ""
        if numbers.split(row[0]):
            if not found or any(line > found[-1][1][-1][0] for line, _ in above if (line, _) not in comments):
                found.append((sorted(each for each in above if each[0] < n), []))
                above = [each for each in above if each[0] > n]
            found[-1][1].append((n, row))
        elif not (found and row == found[-1][0][-1][1] and re.search("[1-9]", follows)):  # a heading, repeated
            above.append((n, row))
    if not found:
        raise InputError(
            "found no row that begins with a time; expected days or hours down", blank.document.at(rows[0][0])
        )
    for n, row in (each for each in above if each not in comments):
        if any(map(numbers.split, row)):
            raise InputError(f"the time is {quoted(row[0])}; expected a number", blank.document.at(n))
        blank.notices.append(f"{blank.document.at(n)}: {quoted(' '.join(row).strip())} is taken as a footnote")
    made = [_block(blank, *each) for each in found]
    made[-1].table.notes += [_note(row) for _, row in above]
    return made


def _columns(table: Table) -> list[int]:
    found = [n for n, name in enumerate(table.heading) if n and (name or any(table.cells[n]))]
    return [n for n in found if not (_words(table.heading[n]) & v.REMARK and not table.holds(n, numbers.split))]


def unit_of(tables: list[Table], beside_values: list[str]) -> str | None:
    notes = [line for table in tables for line in table.notes]
    stated = [match[1].strip(" \"'") for line in notes if (match := UNIT_LINE.fullmatch(line))]
    said = [
        statements.of(each) for each in (notes + [tables[0].heading[0]] if len(tables) == 1 and not any(stated) else ())
    ]
    for statement in said:
        if statement.scale or statement.doubts:
            raise InputError(
                "the unit above this table is not clear; expected a line like `unit: ug/L`", tables[0].at()
            )
    named = [unit for each in said for unit in each.units if unit.kind not in ("time", "temperature", "share")]
    found = list(dict.fromkeys(filter(None, [*stated, *(unit.text for unit in named if unit.powers), *beside_values])))
    if len(groups.different_units(found)) > 1:
        raise InputError(f"the concentrations are in {' and '.join(found)}; expected one unit", tables[-1].at())
    return found[0] if found else None


def _counts(table: Table, times: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    name = table.heading[n]
    return groups.counts(table, name, np.arange(len(table)), times, table.numbers(n, f"the count of {quoted(name)}"))


def of_pair(counted: Table, exposed: Table) -> Survival:
    found, suffixes, times, moments = [], list[str](), groups.days(counted), groups.days(exposed)
    places = []
    for table in (counted, exposed):
        places.append({folded(table.heading[n]): n for n in _columns(table)})
        if len(places[-1]) < len(_columns(table)) or "" in places[-1]:
            raise InputError("two groups have one name, or one has none; expected a name for each", table.at())
    for key, n in places[0].items():
        name = counted.heading[n]
        if (
            POSITIVE_CONTROL.search(name)
            and key in places[1]
            and not exposed.values(places[1][key], name).numbers.any()
        ):
            counted.notices.append(f"{counted.at()}: {quoted(name)} is left out, as a positive control is no control")
            continue
        if key not in places[1]:
            raise InputError(f"{quoted(name)} has no exposure; expected a column of that name here", exposed.at())
        read = exposed.values(places[1][key], f"the concentration of {quoted(name)}")
        counts, suffixes = _counts(counted, times, n), suffixes + read.suffixes
        rows = np.arange(len(exposed))
        found.append(Group(name, *counts, *groups.exposure(exposed, name, rows, moments, read.numbers, counts[0][-1])))
    for key in places[1].keys() - places[0].keys():
        counted.notices.append(f"{exposed.at()}: {exposed.label(places[1][key])} has no counts, and is not used")
    return Survival(
        counted.document, found, unit_of([counted, exposed], suffixes), [counted, exposed], "as openGUTS writes it"
    )


def tests(found: list[Block]) -> list[list[Table]]:
    """The tables of each test in the file."""
    parts: list[list[Table]] = []
    for block in found:
        if not block.is_exposure:
            parts.append([block.table])
        elif not parts or len(parts[-1]) > 1:
            raise InputError(
                "found concentrations by time without counts above; expected those first", block.table.at()
            )
        else:
            parts[-1].append(block.table)
    return parts
