"""The Delphi program's exposure.txt: a row for each day or hour, whose value holds until the next."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ...config.toxicant import Toxicant
from ...errors import InputError, quoted
from ..decoding import describer, reader
from ..decoding.hints import Hints
from ..decoding.table import Table
from ..decoding.text import Document
from ..series import axis as axes
from ..series import exposure, toxswa
from ..series.clocks import DAYS, Axis
from ..series.exposure import Profile
from . import headings

HOURS = 24
ROUNDED_HOUR = 0.15  # an hour that is written as a day with two decimals is this far off


def has_its_heading(document: Document) -> bool:
    heading = headings.without_empty_end(next(iter(headings.top_rows(document)), []))
    return (
        len(heading) in (2, 3)
        and any(headings.says(cell, "day", "date", "hour") for cell in heading)
        and any(headings.says(cell, "concentration", "conc") and "[" in cell for cell in heading)
    )


def goes_with_a_table(document: Document) -> bool:
    """Whether this is the program's exposure, where the toxicant is one of its tables."""
    has_its_name = PurePath(document.name).name.lower() == "exposure.txt"
    return has_its_heading(document) or (has_its_name and not toxswa.recognises(document))


def _hours(axis: Axis) -> np.ndarray:
    """Each row's time in hours. A day that stands in 24 rows has one for each hour."""
    hours = axis.times * HOURS
    hours = np.where(np.abs(hours - np.round(hours)) < ROUNDED_HOUR, np.round(hours), hours)
    if len(hours) >= HOURS and np.ptp(hours[:HOURS]) == 0:
        hours = hours + np.arange(len(hours)) % HOURS
    if axis.kind == DAYS and len(hours) > 1:  # the count of days begins again with each year
        year = hours[:-1] + (hours[1] - hours[0]) - hours[0]
        is_new_year = (hours[1:] == hours[0]) & np.isin(year, [365 * HOURS, 366 * HOURS])
        hours = hours + np.r_[0, np.cumsum(np.where(is_new_year, year, 0))]
    return hours


def _steps(table: Table, axis: Axis) -> tuple[np.ndarray, int]:
    """The hour at which each row begins to hold, and for how many hours it does."""
    hours = _hours(axis)
    step = 1 if len(hours) > 1 and hours[1] - hours[0] == 1 else HOURS
    for row in np.flatnonzero(np.abs(np.diff(hours) - step) > 1e-3)[:1]:
        later, earlier = (quoted(" ".join(table.cells[n][at] for n in axis.columns)) for at in (row + 1, row))
        raise InputError(
            f"found {later} after {earlier}; expected a row for each day or hour, as the Delphi program has. "
            "To join the points of a profile by straight lines, set exposure_steps = no",
            table.at(row + 1),
        )
    if axis.kind != DAYS:
        return hours, step
    clocks = [table.heading[n] for n in axis.columns]
    if not (table.hints.time_unit or any(re.search(r"(?i)\b(d|days?|tage?|h|hours?|stunden?)\b", c) for c in clocks)):
        raise InputError(
            "does not say whether its rows are days or hours; set time_unit to exposure:d or exposure:h", table.at()
        )
    # The run's first day or hour may be called 0 or 1, and so may the first hour of a day.
    counts_days = step == HOURS or len(clocks) > 1 or not re.search(r"(?i)\b(h|hours?|stunden?)\b", clocks[0])
    is_the_start = hours[0] <= (HOURS + 1 if counts_days else 1)
    return hours - (hours[0] if is_the_start else step), step


def read(document: Document, hints: Hints, toxicant: Toxicant) -> Profile:
    if toxswa.recognises(document):
        raise InputError("is TOXSWA's output, whose points are joined by lines; set exposure_steps = no", document.at())
    table = reader.read(document, hints, paired=True)
    axis = axes.find(table, describer.describe(table), True, None)
    if axis is None or axis.ends is not None:
        raise InputError("expected a column of days, hours or dates, and one of concentrations", table.at())
    starts, step = _steps(table, axis)
    profile = exposure.of_table(table, axis._replace(times=starts / HOURS), toxicant, toxicant.exposure_column)
    ends = np.r_[profile.times[1:], (starts[-1] + step) / HOURS]
    if table.document.lines[-1].strip() and profile.values[-1] > 0:
        place = table.at(len(table) - 1)
        profile.table.notices.append(f"{place}: this last line has no line end; if the file was cut, so was its number")
    held = "day" if step == HOURS else "hour"
    if axis.kind == DAYS:
        held += ", and the days here count from 0"
    return replace(
        profile,
        times=np.column_stack([profile.times, ends]).ravel(),
        values=np.repeat(profile.values, 2),
        line=f"{profile.line}; each value holds for its whole {held}",
        states_its_end=True,
    )
