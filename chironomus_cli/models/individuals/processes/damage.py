"""Damage D follows the concentration C as dD/dt = k_d·(C − D), from the moment an egg is laid."""

from typing import TYPE_CHECKING

import numpy as np

from ....arithmetic import exp
from ....compiled import ZERO, Record, inline, kernel, real
from ....vectors import padded, select
from ..process import TOXICANTS, Process
from ..world import Scope, Turn
from .exposure import acts

if TYPE_CHECKING:
    from ..setup import Draft


PROCESS = Process(__doc__, when=lambda scenario: acts(scenario, "survival", "sublethal"), source=TOXICANTS)
PROCESS.fields("rules", "f8", "has_damage")
PROCESS.fields("clutch", "f8", "lag")
PROCESS.fields("scratch", "f4", "threshold excess")
LAG = PROCESS.state("lag", "f4")


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    draft.rules["has_damage"] = True


@kernel
def lag_at_dusk(points: np.ndarray, day: Record, time_left: float) -> float:
    """Of an egg laid `time_left` days before dusk."""
    moment, p = points[day.last].time - min(time_left, 1.0), day.last
    while p > day.first + 1 and points[p - 1].time > moment:
        p -= 1
    early, late = points[p - 1], points[p]
    weight = min(max((late.time - moment) / (late.time - early.time + 1e-300), 0.0), 1.0)
    return (late.damage + weight * (early.damage - late.damage)) * exp(-day.rate * time_left)


@inline
def _excess_by_points(points: np.ndarray, day: Record, lag: float, threshold: float) -> float:
    area, before = 0.0, points[day.first].damage - lag - threshold
    for p in range(np.uint64(day.first), np.uint64(day.last)):
        point = points[p + np.uint64(1)]
        after, span = point.damage - lag * point.fading - threshold, point.time - points[p].time
        if span > 0.0:
            top = max(before, after, 0.0)
            area += span * (before + after if min(before, after) >= 0.0 else top * top / (abs(before - after) + 1e-300))
            before = after
    return 0.5 * area


@kernel
def mean_excess(block: Record, lags: np.ndarray, scratch: Record, points: np.ndarray, day: Record) -> None:
    """Fill `scratch.excess` with the day's mean of max(0, damage - `scratch.threshold`).

    For most, damage stays on one side of the threshold all day. Only the others are followed point by point.
    """
    least, most, mean, fading, mean_fading = day.least, day.most, day.mean, day.fading, day.mean_fading
    for i in range(padded(block.count)):
        lag, threshold = lags[i], scratch.threshold[i]
        always, never = least - lag > threshold, most - lag * fading <= threshold
        scratch.excess[i] = max(mean - lag * mean_fading - threshold, ZERO) if always else ZERO
        scratch.flag[i] = not (always | never)
    lag, threshold, found = real(-1), ZERO, 0.0
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        if lags[i] != lag or scratch.threshold[i] != threshold:  # those of one cohort are often alike
            lag, threshold = lags[i], scratch.threshold[i]
            found = _excess_by_points(points, day, lag, threshold)
        scratch.excess[i] = found


@PROCESS.kernel
def begin_damage(scope: Scope) -> None:
    """The lag of the new clutches begins. That of the others fades, and a hatchling's fades with the larvae's."""
    clutches, today = scope.world.clutches, scope.today
    for c in range(scope.first):
        clutches[c].lag *= today.damage.fading
    for c in range(scope.first, scope.last):
        clutches[c].lag = lag_at_dusk(scope.world.points, today.damage, clutches[c].age / today.correction)


@PROCESS.kernel
def fade(turn: Turn) -> None:
    lags, fading = LAG(turn.block, turn.rules), turn.today.damage.fading
    for i in range(padded(turn.block.count)):
        lags[i] *= fading
