"""Damage, dD/dt = k_d·(C - D), solved exactly for a concentration that is linear between points."""

from typing import NamedTuple

import numpy as np

from ..numerics.arithmetic import exp, expm1, interpolate, log1p
from ..numerics.compiled import entry, inline, kernel


class Course(NamedTuple):
    """Damage from 0, at points between which it only rises or only falls. `rate` is k_d after each but the last."""

    time: np.ndarray
    concentration: np.ndarray
    damage: np.ndarray
    rate: np.ndarray


TIME, CONCENTRATION, DAMAGE = range(3)  # the columns that `follow` fills
TOLERANCE = 5e-4  # `close_course` adds points where a straight line errs by this share
MOST_PARTS = 12


@inline
def _shares(x: float) -> tuple[float, float, float]:
    """After x = k_d·time: what is kept of the damage, and what is taken of a concentration and of its rise."""
    taken = -expm1(-x)
    return exp(-x), taken, 1 - taken / x if x > 1e-4 else x / 2 - x * x / 6


@inline
def after(damage: float, C_start: float, C_end: float, x: float) -> float:
    kept, taken, of_slope = _shares(x)
    return kept * damage + (C_start * taken + (C_end - C_start) * of_slope)


@kernel
def follow(time: np.ndarray, C: np.ndarray, rates: np.ndarray, found: np.ndarray) -> None:
    """Row 2n of `found` gets point n. The next row gets the turn of damage that follows it, or else the same again.

    `rates` has k_d for each span, or one for all. Where time falls, damage starts again from 0.
    """
    D, last_x, kept, taken, of_slope = 0.0, 0.0, 1.0, 0.0, 0.0
    for n in range(len(time)):
        for row in range(2 * n, min(2 * n + 2, len(found))):
            found[row, TIME], found[row, CONCENTRATION], found[row, DAMAGE] = time[n], C[n], D
        if n + 1 == len(time) or time[n + 1] < time[n]:
            D = 0.0
            continue
        span, rate, before = time[n + 1] - time[n], rates[min(n, len(rates) - 1)], D
        if rate * span != last_x:
            last_x, (kept, taken, of_slope) = rate * span, _shares(rate * span)
        D = kept * before + (C[n] * taken + (C[n + 1] - C[n]) * of_slope)
        if span > 0 and C[n] != C[n + 1] and np.sign(C[n] - before) * np.sign(C[n + 1] - D) < 0:
            slope = (C[n + 1] - C[n]) / span  # damage turns where it meets the concentration
            turn = min(log1p(max(rate * (before - C[n]) / slope, 0.0)) / rate, span)
            found[2 * n + 1, TIME] = min(time[n] + turn, time[n + 1])
            found[2 * n + 1, CONCENTRATION] = found[2 * n + 1, DAMAGE] = C[n] + slope * turn


@entry(announced=False)
def solve(time: np.ndarray, C: np.ndarray, rates: np.ndarray, found: np.ndarray) -> None:
    follow(time, C, rates, found)


@kernel
def excess_over(
    before: float, later: float, C_start: float, C_end: float, rate: float, span: float, threshold: float
) -> float:
    """The integral of max(0, D - threshold) over a span in which damage only rises or only falls."""
    if max(before, later) <= threshold or span <= 0.0:
        return 0.0
    if min(before, later) < threshold:  # Newton's steps to the crossing; the area's error is the square of theirs
        low, high, part = 0.0, 1.0, (threshold - before) / (later - before)
        for _ in range(60):
            C, tried = C_start + (C_end - C_start) * part, part
            D = after(before, C_start, C, rate * span * part)
            low, high = (low, part) if (threshold < D) == (later > before) else (part, high)
            part -= (D - threshold) / (rate * span * (C - D))
            if abs(part - tried) < 1e-6 * tried or high - low < 1e-12:
                break
            part = part if low < part < high else 0.5 * (low + high)
        if later > before:
            span, C_start, before = span * (1.0 - tried), C, D
        else:
            span, C_end, later = span * tried, C, D
    return max((0.5 * (C_start + C_end) - threshold) * span - (later - before) / rate, 0.0)


@entry(announced=False)
def _excesses(
    time: np.ndarray, C: np.ndarray, D: np.ndarray, rate: np.ndarray, threshold: float, areas: np.ndarray
) -> None:
    for n in range(len(areas)):
        if max(D[n], D[n + 1]) > threshold:
            areas[n] = excess_over(D[n], D[n + 1], C[n], C[n + 1], rate[n], time[n + 1] - time[n], threshold)


def with_points(time: np.ndarray, values: np.ndarray, further: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same line with points at these further times."""
    further = np.setdiff1d(further, time)
    places = np.searchsorted(time, further)
    return np.insert(time, places, further), np.insert(values, places, interpolate(further, time, values))


def course(time: np.ndarray, C: np.ndarray, rate: np.ndarray | float) -> Course:
    rates, found = np.full(len(time) - 1, rate, float), np.zeros((2 * len(time) - 1, 3))
    solve(np.array(time, float), np.array(C, float), rates, found)
    kept = np.ones(len(found), bool)
    kept[1::2] = (found[1::2, DAMAGE] != found[:-1:2, DAMAGE]) | (found[1::2, TIME] != found[:-1:2, TIME])
    time, C, D = (column[kept] for column in found.T)
    return Course(time, C, D, np.repeat(rates, 2)[kept[:-1]])


def close_course(time: np.ndarray, C: np.ndarray, rates: np.ndarray) -> Course:
    """For daily values of k_d, with points close enough to be joined by straight lines."""

    def solved(time: np.ndarray, C: np.ndarray) -> Course:
        return course(time, C, rates[np.minimum(time[:-1].astype(int), len(rates) - 1)])

    _, C_rough, D, rate = rough = solved(time, C)
    span = np.diff(rough.time)
    error = np.abs(np.diff(C_rough - D)) * rate * span / 8  # from the change of slope within each span
    parts = np.ceil(np.sqrt(error / (TOLERANCE * np.maximum(D[:-1], D[1:]) + 1e-300))).clip(1, MOST_PARTS)
    further = [rough.time[:-1][parts > n] + (span * n / parts)[parts > n] for n in range(1, MOST_PARTS)]
    return solved(*with_points(time, C, np.concatenate(further))) if parts.max() > 1 else rough


def excess(of: Course, threshold: float) -> np.ndarray:
    """The integral of max(0, D - threshold) between each point and the next."""
    _excesses(*of, float(threshold), areas := np.zeros(len(of.rate)))
    return areas
