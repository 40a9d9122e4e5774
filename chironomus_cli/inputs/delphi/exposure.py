"""The Delphi program's exposure.txt: a row for each day or hour, whose value holds until the next."""

from dataclasses import replace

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


def recognises(document: Document) -> bool:
    heading = next(iter(headings.top_rows(document)), [])
    heading = headings.without_empty_end(heading)
    return (
        len(heading) in (2, 3)
        and any(headings.says(cell, "day", "date", "hour") for cell in heading)
        and any(headings.says(cell, "concentration") and "[" in cell for cell in heading)
    )


def _whole_hours(axis: Axis) -> np.ndarray:
    """The start of each row in hours. A day that stands in 24 rows has one for each hour."""
    hours = axis.times * HOURS
    if len(hours) >= HOURS and np.ptp(hours[:HOURS]) == 0:
        hours = hours + np.arange(len(hours)) % HOURS
    if axis.kind == DAYS and len(hours) > 1:  # the count of days begins again with each year
        step = hours[1] - hours[0]
        is_new_year = (hours[1:] == hours[0]) & np.isin(hours[:-1] + step - hours[0], [365 * HOURS, 366 * HOURS])
        hours = hours + np.r_[0, np.cumsum(np.where(is_new_year, hours[:-1] + step - hours[0], 0))]
    return hours


def _steps(table: Table, axis: Axis) -> tuple[np.ndarray, float]:
    """The time at which each row begins to hold, and for how long it does, in days."""
    hours = np.round(_whole_hours(axis._replace(times=np.round(axis.times * HOURS, 3) / HOURS)), 3)
    step = 1 if len(hours) > 1 and hours[1] - hours[0] == 1 else HOURS
    for row in np.flatnonzero(np.abs(np.diff(hours) - step) > 0.01)[:1]:
        later, earlier = (quoted(" ".join(table.cells[n][at] for n in axis.columns)) for at in (row + 1, row))
        raise InputError(
            f"found {later} after {earlier}; expected a row for each day or hour, as the Delphi program has. "
            "To join the points of a profile by straight lines, set exposure_steps = no",
            table.at(row + 1),
        )
    if axis.kind == DAYS:  # the first row is the run's first day or hour, whether it is called 0 or 1
        hours = hours - (hours[0] if hours[0] <= HOURS + 1 else step)
    return hours / HOURS, step / HOURS


def read(document: Document, hints: Hints, toxicant: Toxicant) -> Profile:
    if toxswa.recognises(document):
        raise InputError("is TOXSWA's output, whose points are joined by lines; set exposure_steps = no", document.at())
    table = reader.read(document, hints, paired=True)
    axis = axes.find(table, describer.describe(table), True, None)
    if axis is None or axis.ends is not None:
        raise InputError("expected a column of days, hours or dates, and one of concentrations", table.at())
    starts, step = _steps(table, axis)
    profile = exposure.of_table(table, axis._replace(times=starts), toxicant, toxicant.exposure_column)
    ends = np.r_[profile.times[1:], starts[-1] + step]
    held = "day" if step == 1 else "hour"
    if axis.kind == DAYS:
        held += ", and the days here count from 0"
    return replace(
        profile,
        times=np.column_stack([profile.times, ends]).ravel(),
        values=np.repeat(profile.values, 2),
        line=f"{profile.line}; each value holds for its whole {held}",
        states_its_end=True,
    )
