"""Makes one time axis of a table's clocks. A second clock is part of the first, or agrees with it."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...errors import InputError, quoted
from ..decoding import dates
from ..decoding import vocabulary as v
from ..decoding.describer import CLOCK_WORDS, Column, Role
from ..decoding.table import Table
from . import clocks
from .clocks import DATES, DAYS, DAYS_OF_YEAR, SETTLE, Axis

MINUTE = 1 / 1440
PARTS = (v.YEAR, v.MONTH, v.DAY)


def _only(columns: Sequence[Column], words: frozenset[str]) -> Column | None:
    """The first column that is named by these words alone."""
    return next((column for column in columns if column.words & words and not column.words & CLOCK_WORDS - words), None)


def _rises(table: Table, column: Column, strictly: bool = False) -> bool:
    with suppress(InputError):
        steps = np.diff(table.values(column.index, "the time").numbers)
        return bool((steps > 0).all() if strictly else (steps >= 0).all())
    return False


def _counts_rows(table: Table, column: Column) -> bool:
    with suppress(InputError):
        return len(table) > 1 and bool((np.diff(table.numbers(column.index, "the row")) == 1).all())
    return False


def _in_parts(table: Table, columns: Sequence[Column], unnamed: Sequence[Column]) -> Axis | None:
    """Year, month and day in columns of their own: named so, or unnamed and in the one order that fits."""
    year, month, day = (
        _only([column for column in columns if column.cells in ("number", "text")], part) for part in PARTS
    )
    if year and (counted := next(filter(clocks.is_day_of_year, columns), None) or (None if month else day)):
        years, days = (clocks.complete(table, column) for column in (year, counted))
        if years.min() >= 1000 and days.max() < 367:
            new_years = (years.astype(int) - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int)
            return Axis(new_years + dates.UNIX_ZERO + days - 1, DATES, (year.index, counted.index), "year and day")
    indices = [column.index for column in (year, month, day) if column] if year and month else []
    if not indices and len(unnamed) > 3:
        patterns = [re.compile(each).fullmatch for each in ("(1[89]|2[01])[0-9]{2}", "0?[1-9]|1[0-2]", "[0-3]?[0-9]")]
        orders = [
            order
            for order in ([0, 1, 2], [2, 1, 0], [2, 0, 1])
            if all(all(map(fits, table.cells[n])) for n, fits in zip(order, patterns, strict=True))
        ]
        indices = orders[0] if len(orders) == 1 else []
    if not indices:
        return None
    texts = ("-".join([*parts, "1"][:3]) for parts in zip(*(table.cells[n] for n in indices), strict=True))
    times, _ = dates.moments(texts, table.lines, table.document.name, "ymd")
    axis = Axis(times, DATES, tuple(indices), " + ".join(map(table.label, indices)))
    if len(indices) == 2:  # a value for each month holds until the next begins
        months = (times.astype(int) - dates.UNIX_ZERO).astype("datetime64[D]").astype("datetime64[M]")
        return axis._replace(ends=(months + 1).astype("datetime64[D]").astype(float) + dates.UNIX_ZERO)
    return axis


def _agrees(times: np.ndarray, other: np.ndarray) -> bool:
    """Whether two clocks keep the same pace, as far as the coarser one can tell."""
    is_coarse = not (times % 1).any() or not (other % 1).any()
    return bool(np.ptp(times - other) < (1 - MINUTE if is_coarse else 1 / 24 + MINUTE))


def _elapsed(table: Table, column: Column, axis: Axis) -> np.ndarray | None:
    """The column in days, if in some unit it agrees with the axis."""
    with suppress(InputError):
        values = clocks.times_of_day(table, column) if column.cells == "time" else clocks.complete(table, column)
        stated = [1 / unit.size for unit in column.units if unit.kind == "time"]
        rates = [1.0] if column.cells == "time" else stated or [1, 24, 1440, 86400, 86400e3]
        return next((values / rate for rate in rates if _agrees(axis.times, values / rate)), None)
    return None


def _part_of_day(table: Table, column: Column, has_hours: bool) -> np.ndarray | None:
    """The column in days, if it can be a time of day or a part of one."""
    if column.cells == "time":
        return parts if (parts := clocks.times_of_day(table, column)).max() <= 1 else None
    if column.cells != "number":
        return None
    values, words = clocks.complete(table, column), column.words
    is_hours = words & v.HOUR or [unit for unit in column.units if unit.text == "h"]
    if values.min() < 0:
        return None
    if has_hours:
        per_day = 1440 if words & (v.MINUTE | {"mm"}) else 86400 if words & v.SECOND else 0
        return values / per_day if per_day and values.max() < 60 else None
    has_seconds = values.max() > 2400 or all(re.fullmatch("[0-9]{6}", text) for text in table.sample(column.index))
    if has_seconds and not (values % 1).any() and not words & (v.MINUTE | v.SECOND | v.DAY) and not column.units:
        hours, minutes, seconds = values // 10_000, values // 100 % 100, values % 100
        if values.max() <= 240_000 and max(minutes.max(), seconds.max()) < 60:
            return (3600 * hours + 60 * minutes + seconds) / 86400
    is_padded = all(re.fullmatch("[0-9]{4}", text) for text in table.sample(column.index))
    is_compact = not (values % 1).any() and (values % 100).max() < 60 and values.max() <= 2400
    if (
        is_compact
        and (is_padded or words & {"hhmm"} or values.max() >= 100)
        and not words & (v.MINUTE | v.SECOND | v.DAY)
    ):
        return (values // 100 * 60 + values % 100) / 1440
    if is_hours and values.max() <= 24:
        return values / 24
    if words & v.MINUTE and values.max() <= 1440:
        return values / 1440
    return values if words & v.TIME and not column.units and values.max() < 1 else None


def _restates_the_date(table: Table, column: Column, axis: Axis) -> bool:
    """Whether this is the year, month, week or day that the dates already tell."""
    if not axis.dated or column.cells not in ("number", "text"):
        return False
    if column.words & (v.YEAR | v.MONTH | v.WEEK) and not clocks.is_day_of_year(column):
        return True
    with suppress(InputError):
        days = (np.floor(axis.times).astype(int) - dates.UNIX_ZERO).astype("datetime64[D]")
        values = np.floor(clocks.complete(table, column))
        within = [(days - days.astype(f"datetime64[{span}]")).astype(int) for span in "YM"]
        return any(np.ptp(values - each) == 0 for each in within) and bool(column.words & (v.DAY | v.DAY_OF_YEAR))
    return False


def _joined(table: Table, axis: Axis, others: Sequence[Column], strict: bool) -> Axis:
    """Add the time of day. If `strict`, any other clock must agree."""
    has_hours = False
    others = sorted(others, key=lambda column: column.cells == "text")
    for column in others:
        is_whole, times = not (axis.times % 1).any(), axis.times
        if len(table) > 2 and len(set(table.sample(column.index))) == 1 and column.cells != "time":
            continue  # a constant, such as the date of the export, tells no time
        elapsed = None if has_hours and column.words & (v.MINUTE | v.SECOND | {"mm"}) else _elapsed(table, column, axis)
        part = _part_of_day(table, column, has_hours) if is_whole or has_hours else None
        if part is not None and (elapsed is None or np.ptp(times) == 0 or column.cells == "time"):
            times, has_hours = times + part, True
        elif elapsed is not None:
            if is_whole and not has_hours and (elapsed % 1).any():  # the finer of the two
                offset = np.round(np.median(times - np.floor(elapsed)))
                times = elapsed + (offset if (np.floor(elapsed + offset) == times).all() else (times - elapsed).max())
        elif column.cells == "text" and has_hours and table.sample(column.index)[0].lower() in ("am", "pm"):
            afternoon = np.array([text.lower() == "pm" for text in table.cells[column.index]])
            times = np.floor(times) + times % 0.5 + 0.5 * afternoon
        elif (
            column.cells == "date" and (np.abs((other := clocks.calendar_dates(table, column).times) - times) < 1).all()
        ):
            times = other if is_whole and (np.floor(other) == times).all() else times
        elif not _is_redundant(table, column, axis):
            if not strict:
                continue
            raise InputError(
                f"{column.label} is a second clock that does not agree with {axis.description}; set time_column to "
                "the one to use",
                table.at(),
            )
        is_finer = times is not axis.times
        description = f"{axis.description} + {column.label}" if is_finer else axis.description
        axis = Axis(
            times, axis.kind, (*axis.columns, column.index) if is_finer else axis.columns, description, axis.ends
        )
    return axis


def _is_redundant(table: Table, column: Column, axis: Axis) -> bool:
    if _restates_the_date(table, column, axis):
        return True
    if column.cells == "text":
        return len(np.unique(axis.times)) == len(table)
    part = _part_of_day(table, column, False)  # may be in another time zone
    return part is not None and bool(
        np.ptp(np.round((part - axis.times) % 1 * 24 + 1e-3) % 24) <= 1 or column.words & (v.MINUTE | v.SECOND)
    )


def _first_clock(table: Table, columns: Sequence[Column], unnamed: Sequence[Column]) -> Axis | None:
    dated = [column for column in columns if column.cells == "date"]
    varying = [column for column in dated if len(set(table.sample(column.index))) > 1]
    numeric = [column for column in columns if column.cells == "number" and len(set(table.sample(column.index))) > 1]
    is_stamp = dated and not varying and any(column.words & v.DAY and not column.words & v.MONTH for column in numeric)
    if dated and not is_stamp:
        return clocks.calendar_dates(table, (varying or dated)[0])
    if axis := _in_parts(table, columns, unnamed):
        return axis
    counted = [column for column in columns if column.cells == "number"]
    counted = counted or [
        column for column in columns if column.cells == "time" and clocks.times_of_day(table, column).max() > 1
    ]
    order = (v.DATE, v.DAY_OF_YEAR, v.DAY | v.AFTER_TREATMENT.keys(), CLOCK_WORDS - v.YEAR - v.MONTH - v.WEEK)
    ranked = [column for words in order for column in counted if column.words & words] or counted
    return clocks.counted(table, ranked[0]) if ranked else None


def _without_a_name(
    table: Table, columns: Sequence[Column], first_is_time: bool, values: Column | None
) -> Column | None:
    """The first of several columns of numbers, row numbers apart, if nothing speaks against it."""
    numeric = [column for column in columns if column.cells == "number" and column.role not in (Role.LABEL, Role.FLAG)]
    if len(numeric) < 2 or numeric[0] is values:
        return None
    first, second = numeric[:2]
    is_counter = first.role is Role.ROW_NUMBER or (first.role is Role.UNKNOWN and _counts_rows(table, first))
    if (
        is_counter
        and len(numeric) > 2
        and second.role is Role.UNKNOWN
        and second is not values
        and len(table) > 2
        and _rises(table, second)
    ):
        is_headed = any(table.heading) and (first.role is Role.ROW_NUMBER or not first.words)
        if second.words == {"t"} or (is_headed and first_is_time and numeric[2].role is Role.QUANTITY):
            return second
        if first_is_time and _rises(table, second, strictly=True):
            raise InputError(f"{first.label} or {second.label} could be the time; {SETTLE}", table.at())
    if first.role is Role.ROW_NUMBER:
        return first if first.words == {"x"} or not first_is_time else None
    is_plain = (
        first_is_time or is_counter or not first.words or (first.words == {"t"} and table.heading[first.index] != "T")
    )
    return first if first.role is Role.UNKNOWN and is_plain else None


def _none_is_left(table: Table, columns: Sequence[Column]) -> None:
    """A column that tells the time in some other way must not be passed over, leaving one row a day."""
    for column in columns if len(table.heading) > 1 < len(table) else ():
        is_suspect = (
            column.role is Role.UNKNOWN and column.index == 0 and len(table) > 3 and _rises(table, column, True)
        )
        if column.role is Role.CLOCK or is_suspect or table.holds(column.index, dates.is_incomplete):
            raise InputError(
                f"found {quoted(table.cells[column.index][0])} in {column.label}; expected numbers of days or hours, "
                f"or dates with a year. Otherwise {SETTLE}",
                table.at(0),
            )


def _is_minimum(table: Table, column: Column, columns: Sequence[Column]) -> bool:
    """A column called Min holds minutes only after one of hours, or where it rises."""
    follows_hours = any(each.index == column.index - 1 and each.words & v.HOUR for each in columns)
    return column.words == {"min"} and not follows_hours and not (_rises(table, column, True) and column.index == 0)


def _with_midnight_at_the_end(table: Table, axis: Axis) -> Axis:
    """Some loggers write 00:00 for the midnight that closes a date, after its other rows."""
    times, steps = axis.times, np.diff(axis.times)
    closes = np.r_[False, (times[1:] % 1 == 0) & (steps < 0) & (steps > -1)]
    if not closes.any() or (np.diff(times + closes) <= 0).any():
        return axis
    table.notices.append(
        f"{table.at(np.argmax(closes))}: 00:00 follows the other rows of its date, and is read as 24:00"
    )
    return axis._replace(times=times + closes)


def _checked(table: Table, axis: Axis) -> Axis:
    if axis.dated and not (axis.times.min() > 365 * 1000 and axis.times.max() < 365 * 3000):
        row = np.argmax(np.abs(axis.times - 365 * 2000))
        raise InputError("found a date outside the years 1000 to 3000", table.at(row))
    if axis.dated and axis.ends is None:
        axis = _with_midnight_at_the_end(table, axis)
    if axis.kind == DAYS_OF_YEAR:  # goes on over New Year
        falls = np.r_[False, np.diff(axis.times) < -300]
        return axis._replace(times=axis.times + np.cumsum(falls * np.maximum(np.floor(np.roll(axis.times, 1)), 365)))
    return axis


def find(table: Table, columns: Sequence[Column], first_is_time: bool, values: Column | None) -> Axis | None:
    """None if the table has no clock. With `first_is_time` a first column may have any heading."""
    found = [column for column in columns if column.role is Role.CLOCK and not _is_minimum(table, column, columns)]
    found = [column for column in found if column is not values]
    ending = [column for column in found if column.words & v.END and any(other.words & v.START for other in found)]
    ending = ending or [column for column in found[1:] if column.words & v.END and column.cells == found[0].cells]
    if wanted := table.hints.time_column:
        is_own = "time_column" in table.hints.own
        if wanted.lower() == "none" and (is_own or not first_is_time):
            table.used.add("time_column")
            return None
        index = table.pick(wanted, "time_column") if is_own else table.find(wanted)
        named = next((column for column in columns if column.index == index and column.cells != "text"), None)
        if named and (is_own or named.role is not Role.QUANTITY):
            table.used.add("time_column")
            first = (clocks.calendar_dates if named.cells == "date" else clocks.counted)(table, named)
            parts = [
                column for column in found if column is not named and column.cells != "date" and column not in ending
            ]
            return _checked(
                table, _joined(table, first, [column for column in parts if column.index > named.index][:2], False)
            )
    found = [column for column in found if column not in ending]
    axis = _first_clock(
        table,
        found,
        [column for column in columns if not table.heading[column.index]] if not any(table.heading) else [],
    )
    if axis is None and (column := _without_a_name(table, columns, first_is_time, values)):
        axis = clocks.counted(table, column)
    if axis is None:
        _none_is_left(
            table, [column for column in columns if column is not values and not _is_minimum(table, column, columns)]
        )
        return None
    axis = _joined(table, axis, [column for column in found if column.index not in axis.columns], True)
    if ending and (end := _first_clock(table, ending, [])):
        end = _joined(table, end, [column for column in ending if column.index not in end.columns], True)
        if end.kind != axis.kind or (end.times < axis.times).any():
            row = np.argmax(end.times < axis.times)
            raise InputError(f"{end.description} lies before {axis.description}; {SETTLE}", table.at(row))
        axis = Axis(
            axis.times, axis.kind, axis.columns + end.columns, f"{axis.description} to {end.description}", end.times
        )
    return _checked(table, axis)


def one_row_a_day(table: Table, first: float = 1) -> Axis:
    return Axis(first + np.arange(len(table), dtype=float), DAYS, (), "one row a day")


def restated_by(table: Table, column: Column, axis: Axis) -> bool:
    """Whether a column without a known name is the axis again, or counts the rows."""
    elapsed = _elapsed(table, column, axis) if len(table) > 2 and np.ptp(axis.times) > 1 else None
    return (elapsed is not None and np.ptp(elapsed - axis.times) < 0.01) or (
        column.index == 0 and _counts_rows(table, column)
    )
