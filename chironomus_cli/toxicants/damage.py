"""Damage, dD/dt = k_d·(C - D), solved exactly for a concentration that is linear between points."""

from typing import NamedTuple

import numpy as np

from ..arithmetic import exp, expm1, interpolate, log1p
from ..compiled import entry, inline


class Course(NamedTuple):
    """Damage from 0, at points between which it only rises or only falls. `rate` is k_d after each but the last."""

    time: np.ndarray
    concentration: np.ndarray
    damage: np.ndarray
    rate: np.ndarray


def _advance(C_start: np.ndarray, C_end: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """After x = k_d·time, D is `kept`·D + `gained`."""
    taken = -expm1(-x)
    lag = np.where(x > 1e-4, 1 - taken / np.maximum(x, 1e-4), x / 2 - x * x / 6)
    return exp(-x), C_start * taken + (C_end - C_start) * lag


@inline
def after(damage: float, C_start: float, C_end: float, x: float) -> float:
    """`_advance` for one number, in compiled code."""
    taken = -expm1(-x)
    lag = 1 - taken / x if x > 1e-4 else x / 2 - x * x / 6
    return exp(-x) * damage + C_start * taken + (C_end - C_start) * lag


@entry(announced=False)
def _accumulate(kept: np.ndarray, gained: np.ndarray, damage: np.ndarray) -> None:
    for n in range(len(kept)):
        damage[n + 1] = kept[n] * damage[n] + gained[n]


def with_points(time: np.ndarray, values: np.ndarray, further: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same line with points at these further times."""
    further = np.setdiff1d(further, time)
    places = np.searchsorted(time, further)
    return np.insert(time, places, further), np.insert(values, places, interpolate(further, time, values))


def course(time: np.ndarray, C: np.ndarray, rate: np.ndarray | float) -> Course:
    rate, span, D = np.broadcast_to(rate, len(time) - 1), np.diff(time), np.zeros(len(time))
    _accumulate(*_advance(C[:-1], C[1:], rate * span), D)
    # Damage turns where it meets the concentration, which may be between two points.
    n = np.flatnonzero((np.sign(C - D)[:-1] * np.sign(C - D)[1:] < 0) & (span > 0) & (C[:-1] != C[1:]))
    slope = (C[n + 1] - C[n]) / span[n]
    turn = np.minimum(log1p(np.maximum(rate[n] * (D[n] - C[n]) / slope, 0)) / rate[n], span[n])
    meeting, when = C[n] + slope * turn, np.minimum(time[n] + turn, time[n + 1])
    return Course(
        *(np.insert(old, n + 1, new) for old, new in ((time, when), (C, meeting), (D, meeting), (rate, rate[n])))
    )


def excess(of: Course, threshold: float) -> np.ndarray:
    """The integral of max(0, D - threshold) between each point and the next."""
    time, C, D, rate = of
    span, above = np.diff(time), threshold < D
    area = np.where(above[:-1] & above[1:], ((C[:-1] + C[1:]) / 2 - threshold) * span - np.diff(D) / rate, 0.0)
    n = np.flatnonzero((above[:-1] != above[1:]) & (span > 0))
    rises, part, width = above[n + 1], np.full(len(n), 0.5), 0.5
    for _ in range(18):  # bisection; the area's error is the square of what is left
        width /= 2
        C_then = C[n] + (C[n + 1] - C[n]) * part
        kept, gained = _advance(C[n], C_then, rate[n] * span[n] * part)
        D_then, tried = kept * D[n] + gained, part
        part = part + np.where((D_then > threshold) == rises, -width, width)
    end, length = np.where(rises, n + 1, n), np.where(rises, 1 - tried, tried) * span[n]
    area[n] = ((C_then + C[end]) / 2 - threshold) * length - np.where(rises, 1, -1) * (D[end] - D_then) / rate[n]
    return np.maximum(area, 0.0)
