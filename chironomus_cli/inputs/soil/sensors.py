"""The readings of each quantity and depth, as a value for each listed day and layer."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...config import limits
from ...errors import InputError
from ...numerics.arithmetic import interpolate
from ..decoding.table import Table
from ..series import daily, recurring
from ..series.clocks import Axis
from .columns import KINDS

DAILY = 0.8  # a table in which this share of the steps is one day is a record of every day


class Gap(NamedTuple):
    what: str  # the quantity and its depth
    first: int  # position among the listed days
    last: int
    days: int  # that no reading stands for
    row: int  # of the table, at or after its start


def is_daily(days: np.ndarray) -> bool:
    return len(days) > 3 and int(np.count_nonzero(np.diff(days) == 1)) >= DAILY * (len(days) - 2)


def listed_days(table: Table, axis: Axis, readings: list[np.ndarray]) -> np.ndarray:
    """Every day of a station's record, from when all quantities are measured; else the days that have a row."""
    times = np.floor(axis.times)
    for row in np.flatnonzero((times < 0) | (times - times.min() > limits.DAYS))[:1]:
        cause = f"the day is {times[row]:g}; expected 0 or more, within {limits.DAYS:,} days of the first"
        raise InputError(cause, table.at(row))
    days = np.unique(times).astype(int)
    if axis.ends is not None and (axis.ends - axis.times).max() >= 1:
        between = np.unique(axis.times)[1:] - np.unique(axis.ends)[:-1]
        if ((between < 0) | (between > 1)).any():
            cause = "its periods do not follow one another; expected each to begin as the last ends"
            raise InputError(f"{cause}, or columns = day:COLUMN to take their starts", table.at())
    has_hours = len(np.unique(axis.times)) > 1.5 * len(days)
    if not (has_hours or (axis.dated and is_daily(days))):
        return days
    known = [times[~np.isnan(reading)] for reading in readings if axis.dated]
    first = max((each.min() for each in known), default=days[0])
    last = min((each.max() for each in known), default=days[-1])
    return np.arange(first, last + 1, dtype=int) if first <= last else np.arange(days[0], days[-1] + 1)


def _by_day(table: Table, axis: Axis, rows: np.ndarray, values: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The days on which these rows have a value, and their means. Litter adds up."""
    own = replace(table, lines=table.lines[rows]), axis._replace(times=axis.times[rows])
    seconds, values = recurring.one_value_a_time(*own, values[rows], KINDS[name].unit)
    days = seconds // 86400
    means = np.bincount(days - days[0], values) if name == "litter" else daily.daily_means(seconds, values)
    return np.unique(days), means[np.unique(days) - days[0]]


def _gaps(days: np.ndarray, known: np.ndarray, what: str, rows: np.ndarray) -> list[Gap]:
    """`known` are the days with a reading, and `rows` has one of the table for each listed day."""
    edges = np.flatnonzero(np.diff(np.r_[False, ~np.isin(days, known), False]))
    gaps = []
    for first, end in zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        before = days[first - 1] if first else days[0] - 1
        after = days[end] if end < len(days) else days[-1] + 1
        gaps.append(Gap(what, first, end - 1, int(after - before - 1), int(rows[first])))
    return gaps


def on_days(
    table: Table, axis: Axis, days: np.ndarray, depths: np.ndarray, name: str, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[Gap]]:
    """The depths at which a quantity has readings, its values as [day, depth], and the gaps that were filled."""
    present = np.flatnonzero(~np.isnan(values))
    present = present[np.argsort(depths[present], kind="stable")]
    own, firsts = np.unique(depths[present], return_index=True)
    filled, gaps = np.zeros((len(days), len(own))), []
    written, first_rows = np.unique(np.floor(axis.times), return_index=True)
    first_rows = first_rows[np.searchsorted(written, days)]
    for n, rows in enumerate(np.split(present, firsts[1:])):
        known, means = _by_day(table, axis, rows, values, name)
        filled[:, n] = 0.0 if name == "litter" else interpolate(days, known, means)
        filled[np.isin(days, known), n] = means[np.isin(known, days)]
        gaps += (
            _gaps(days, known, name + (f" at {own[n]:g} cm" if depths.any() else ""), first_rows)
            if name != "litter"
            else []
        )
    return own, filled, gaps
