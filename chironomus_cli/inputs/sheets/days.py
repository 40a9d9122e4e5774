"""The time since the start of a test, from a sheet's days, hours or dates."""

import re
from datetime import date, timedelta

import numpy as np

from ...config import limits
from ...errors import InputError, quoted
from ..decoding import dates, vocabulary
from ..decoding.describer import Column
from ..decoding.table import Table
from ..series import clocks
from ..series.clocks import DATES, DAYS, Axis
from .roles import LongTable

START_LINE = re.compile(r"(?i)\b(start|begin|day 0|tag 0|set.?up|ansatz)|(test|versuchs)(start|beginn)")
WITHOUT_YEAR = re.compile(r"(?i)[0-9]{1,2}(\.[0-9]{1,2}\.|/[0-9]{1,2}|[-. ]+[a-zä]{3,9}\.?)|[a-z]{3,9}[- ][0-9]{1,2}")


def checked(table: Table, axis: Axis) -> Axis:
    for row in np.flatnonzero((axis.times < 0) | (axis.times > limits.DAYS) | (axis.kind != DAYS))[:1]:
        found = quoted(table.cells[axis.columns[0]][row])
        raise InputError(f"the time is {found}; expected time since the start, from 0 (time_unit)", table.at(row))
    return axis


def _start(sheet: LongTable, stated: date | None) -> np.ndarray | None:
    """For each row, from the key, a column, or a line above the table."""
    table = sheet.table
    if stated:
        return np.full(len(table), float(stated.toordinal()))
    if column := sheet.optional("start_date"):
        return clocks.calendar_dates(table, column).times
    lines = [line for line in table.notes if START_LINE.search(line)]
    words = {word for line in lines for word in re.findall(r"[0-9][0-9./-]{6,8}[0-9]", line) if dates.split(word)}
    readings = {day for word in words for day in dates.readings(word).values()}
    return np.full(len(table), float(min(readings))) if len(readings) == 1 else None


def _needs_start(table: Table, what: str, otherwise: str = "") -> InputError:
    return InputError(f"{what}; set start_date to the date of day 0, as 2023-04-17{otherwise}", table.at())


def _is_day_of_month(sheet: LongTable, days: np.ndarray, dated: Column | None) -> bool:
    if "day" in sheet.given or (days % 1).any() or days.min() < 1 or days.max() > 31:
        return False
    if dated:
        ordinals = clocks.calendar_dates(sheet.table, dated).times.astype(int).tolist()
        return [date.fromordinal(day).day for day in ordinals] == days.tolist()
    in_order = np.array(list(dict.fromkeys(days.tolist())))
    falls = np.flatnonzero(np.diff(in_order) < 0)
    wraps = len(falls) == 1 and in_order[falls[0]] >= 28 and in_order[falls[0] + 1] <= 3 and in_order[-1] < in_order[0]
    return bool(wraps or (sheet.all("month") and sheet.heading(sheet.one("day")).lower() in ("day", "tag", "dd")))


def _dates_of_days(sheet: LongTable, days: np.ndarray, start: date) -> np.ndarray:
    """The first date after the start that has each row's day and month."""
    table, month = sheet.table, sheet.optional("month")
    year = [start + timedelta(n) for n in range(366, -1, -1)]
    if month is None:
        first = min(each for each in year[:-1] if each.day == days[0])
        by_day = {each.day: each.toordinal() for each in year if each >= first}
        return np.array([by_day[day] for day in days.tolist()], float)
    by_both = {(each.month, each.day): each.toordinal() for each in year}
    keys = [
        (int(text) if text.isdigit() else dates.month(text.lower()), day)
        for text, day in zip(sheet.texts(month), days, strict=True)
    ]
    for row in [row for row, key in enumerate(keys) if key not in by_both][:1]:
        raise InputError(
            f"found day {days[row]:g} of {quoted(sheet.texts(month)[row])}; expected a date", table.at(row)
        )
    return np.array([by_both[key] for key in keys], float)


def _with_year(sheet: LongTable, column: Column, start: date) -> Axis:
    table, texts = (
        sheet.table,
        (f"{text.rstrip('.')}{'/' if '/' in text else '.'}{start.year}" for text in sheet.texts(column)),
    )
    times = dates.moments(texts, table.lines, table.document.name, table.hints.date_order)[0]
    days = [date.fromordinal(int(time)) for time in times]
    later = [day if day >= start else day.replace(year=day.year + 1) for day in days]
    return Axis(np.array([each.toordinal() for each in later], float), DATES, (column.index,), column.label)


def _clock(sheet: LongTable, start: date | None) -> Axis:
    """Days since the start, or dates."""
    table, of_day = sheet.table, None
    for each in sheet.all("day"):
        if each.cells == "date" or table.holds(each.index, WITHOUT_YEAR.fullmatch):
            sheet.roles[each.index] = "date"
        elif each.cells == "time" and len(sheet.all("day", "date")) > 1 and "day" not in sheet.given:
            sheet.pass_over(of_day := each)
    sheet.pass_over(*(column for column in sheet.all("day") if column.quantity == "temperature"))
    sheet.prefer("day", lambda column: sheet.heading(column) != "T")
    sheet.prefer("day", lambda column: column.words & vocabulary.DAY - {"d"})
    dated = sheet.all("date")
    if counted := sheet.optional("day") if dated else sheet.one("day"):
        axis = clocks.counted(table, counted)
        if "taken as days" in axis.description and axis.times.max() >= 48 and not (axis.times % 24).any():
            raise InputError(f"the times of {counted.label} state no unit; set time_unit to h or d", table.at())
        beside = next((column for column in dated if column.cells == "date" and all(sheet.texts(column))), None)
        if axis.kind != DAYS or not _is_day_of_month(sheet, axis.times, beside):
            sheet.pass_over(*dated)
            return axis
        if start is None:
            otherwise = f". If they are days of the test, set columns = day:{sheet.heading(counted)}"
            raise _needs_start(table, f"{counted.label} holds days of the month", otherwise)
        if beside is None:
            return axis._replace(times=_dates_of_days(sheet, axis.times, start), kind=DATES)
    column = sheet.one("date")
    if table.holds(column.index, WITHOUT_YEAR.fullmatch):
        if start is None:
            raise _needs_start(table, f"{column.label} holds dates")
        return _with_year(sheet, column, start)
    axis = (clocks.calendar_dates if column.cells == "date" else clocks.counted)(table, column)
    return axis._replace(times=axis.times + clocks.times_of_day(table, of_day)) if of_day else axis


def of(sheet: LongTable, stated: date | None, is_untouched: np.ndarray | None = None) -> Axis:
    """In a test that is counted from its start, `is_untouched` is true for the rows in which no animal is gone."""
    table, starts = sheet.table, _start(sheet, stated)
    axis = _clock(sheet, None if starts is None else date.fromordinal(int(starts[0])))
    if axis.kind == DAYS:
        return checked(table, axis)
    table.used.add("start_date")
    first = axis.times.min()
    may_be_start = is_untouched is not None and is_untouched[axis.times == first].all()
    if starts is None and not may_be_start:
        raise _needs_start(table, f"{axis.description} holds {axis.kind}")
    if starts is None:
        starts = np.full(len(table), first)
        table.notices.append(f"{table.at()}: the first count, on {axis.name(first)}, is taken as time 0 (start_date)")
    elif not axis.dated:
        starts = np.array([date.fromordinal(int(start)).timetuple().tm_yday for start in starts], float)
    # Hours count only from a start whose hour is known.
    times = axis.times - first if may_be_start and (starts // 1 == first // 1).all() else axis.times // 1 - starts // 1
    for row in np.flatnonzero((times < 0) | (times > 1000))[:1]:
        cause = f"{axis.name(axis.times[row])} is day {times[row]:g} of the test"
        raise InputError(f"{cause}; expected start_date to be the date of its day 0", table.at(row))
    since = f"{axis.description}, since {axis.name(starts[0])}"
    return Axis(np.round(times, 9), DAYS, axis.columns, since)
