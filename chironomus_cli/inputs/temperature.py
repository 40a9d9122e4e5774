"""temp.txt: from a logger's or an agency's table to daily means in °C."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..arithmetic import interpolate
from ..config import limits
from ..errors import InputError, quoted
from . import timeaxis
from .table import Table
from .timeaxis import Axis, day_name

TEMPERATURE = re.compile(r"temp|^t(_?(w|water|air|mean|avg|min|max))?\b", re.I)
OTHER_STATISTIC = re.compile(r"min|max|median|std|\bsd\b|_sd|flag|quality", re.I)
# A bare letter is a unit only right after the word temperature: `Tank F` is a name.
UNITS = {
    letter: rf"([°º˚]\s*|deg\w*[ ._]*){letter}\b|[(\[]{letter}[)\]]|(temp[a-z]*|\bt)[_ ,]+(in )?{letter}$|{words}"
    for letter, words in {"C": "℃|celsius", "F": "℉|fahrenheit", "K": "kelvin"}.items()
}
MISSING_CODES = (
    -99999,
    -9999,
    -999.9,
    -999.99,
    -999,
    -888.88,
    -888,
    -99.99,
    -99.9,
    -99,
    999,
    999.9,
    9999,
    9999.9,
    99999,
)
COLDEST, WARMEST = -40.0, 50.0


@dataclass(frozen=True, eq=False)
class Series:
    table: Table
    values: np.ndarray  # °C for each day from the first value to the last; NaN on a day without one
    first: int  # the first day's number or, if dated, its ordinal
    dated: bool
    constant: bool
    description: list[str]

    def gaps(self) -> list[tuple[int, int]]:
        """Position and length of each run of days without a value."""
        edges = np.flatnonzero(np.diff(np.isnan(self.values))) + 1
        return [(int(start), int(end - start)) for start, end in zip(edges[::2], edges[1::2], strict=True)]

    def span(self, start: int, length: int) -> str:
        ends = dict.fromkeys(day_name(self.first + day, self.dated) for day in (start, start + length - 1))
        return " to ".join(ends)


def _column(table: Table, axis: Axis | None, wanted: str | None) -> int:
    if wanted:
        return timeaxis.named_column(table, axis, wanted, "temp_column")
    found = timeaxis.value_columns(table, axis)
    for sign in (TEMPERATURE, re.compile("|".join(UNITS.values()), re.I)):
        found = [index for index in found if sign.search(table.description(index))] or found
    found = [
        index for index in found if not OTHER_STATISTIC.search(re.sub(r"\d+\W?min", "", table.description(index)))
    ] or found
    if not found:
        raise InputError(f"found {quoted(' '.join(table.rows[0]))}; expected a column of temperatures", table.at(0))
    if len(found) > 1:
        options = ", ".join(map(table.label, found[:12]))
        raise InputError(
            f"several columns could be the temperature ({options}); set temp_column to one of them", table.at()
        )
    return found[0]


def _unit(table: Table, index: int, stated: str | None) -> tuple[str | None, str]:
    """The unit that the file states anywhere, or else the key; and the suffix that the cells end in."""
    suffix = next((found[0] for text in table.column(index)[:50] if (found := re.search(r"°?[CFK]$", text))), "")
    beside = [
        {*table.column(n)} - {""} for n, name in enumerate(table.heading) if re.search("unit|einheit", name, re.I)
    ]
    beside = [units for units in beside if units and units <= {"C", "F", "K", "°C", "°F"}]
    in_cells = " ".join("°" + text[-1] for text in ([suffix] if suffix else sorted(beside[0]) if beside else []))
    for text in (in_cells, table.description(index), "\n".join(table.preamble)):
        units = [unit for unit, pattern in UNITS.items() if re.search(pattern, text, re.I)]
        if len(units) > 1 and not stated:
            raise InputError(f"the file names the units {' and '.join(units)}; set temp_unit", table.at())
        if len(units) == 1:
            if stated and stated != units[0] and text != "\n".join(table.preamble):
                raise InputError(
                    f"the file is in {units[0]} but temp_unit is {stated}; expected them to agree", table.at()
                )
            return stated or units[0], suffix
    return stated, suffix


def _celsius(table: Table, index: int, stated: str | None) -> tuple[np.ndarray, str | None]:
    unit, suffix = _unit(table, index, stated)
    raw = table.numbers(index, "the temperature", 400, suffix)
    raw[np.isin(raw, MISSING_CODES)] = np.nan
    values = raw if unit in (None, "C") else np.round((raw - 32) / 1.8 if unit == "F" else raw - 273.15, 10)
    for row in np.flatnonzero((values < COLDEST) | (values > WARMEST))[:1]:
        found = f"{raw[row]:g} {unit}" if unit else f"{raw[row]:g} with no unit"
        raise InputError(
            f"the temperature is {found}; expected {COLDEST:g} to {WARMEST:g} °C. "
            + ("" if unit else "For kelvin or Fahrenheit set temp_unit. ")
            + "If it marks a missing value, list it in missing_values",
            table.at(row),
        )
    if np.isnan(values).all():
        raise InputError(f"{table.label(index)} has only missing values; expected temperatures", table.at())
    return values, unit


def _one_value_a_time(table: Table, axis: Axis, values: np.ndarray, rule: str) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and values, in order, without the missing ones."""
    rows = np.flatnonzero(~np.isnan(values))
    seconds = np.round(axis.times[rows] * 86400).astype(np.int64)
    moments, first, group = np.unique(seconds, return_index=True, return_inverse=True)
    chosen = values[rows[first]]
    if rule == "refuse":
        for clash in np.flatnonzero(values[rows] != chosen[group])[:1]:
            row, other = rows[clash], rows[first[group[clash]]]
            raise InputError(
                f"found {values[row]:g} °C for the same time as {values[other]:g} °C on line {table.lines[other]} "
                f"({day_name(axis.times[row], axis.dated)}); expected one value. "
                "Set duplicate_times to mean, first or last",
                table.at(row),
            )
    elif rule == "mean":
        chosen = np.bincount(group, values[rows]) / np.bincount(group)
    elif rule == "last":
        chosen = values[rows[::-1][np.unique(seconds[::-1], return_index=True)[1]]]
    return moments, chosen


def read(table: Table, column: str | None, stated_unit: str | None, duplicate_times: str) -> Series:
    axis = timeaxis.find(table)
    index = _column(table, axis, column)
    values, unit = _celsius(table, index, stated_unit)
    constant = len(values) == 1 and not (axis and axis.dated)
    axis = axis or Axis(np.arange(1.0, len(values) + 1), False, (), "one row a day")
    seconds, values = _one_value_a_time(table, axis, values, duplicate_times)
    days = seconds // 86400
    if not axis.dated and days[0] > np.floor(axis.times.min()):
        raise InputError("the first day has no temperature; expected a value to start from", table.at(0))
    if days[-1] - days[0] >= 4 * limits.DAYS:
        raise InputError(f"the series spans more than the limit of {4 * limits.DAYS:,} days", table.at(-1))
    counts = np.bincount(days - days[0])
    means = np.bincount(days - days[0], values) / np.where(counts, counts, np.nan)
    series = Series(table, means, int(days[0]), axis.dated, constant, [])
    gaps = [length for _, length in series.gaps()]
    series.description.extend([
        table.layout,
        f"temperature in {table.label(index)}, unit {unit or 'not stated, taken as C'}",
        "a constant" if constant else f"{axis.description}: {len(means)} days, {series.span(0, len(means))}",
        *([f"up to {counts.max()} values a day, averaged"] if counts.max() > 1 else []),
        f"mean {np.nanmean(means):.3f} °C, min {np.nanmin(means):.3f}, max {np.nanmax(means):.3f}",
        f"{sum(gaps)} days missing in {len(gaps)} gaps, longest {max(gaps)}" if gaps else "no gaps",
    ])  # fmt: skip
    return series


def _repeated(series: Series, positions: np.ndarray) -> np.ndarray:
    """Positions past the end go back by whole calendar years if the series has one, else by its length."""
    length = len(series.values)
    if not series.dated or length < 365:
        return positions % length
    years, positions = length // 365, positions.copy()
    for n in np.flatnonzero(positions >= length):
        day = date.fromordinal(series.first + int(positions[n]))
        day = day.replace(day=28) if (day.month, day.day) == (2, 29) else day
        back = max(1, (int(positions[n]) - length) // 366 // years) * years
        while (position := day.replace(year=day.year - back).toordinal() - series.first) >= length:
            back += years
        positions[n] = max(position, 0)
    return positions


def for_run(
    series: Series, days: int, start: date | None, repeat: bool, max_gap: int, notices: list[str]
) -> np.ndarray:
    """The temperature of each day of a run."""
    if series.constant:
        return np.full(days, series.values[0])
    length, place = len(series.values), series.table.document.at()
    offset = start.toordinal() - series.first if start and series.dated else 0
    if not 0 <= offset < length:
        raise InputError(f"start_date is {start}; expected a date within the series, {series.span(0, length)}", place)
    if offset + days > length and not repeat:
        raise InputError(
            f"the series covers {length - offset} days ({series.span(offset, length - offset)}); expected {days}. "
            "Extend it, lower days, or set repeat_series = yes",
            series.table.at(-1),
        )
    if not series.dated and series.first != 1:
        notices.append(f"{place}: the series starts at day {series.first}, which is taken as day 1 of the run")
    if series.dated and start is None:
        notices.append(f"{place}: day 1 is {series.span(0, 1)}, the first day with a temperature (start_date)")
    positions = _repeated(series, np.arange(offset, offset + days))
    used = np.bincount(positions, minlength=length) > 0
    gaps = [(first, size) for first, size in series.gaps() if used[first : first + size].any()]
    if long := [f"{series.span(*gap)} ({gap[1]} days)" for gap in gaps if gap[1] > max_gap]:
        listed = ", ".join(long[:8]) + (f" and {len(long) - 8} more gaps" if len(long) > 8 else "")
        raise InputError(f"no temperature for {listed}; expected gaps of at most {max_gap} days (max_gap_days)", place)
    if gaps:
        listed = ", ".join(series.span(*gap) for gap in gaps[:5]) + (", ..." if len(gaps) > 5 else "")
        notices.append(f"{place}: interpolated {sum(size for _, size in gaps)} missing days ({listed})")
    known = np.flatnonzero(~np.isnan(series.values))
    return interpolate(positions, known, series.values[known])
