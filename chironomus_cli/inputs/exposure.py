"""exposure.txt: a two-column profile, FOCUS TOXSWA output or US EPA PWC daily output."""

import math
import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..config import limits
from ..config.toxicant import Exposure, Toxicant
from ..errors import InputError, Place, quoted
from . import concentration, table, timeaxis, toxswa
from .table import Hints, Table
from .text import Document
from .timeaxis import Axis, day_name
from .values import split_unit

CONCENTRATION = re.compile(r"conc|konz|water col|pec|^c(w|_w)?\b", re.I)
NOT_THE_WATER = re.compile(r"benthic|peak|sediment|pore|depth", re.I)
PWC_START = re.compile(r"\s*([0-9]{1,6})\s*= Start Day \(number of days since 1900\)", re.I)  # 1 January 1900 is day 0


@dataclass(frozen=True, eq=False)
class Profile:
    """As the file has it, but in the parameters' unit."""

    times: np.ndarray  # days; if dated, ordinal numbers of the calendar
    values: np.ndarray
    dated: bool
    end: Place
    description: list[str]
    notices: list[str]


def _axis(sheet: Table) -> Axis:
    """PWC writes a row a day that starts with the water's depth, and may state the first day above the table."""
    daily = "depth" in sheet.description(0).lower()
    axis = None if daily else timeaxis.find(sheet, first_is_time=True)
    if axis:
        return axis
    if len(sheet.rows) > 1 and not daily:
        raise InputError(
            f"found {quoted(' '.join(sheet.rows[0]))}; expected two columns: time and concentration", sheet.at(0)
        )
    start = next(
        (int(found[1]) + date(1900, 1, 1).toordinal() for found in map(PWC_START.match, sheet.preamble) if found), 0
    )
    return Axis(start + np.arange(len(sheet.rows), dtype=float), start > 0, (), "one row a day")


def _column(sheet: Table, axis: Axis, wanted: str | None) -> int:
    if wanted:
        return timeaxis.named_column(sheet, axis, wanted, "exposure_column")
    found = timeaxis.value_columns(sheet, axis)
    found = [index for index in found if CONCENTRATION.search(sheet.description(index))] or found
    found = [index for index in found if not NOT_THE_WATER.search(sheet.description(index))] or found
    if len(found) != 1:
        options = ", ".join(map(sheet.label, found[:12])) or "none"
        raise InputError(f"expected one column of concentrations, found {options}; set exposure_column", sheet.at())
    return found[0]


def _conversion(sheet: Table, index: int, wanted: str | None, notices: list[str]) -> tuple[float, str]:
    """The factor into the parameters' unit, and that unit in words."""
    units = concentration.find(sheet.description(index))
    stated = split_unit(sheet.heading[index])[1] or sheet.heading[index]
    if not units and "/" in stated and stated != wanted:
        raise InputError(f"the concentration has the unit {quoted(stated)}; expected one such as ug/L", sheet.at())
    units = units or concentration.find("\n".join(sheet.preamble))
    if len(units) > 1:
        raise InputError(
            f"the file names the units {' and '.join(units)}; put the right one in the column's heading", sheet.at()
        )
    if not units:
        notices.append(
            f"{sheet.document.at()}: states no unit; taken to be in that of the parameters ({wanted or 'not named'})"
        )
        return 1.0, "no unit stated"
    if wanted is None:
        raise InputError(
            f"the profile is in {units[0]}; expected the key unit in toxicant.txt, to convert it", sheet.at()
        )
    return concentration.factor(units[0], wanted, sheet.at()), f"{units[0]}, converted to {wanted}"


def read(document: Document, hints: Hints, unit: str | None, column: str | None, substance: str | None) -> Profile:
    if toxswa.recognises(document):
        sheet, column = toxswa.as_table(document, hints, substance, column), None
    else:
        sheet = table.read(document, hints, paired=True)
    axis, notices = _axis(sheet), list(sheet.notices)
    index = _column(sheet, axis, column)
    factor, unit_words = _conversion(sheet, index, unit, notices)
    times, values = axis.times, sheet.numbers(index, "the concentration")
    for row in np.flatnonzero(~((values >= 0) & (values * factor <= 1e15)))[:1]:
        cause = "a negative number" if values[row] < 0 else "missing" if np.isnan(values[row]) else "too large"
        raise InputError(
            f"the concentration is {cause} ({quoted(sheet.rows[row][index])}); expected 0 or more", sheet.at(row)
        )
    for row in np.flatnonzero(np.diff(times) < 0)[:1] + 1:
        found = " after ".join(quoted(" ".join(sheet.rows[each][n] for n in axis.columns)) for each in (row, row - 1))
        raise InputError(f"time runs backwards: found {found}; expected rising times", sheet.at(row))
    if times[0] < 0 or times[-1] - times[0] > 4 * limits.DAYS or (len(times) > 1 and times[-1] == times[0]):
        raise InputError(
            f"the times run from {times[0]:g} to {times[-1]:g}; expected a span of days from 0 on", sheet.at(0)
        )
    peak, values = int(np.argmax(values)), values * factor
    description = [
        sheet.layout,
        f"concentration in {sheet.label(index)}, {unit_words}",
        f"{axis.description}: {len(times)} points, "
        f"{day_name(times[0], axis.dated)} to {day_name(times[-1], axis.dated)}",
        f"max {values[peak]:.4g} at {day_name(times[peak], axis.dated)}",
    ]
    return Profile(times, values, axis.dated, sheet.at(-1), description, notices)


def constant(value: float) -> Exposure:
    return Exposure(np.array([0.0, 4.0 * limits.DAYS]), np.full(2, value))


def for_run(
    profile: Profile, toxicant: Toxicant, days: int, start: date | None, repeat: bool, notices: list[str]
) -> Exposure:
    if len(profile.times) == 1:
        return constant(profile.values[0])
    source, origin = Place(profile.end.source), math.floor(profile.times[0]) if profile.dated else 0
    times, values = np.round(profile.times - origin, 9), profile.values
    # A year of hourly or daily values ends one step before midnight; its last value holds until then.
    step = np.median(np.diff(times))
    whole = math.floor(times[-1]) + 1
    if whole - times[-1] <= step * 1.1 and (times[-1] % 1 or (profile.dated and step == 1)):
        times, values = np.r_[times, whole], np.r_[values, values[-1]]
    if times[0] > 0:
        notices.append(f"{source}: the profile begins at {times[0]:g} d; the water is taken as clean before")
        times, values = np.r_[0, times[0], times], np.r_[0, 0, values]
    start = toxicant.exposure_start_date or start
    entered = start.toordinal() - origin if start and profile.dated else 0
    if not 0 <= entered < times[-1]:
        span = f"{day_name(origin, True)} to {day_name(profile.times[-1], True)}"
        raise InputError(
            f"the profile runs from {span}, not on {start}; set exposure_start_date to a date within it", source
        )
    if profile.dated:
        notices.append(f"{source}: the profile is entered at {day_name(origin + entered, True)} (exposure_start_date)")
    exposure = Exposure(times, values, entered, repeat)
    needed = min(days - toxicant.exposure_delay, toxicant.exposure_duration or math.inf)
    if exposure.days < needed:
        raise InputError(
            f"the profile covers {exposure.days:g} days; expected {needed:g}. Extend it, lower days, set "
            "exposure_duration for clean water after it, or set repeat_series = yes",
            profile.end,
        )
    if len(times) * needed / times[-1] > limits.PROFILE_POINTS:
        raise InputError(
            f"repeated for the run, the profile exceeds the limit of {limits.PROFILE_POINTS:,} points", source
        )
    return exposure
