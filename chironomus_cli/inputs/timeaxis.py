"""Finds the columns of a table that say when, and reads them."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from ..errors import InputError, quoted
from . import dates
from .numbers import is_number
from .table import Table
from .values import folded, split_unit

DATE_NAME = re.compile(r"date|datum|timestamp|zeitstempel")
DAY_NAME = re.compile(
    r"(sim(ulation)?_?|exp(erimental)?_|julian_)?(days?|tage?|jour|d|t|time|zeit|doy|day_of_year)(_.*)?"
)
PARTS = (("year", "yyyy", "yy", "yr", "jahr"), ("month", "mm", "mo", "mon", "monat"), ("day", "dd", "dy", "tag"))
DAY_OF_YEAR = ("doy", "day_of_year", "jday", "julian_day", "yday")
HOURS = ("h", "hr", "hrs", "hh", "hour", "hours", "stunde", "stunden")
PER_DAY = {"min": 1440, "minutes": 1440, "s": 86400, "sec": 86400, "seconds": 86400} | dict.fromkeys(HOURS, 24)
PER_DAY |= dict.fromkeys(("d", "day", "days", "tag", "tage"), 1)
OTHER_TIME = re.compile(r"(^|_)(date|datum|time|zeit|week|woche|month|monat|year|jahr)s?(_|$)")
COUNTER_NAME = re.compile(r"#|no\.?|nr\.?|id|index|row|record")


class Axis(NamedTuple):
    times: np.ndarray  # in days; for a dated table, ordinal numbers of the calendar
    dated: bool
    columns: tuple[int, ...]
    description: str


def _name(table: Table, index: int) -> str:
    return folded(split_unit(table.heading[index])[0])


def _complete(table: Table, index: int, what: str, largest: float = np.inf) -> np.ndarray:
    values = table.numbers(index, what, largest)
    for row in np.flatnonzero(~(np.abs(values) < 1e10))[:1]:
        raise InputError(f"{what} is {quoted(table.rows[row][index])}; expected a number in every row", table.at(row))
    return values


def _with_clock(table: Table, axis: Axis) -> Axis:
    """Add a separate column of times or hours."""
    for index in range(len(table.heading)):
        if index in axis.columns:
            continue
        if table.holds(index, lambda text: dates.clock(text) is not None):
            clocks = [dates.clock(text) for text in table.column(index)]
            if None in clocks:
                row = clocks.index(None)
                raise InputError(f"found {quoted(table.rows[row][index])}; expected a time of day", table.at(row))
            extra = np.array([clock[0] for clock in clocks if clock])
        elif _name(table, index) in HOURS and table.holds(index, is_number):
            extra = _complete(table, index, "the hour") / 24
            if index + 1 < len(table.heading) and _name(table, index + 1) in ("minute", "mm", "mn", "mi"):
                extra += _complete(table, index + 1, "the minute") / 1440
                axis = axis._replace(columns=(*axis.columns, index + 1))
        else:
            continue
        return Axis(np.floor(axis.times) + extra, axis.dated, (*axis.columns, index), axis.description)
    return axis


def _date_column(table: Table) -> Axis | None:
    for index in range(len(table.heading)):
        is_named = bool(DATE_NAME.search(_name(table, index)))
        if table.holds(index, lambda text: dates.split(text) is not None):
            texts = table.column(index)
            if is_number(texts[0]) and len(texts) > 1 and len(set(texts)) == 1 and not is_named:
                continue  # a station number that happens to look like a date
            # A heading such as `Date (dd/mm/yyyy)` states the order.
            pattern = re.search(r"([dmytj])\1+\W([dmytj])\2+\W([dmytj])\3+", table.heading[index].lower())
            stated = "".join(pattern.groups()).translate(str.maketrans("tj", "dy")) if pattern else None
            stated = table.hints.date_order or (stated if stated in dates.ORDERS else None)
            times, order = dates.moments(texts, table.lines, table.document.name, stated)
            return Axis(
                times, True, (index,), f"dates in {table.label(index)}" + (f", read as {order}" if order else "")
            )
    for index in range(len(table.heading)):
        if DATE_NAME.search(_name(table, index)) and table.holds(index, is_number):
            serial = _complete(table, index, "the date")
            if serial.min() > 10_000 and serial.max() < 100_000:
                return Axis(serial + dates.EXCEL_ZERO, True, (index,), f"Excel dates in {table.label(index)}")
            if serial.min() > 3e8:
                return Axis(
                    serial / 86400 + dates.UNIX_ZERO, True, (index,), f"Unix times (UTC) in {table.label(index)}"
                )
    return None


def _date_in_parts(table: Table) -> Axis | None:
    """Year, month and day in three columns: named so, or unnamed and in the one order that fits."""
    names = [_name(table, index) for index in range(len(table.heading))]
    columns = [next((n for n, name in enumerate(names) if name in part), -1) for part in PARTS]
    if columns[0] >= 0 and (counted := [n for n, name in enumerate(names) if name in DAY_OF_YEAR]):
        years, days = (_complete(table, index, table.label(index)) for index in (columns[0], counted[0]))
        new_years = (years.astype(int) - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int)
        return Axis(new_years + dates.UNIX_ZERO + days - 1, True, (columns[0], counted[0]), "year and day of the year")
    if -1 in columns:
        patterns = [re.compile(each).fullmatch for each in ("(1[89]|2[01])[0-9]{2}", "0?[1-9]|1[0-2]", "[0-3]?[0-9]")]
        orders = [[0, 1, 2], [2, 1, 0], [2, 0, 1]] if len(names) > 3 and not any(names) else []
        orders = [
            order
            for order in orders
            if all(all(map(fits, table.column(n))) for n, fits in zip(order, patterns, strict=True))
        ]
        if len(orders) != 1:
            return None
        columns = orders[0]
    texts = ["-".join(row[index] for index in columns) for row in table.rows]
    times, _ = dates.moments(texts, table.lines, table.document.name, "ymd")
    return Axis(times, True, tuple(columns), "year, month and day in columns " + ", ".join(str(n + 1) for n in columns))


def _day_column(table: Table, first_is_time: bool) -> Axis | None:
    """Numbers of days or hours: named so, or the first of several columns and never falling."""
    numeric = [index for index in range(len(table.heading)) if table.holds(index, is_number)]
    named = [index for index in numeric if DAY_NAME.fullmatch(_name(table, index)) and table.heading[index] != "T"]
    named = named or [index for index in numeric if _name(table, index) in PER_DAY]
    if not named and len(numeric) < 2:
        return None
    index = (named or numeric)[0]
    name, unit = _name(table, index), folded(split_unit(table.heading[index])[1] or "")
    if not named and re.match("week|woche|month|monat|year|jahr", name):
        return None
    if not (named or first_is_time) and name and not COUNTER_NAME.fullmatch(name):
        counts = np.diff(table.numbers(index, table.label(index)))
        if not (len(counts) and (counts == 1).all()) or OTHER_TIME.search(name):
            return None
    per_day = PER_DAY.get(unit or name.rpartition("_")[2], None if unit else 1)
    if per_day is None:
        raise InputError(f"{table.label(index)} has the unit {quoted(unit)}; expected d, h, min or s", table.at())
    times = _complete(table, index, "the day" if per_day == 1 else "the time") / per_day
    return Axis(times, False, (index,), f"{'days' if per_day == 1 else 'times'} in {table.label(index)}")


def find(table: Table, first_is_time: bool = False) -> Axis | None:
    """None if the table holds values only. With `first_is_time` a first column may have any heading."""
    axis = _date_column(table) or _date_in_parts(table) or _day_column(table, first_is_time)
    axis = axis and _with_clock(table, axis)
    # A column that tells the time in some other way must not be passed over, leaving one row a day.
    for index in range(len(table.heading)) if axis is None and len(table.heading) > 1 < len(table.rows) else ():
        if OTHER_TIME.search(_name(table, index)) or table.holds(index, dates.is_incomplete):
            found = f"found {quoted(table.rows[0][index])} in {table.label(index)}"
            raise InputError(f"{found}; expected numbers of days or hours, or dates with a year", table.at(0))
    if axis and axis.dated and not (axis.times.min() > 365 * 1000 and axis.times.max() < 365 * 3000):
        row = int(np.argmax(np.abs(axis.times - 365 * 2000)))
        raise InputError("found a date outside the years 1000 to 3000", table.at(row))
    return axis


def value_columns(table: Table, axis: Axis | None) -> list[int]:
    """The columns of numbers that are neither time nor a row counter."""
    return [
        index
        for index in range(len(table.heading))
        if not (axis and index in axis.columns)
        and not COUNTER_NAME.fullmatch(_name(table, index))
        and table.holds(index, lambda text: is_number(text.rstrip("°CFK ")))
    ]


def named_column(table: Table, axis: Axis | None, wanted: str, key: str) -> int:
    index = table.pick(wanted, key)
    if axis and index in axis.columns:
        raise InputError(
            f"{key} names {table.label(index)}, which holds the time; expected a column of values", table.at()
        )
    return index


def day_name(day: float, dated: bool) -> str:
    return str(date.fromordinal(int(day))) if dated else f"day {day:g}"
