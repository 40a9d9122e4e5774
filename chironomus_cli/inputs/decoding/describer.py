"""Gives each column of a table a role, from its heading, its legend and its cells. All readers share it."""

import re
from dataclasses import dataclass
from enum import Enum

from . import dates, numbers, statements, units
from . import vocabulary as v
from .names import folded
from .statements import Statement
from .table import Table
from .units import Unit

QUANTITIES = {"temperature": v.TEMPERATURE, "concentration": v.CONCENTRATION, "food": v.FOOD, "light": v.LIGHT}
CLOCK_WORDS = v.DATE | v.TIME | v.YEAR | v.MONTH | v.DAY | v.DAY_OF_YEAR | v.HOUR | v.MINUTE | v.SECOND | v.WEEK
CLOCK_WORDS |= v.AFTER_TREATMENT.keys()
CALENDAR_NAME = re.compile(
    r"(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)([a-z]*(day|tag|woch))?|[a-z]{1,3}[sd]t|utc"
)


class Role(Enum):
    CLOCK = "a clock, or part of one"
    QUANTITY = "a quantity"
    UNIT = "a unit by row"
    LABEL = "a label"
    FLAG = "a quality flag"
    ROW_NUMBER = "a row number"
    REMARK = "a remark"
    UNKNOWN = "numbers of an unknown kind"
    EMPTY = "empty"


@dataclass(frozen=True)
class Column:
    index: int
    label: str  # for messages
    role: Role
    cells: str  # number, date, time (of day) or text
    words: frozenset[str]
    said: tuple[Statement, ...]  # by its heading and by its legend
    units: tuple[Unit, ...]  # in those, and in a sample of its cells
    quantity: str | None  # one of QUANTITIES, or `other`


def legends(table: Table, index: int) -> list[str]:
    """The lines around the table that start with this column's heading, or with `col N`."""
    name = folded(table.heading[index])
    lines = (line.strip("#*/% \t") for line in table.notes)
    return [
        line
        for line in lines
        if re.match(rf"col(umn)? *{index + 1}\b", line, re.I)
        or (name and re.match(re.escape(name) + ("[_:=]" if len(name) > 3 else "_?[:=]"), folded(line)))
    ]


def _is_value(text: str) -> bool:
    """Or is meant as one, so that its column is not passed over as text."""
    is_meant = re.match(r"-?[0-9]+([.,][0-9]+ ?| )[^\d\s.,:/-]", text) or numbers.is_uncalculated(text)
    return bool(numbers.split(text) or is_meant or numbers.NOT_DETECTED.fullmatch(text))


def _kind_of_cells(table: Table, index: int, words: frozenset[str]) -> str:
    sample = table.sample(index)
    if table.holds(index, dates.split):
        is_station = numbers.is_number(sample[0]) and len(set(sample)) == 1 < len(sample) and not words & v.DATE
        is_named = words & (v.LABEL | v.COUNTER) and not words & CLOCK_WORDS
        return "number" if numbers.is_number(sample[0]) and (is_station or is_named) else "date"
    if table.holds(index, lambda text: dates.clock(text) or dates.DURATION.fullmatch(text)):
        return "time"
    return "number" if table.holds(index, _is_value) and not (words and words <= v.UNIT) else "text"


def _quantity(words: frozenset[str], found: tuple[Unit, ...]) -> str | None:
    kinds = {unit.kind for unit in found} - {"time"}
    by_unit = [name for name in QUANTITIES if name in kinds]
    by_word = [name for name, own in QUANTITIES.items() if words & own and not (words == {"temps"} and not kinds)]
    if by_word:
        return next((name for name in by_unit if name in by_word), (by_unit or by_word)[0])
    if words & v.OTHER_QUANTITY or (not by_unit and (kinds or words & v.EXTENT)):
        return "other"
    return by_unit[0] if by_unit else None


def _is_unit(text: str) -> bool:
    unit = units.parse(text) if len(text) < 30 else None
    return unit is not None and unit.kind in QUANTITIES


def _role_of_text(sample: list[str], words: frozenset[str]) -> Role:
    if words & v.UNIT and not words & v.LABEL:
        return Role.UNIT
    if all(map(_is_unit, sample)) and (min(map(len, sample)) > 1 or (not words and len(set(sample)) == 1)):
        return Role.UNIT
    if {text.lower() for text in sample} <= {"am", "pm"} or (words and words <= v.MONTH):
        return Role.CLOCK
    if words & v.REMARK or all(CALENDAR_NAME.fullmatch(text.lower()) for text in sample) and not words & v.LABEL:
        return Role.REMARK
    if (words & v.FLAG and not words & v.LABEL) or set(sample) <= {"<", "=", ">", "<="}:
        return Role.FLAG
    return Role.CLOCK if words and words <= CLOCK_WORDS | v.START | v.END else Role.LABEL


def _role_of_numbers(sample: list[str], heading: str, words: frozenset[str], found: tuple[Unit, ...]) -> Role:
    is_whole, quantity = all(text.lstrip("-").isdigit() for text in sample), _quantity(words, found)
    if words & v.FLAG and is_whole and not found and not words & (v.OTHER_QUANTITY | v.LABEL):
        return Role.FLAG
    if words and (words <= v.YEAR or words <= v.MONTH):  # MM is no millimetre here
        return Role.CLOCK
    if quantity:
        return Role.QUANTITY
    is_statistic = words & (v.EXTREME | v.VALUE - {"exposure"}) and words != {"min"} and not words & v.TIME
    if (words & CLOCK_WORDS - {"d", "h", "s"} or found or (words and words <= v.START | v.END)) and not is_statistic:
        return Role.CLOCK
    if is_whole and (heading == "#" or (words and words <= v.COUNTER)):
        return Role.ROW_NUMBER
    is_label = words and words <= v.LABEL | v.COUNTER | v.FLAG | {"logger", "pond", "stations"}
    return Role.LABEL if is_whole and is_label and not re.search("[0-9]", heading) else Role.UNKNOWN


def _column(table: Table, index: int) -> Column:
    heading, sample = table.heading[index], table.sample(index)
    said = (statements.of(heading, is_heading=True), *map(statements.of, legends(table, index)))
    words = said[0].words if said[0].words & v.KNOWN else frozenset().union(*(statement.words for statement in said))
    cells = _kind_of_cells(table, index, words)
    suffixes = {parts[2] for parts in map(numbers.split, sample) if parts and parts[2] and cells == "number"}
    found = (
        *(unit for statement in said for unit in statement.units),
        *filter(None, map(units.parse, sorted(suffixes))),
    )
    if not sample:
        is_censored = any(numbers.NOT_DETECTED.fullmatch(text) for text in next(table.cells[index].chunks()))
        role, cells = (Role.QUANTITY, "number") if is_censored and _quantity(words, found) else (Role.EMPTY, cells)
    elif cells == "number":
        role = _role_of_numbers(sample, heading, words, found)
    else:
        role = _role_of_text(sample, words) if cells == "text" else Role.CLOCK
    return Column(index, table.label(index), role, cells, words, said, found, _quantity(words, found))


def describe(table: Table) -> list[Column]:
    return [_column(table, index) for index in range(len(table.heading))]


def general_notes(table: Table) -> list[str]:
    """The lines around the table that are no column's legend."""
    taken = {line for index in range(len(table.heading)) for line in legends(table, index)}
    lines = (line.strip("#*/% \t") for line in table.notes[:2000])
    return [line for line in lines if line and line not in taken]
