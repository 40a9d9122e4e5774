"""Times that come more than once, and periods that follow one another."""

import numpy as np

from ...errors import InputError
from ..decoding.table import Table
from .clocks import Axis

SETTLE = "Set duplicate_times to mean, first or last"


def one_value_a_time(table: Table, axis: Axis, values: np.ndarray, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and values, in order, without the missing ones."""
    rows, rule = np.flatnonzero(~np.isnan(values)), table.hints.duplicate_times
    seconds = np.round(axis.times[rows] * 86400).astype(np.int64)
    if (np.diff(seconds) > 0).all():
        return seconds, values[rows]
    moments, first, group = np.unique(seconds, return_index=True, return_inverse=True)
    chosen = values[rows[first]]
    if rule == "mean":
        chosen = np.bincount(group, values[rows]) / np.bincount(group)
    elif rule == "last":
        chosen = values[rows[::-1][np.unique(seconds[::-1], return_index=True)[1]]]
    elif rule != "first":
        for clash in np.flatnonzero(values[rows] != chosen[group])[:1]:
            row, other = rows[clash], rows[first[group[clash]]]
            raise InputError(
                f"found {values[row]:g} {unit} for the same time as {values[other]:g} {unit} on line "
                f"{table.lines[other]} ({axis.name(axis.times[row])}); expected one value. {SETTLE}",
                table.at(row),
            )
    return moments, chosen


def refuse_stacked(table: Table, axis: Axis, values: np.ndarray) -> None:
    """Series without a label show as long runs of rows that each cover the same period at other times."""
    rows = np.flatnonzero(~np.isnan(values))
    times = axis.times[rows]
    again = np.flatnonzero(np.diff(times) < -np.ptp(times) / 2) + 1
    if len(again) and 4 * (len(again) + 1) <= len(times) and np.count_nonzero(np.diff(times) < 0) == len(again):
        first, second = np.split(times, again)[:2]
        shared = min(first[-1], second[-1]) - max(first[0], second[0])
        is_new = np.count_nonzero(np.isin(second, first)) < len(second) / 2
        if 2 * shared > np.ptp(times) and is_new and table.hints.duplicate_times == "refuse":
            raise InputError(
                "time starts again here, so the table holds several series; pick one with select, or set "
                "duplicate_times = mean to average them",
                table.at(rows[again[0]]),
            )


def are_jumps(times: np.ndarray, values: np.ndarray) -> bool:
    """Whether the rising times that recur are the jumps of one profile, and not several readings at each time."""
    _, first, counts = np.unique(times, return_index=True, return_counts=True)
    if any(
        len(set(values[n : n + count].tolist())) > 2
        for n, count in zip(first[counts > 2], counts[counts > 2], strict=True)
    ):
        return False
    before, after = values[first], values[first + counts - 1]
    if len(first) < 3 or counts[0] == 1 or counts[-1] == 1 or 5 * np.count_nonzero(counts > 1) < 4 * len(first):
        return True
    is_pulse = before[0] == after[-1] == 0 and after[0] > 0 < before[-1]
    return bool(is_pulse or (before == after).all() or (after[:-1] == before[1:]).all())


def periods(table: Table, axis: Axis) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends. Where most periods begin the day after the last one's end, that day belongs to the last."""
    assert axis.ends is not None
    order = np.argsort(axis.times, kind="stable")
    between = axis.times[order][1:] - axis.ends[order][:-1]
    is_whole = not (axis.times % 1).any() and not (axis.ends % 1).any()
    ends = axis.ends + (is_whole and len(between) > 0 and between.min() == np.median(between) == 1)
    for position in np.flatnonzero(between < -1e-6)[:1]:
        cause = f"this period begins before that of line {table.lines[order[position]]} has ended"
        raise InputError(
            f"{cause}; pick one series with select, or one clock with time_column", table.at(order[position + 1])
        )
    return axis.times, ends
