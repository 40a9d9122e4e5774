"""Reads one column as a clock: dates, days of the year, elapsed time, or a time of day."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ..decoding import dates, describer, statements, units
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.names import split_unit
from ..decoding.table import Table

DAYS, DATES, DAYS_OF_YEAR = "days", "dates", "days of the year"
PER_DAY = {"d": 1, "h": 24, "min": 1440, "s": 86400, "week": 1 / 7}
SETTLE = "set time_column to the clock to use (or to none, for one row a day), and time_unit to its unit"


class Axis(NamedTuple):
    times: np.ndarray  # in days; dates are ordinal numbers of the calendar
    kind: str
    columns: tuple[int, ...]
    description: str
    ends: np.ndarray | None = None  # where each value holds for a period

    @property
    def dated(self) -> bool:
        return self.kind == DATES

    def name(self, time: float) -> str:
        return day_name(time, self.dated)


def day_name(day: float, dated: bool) -> str:
    return str(date.fromordinal(int(day))) if dated else f"day {day:g}"


def complete(table: Table, column: Column, what: str = "the time") -> np.ndarray:
    """A column with a number in every row."""
    values = table.values(column.index, what).numbers
    for row in np.flatnonzero(~(np.abs(values) < 1e13))[:1]:
        found = quoted(table.cells[column.index][row])
        raise InputError(f"{what} is {found}; expected a number in every row", table.at(row))
    return values


def is_day_of_year(column: Column) -> bool:
    return bool(column.words & v.DAY_OF_YEAR or (column.words & v.DAY and column.words & v.YEAR))


def calendar_dates(table: Table, column: Column) -> Axis:
    """An order that the file states wins over the key, which may be meant for another file."""
    about = [table.heading[column.index], *(line for line in table.notes if re.search("(?i)format|dat[eu]", line))]
    stated = next(filter(None, map(dates.stated_order, about)), table.hints.date_order)
    times, how = dates.moments(table.cells[column.index], table.lines, table.document.name, stated)
    return Axis(times, DATES, (column.index,), column.label + (f", read as {how}" if how else ""))


def times_of_day(table: Table, column: Column) -> np.ndarray:
    """In days. Hours may run past 24, as in a spreadsheet's `[h]:mm`."""
    texts, codes = table.cells[column.index].distinct()
    parts = []
    for code, text in enumerate(texts):
        if found := dates.clock(text):
            parts.append(found[0])
        elif long := dates.DURATION.fullmatch(text):
            parts.append((int(long[1]) * 3600 + int(long[2]) * 60 + int(long[3] or 0)) / 86400)
        else:
            raise InputError(f"found {quoted(text)}; expected a time of day", table.at(np.argmax(codes == code)))
    return np.array(parts)[codes]


def _stated_per_day(table: Table, column: Column) -> np.ndarray | float | None:
    """How many of the column's units make a day, by row if its cells or a column of units say so."""
    values = table.values(column.index, "the time")
    spelt, codes = (values.suffixes, values.suffix) if values.suffix.any() else ([], values.suffix)
    for other in describer.describe(table) if not spelt else ():
        texts, rows = table.cells[other.index].distinct() if other.role is Role.UNIT else ([], codes)
        if any((unit := units.parse(text)) and unit.kind == "time" for text in texts):
            spelt, codes = texts, rows
    sizes = [unit.size if (unit := units.parse(text)) and unit.kind == "time" else np.nan for text in spelt]
    if spelt and not np.isnan(by_row := np.array(sizes)[codes]).any():
        return np.round(1 / by_row, 12)
    bracketed = units.parse(split_unit(table.heading[column.index])[1] or "")  # as in `day (h)`
    found = [
        unit.size
        for unit in ([bracketed] if bracketed and bracketed.kind == "time" else column.units)
        if unit.kind == "time"
    ]
    found = found or [1 / PER_DAY[v.AFTER_TREATMENT[word]] for word in column.words & v.AFTER_TREATMENT.keys()]
    found = found or ([1.0] if column.words & v.DAY else [])
    if not found and not column.words & (v.YEAR | v.MONTH):
        about_time = (
            statements.of(part)
            for line in describer.general_notes(table)
            for part in re.split("[,;]", line)
            if re.search(r"(?i)\b(times?|zeit|units?)\b", part) and not re.search("(?i)step|interval|zone", part)
        )
        found = [unit.size for said in about_time for unit in said.of_kind("time")]
    is_clear = not any(said.doubts or said.scale for said in column.said)
    is_clear &= all(unit.kind == "time" for unit in column.units) and not column.words & (v.YEAR | v.MONTH | {"ms"})
    if len(set(found)) > 1 or not is_clear:
        return np.nan
    return float(f"{1 / found[0]:.15g}") if found else None


def _looks_like_no_days(values: np.ndarray) -> bool:
    distinct = np.unique(values)
    as_hours = len(distinct) > 3 and not (distinct % 12).any() and {24, 48} <= set(distinct[:9].tolist())
    return as_hours or (len(distinct) > 4 and not (distinct % 60).any() and np.median(np.diff(distinct)) >= 300)


def _serial(table: Table, column: Column, values: np.ndarray, kind: str | None) -> Axis | None:
    """Dates as a spreadsheet or Unix counts them."""
    low, high = values.min(), values.max()
    is_excel = high < 100_000 and (low > 10_000 if column.words & v.DATE else 25_000 < low <= high < 60_000)
    if kind == "excel" or (kind is None and is_excel):
        return Axis(values + table.epoch, DATES, (column.index,), f"{column.label}, as Excel's dates")
    if kind == "unix" or (kind is None and low > 3e8):
        days = values / (86400e3 if low > 3e11 else 86400)
        return Axis(days + dates.UNIX_ZERO, DATES, (column.index,), f"{column.label}, as Unix time (UTC)")
    return None


def counted(table: Table, column: Column) -> Axis:
    """A column of numbers, or of hours and minutes, that is a clock by itself."""
    if column.cells == "time":
        return Axis(times_of_day(table, column), DAYS, (column.index,), f"{column.label}, as hours and minutes")
    values, key = complete(table, column, "the day" if column.words & v.DAY else "the time"), table.hints.time_unit
    per_day = 1.0 if is_day_of_year(column) else _stated_per_day(table, column)
    is_open = per_day is None or np.isnan(per_day).any()
    if key and not is_open and "time_unit" in table.hints.own and np.any(per_day != PER_DAY.get(key, per_day)):
        raise InputError(f"{column.label} states its unit, but time_unit is {key}; expected them to agree", table.at())
    table.used |= {"time_unit again"} if key in PER_DAY and np.all(per_day == PER_DAY[key]) else set()
    key = key if is_open or key not in PER_DAY and "time_unit" in table.hints.own else None
    table.used |= {"time_unit"} if key else set()
    if key == "doy" or (is_day_of_year(column) and 0 <= values.min() <= values.max() < 732):
        return Axis(values, DAYS_OF_YEAR, (column.index,), f"{column.label}, as days of the year")
    may_be_serial = key in ("excel", "unix") or (not key and (per_day is None or values.min() > 3e8))
    if may_be_serial and (axis := _serial(table, column, values, key)):
        return axis
    if not key and is_open and (per_day is not None or _looks_like_no_days(values)):
        found = ", ".join(table.cells[column.index][row] for row in range(min(4, len(table))))
        raise InputError(
            f"the unit of {column.label} ({found}, ...) is not clear; expected numbers of days or hours, or dates. "
            "Set time_unit to d, h, min, s or week",
            table.at(),
        )
    rate = PER_DAY[key] if key else 1.0 if per_day is None else per_day
    name = next((name for name, each in PER_DAY.items() if np.allclose(rate, each)), "the units of its rows")
    how = ", taken as days" if per_day is None and not key else "" if name == "d" else f", in {name}"
    return Axis(values * 7 if name == "week" else values / rate, DAYS, (column.index,), column.label + how)
