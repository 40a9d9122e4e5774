"""Lethal and sublethal effects on the feeding stages. `engine/exposure.py` explains the lag."""

import numpy as np

from ...arithmetic import log
from ...compiled import ZERO, Record, inline, kernel, real
from ...deb import effects
from ...deb.parameters import Deb
from ...deb.stages import EMERGED, feeds
from ...vectors import padded, select
from .. import chance
from ..state import POISONED, choice
from ..storage import kill

INDIVIDUAL_TOLERANCE = choice("lethal", "IT")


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
def mean_excess(block: Record, scratch: Record, points: np.ndarray, day: Record) -> None:
    """Fill `scratch.excess` with the day's mean of max(0, damage - `scratch.threshold`).

    For most, damage stays on one side of the threshold all day. Only the others are followed point by point.
    """
    least, most, mean, fading, mean_fading = day.least, day.most, day.mean, day.fading, day.mean_fading
    for i in range(padded(block.count)):
        lag, threshold = block.lag[i], scratch.threshold[i]
        always, never = least - lag > threshold, most - lag * fading <= threshold
        scratch.excess[i] = max(mean - lag * mean_fading - threshold, ZERO) if always else ZERO
        scratch.flag[i] = not (always | never)
    lag, threshold, found = real(-1), ZERO, 0.0
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        if block.lag[i] != lag or scratch.threshold[i] != threshold:  # those of one cohort are often alike
            lag, threshold = block.lag[i], scratch.threshold[i]
            found = _excess_by_points(points, day, lag, threshold)
        scratch.excess[i] = found


@kernel
def draw_tolerance(block: Record, rules: Record) -> None:
    """For life: the threshold under IT, and under SD the summed hazard at which the individual dies."""
    if not rules.kills:
        return
    for i in range(block.count):
        luck = chance.uniform(block.id[i], chance.TOLERANCE)
        by_threshold = rules.lethal == INDIVIDUAL_TOLERANCE
        block.tolerance[i] = effects.tolerance(luck, rules.m_w, rules.shape) if by_threshold else -log(luck)


@kernel
def foresee_stress(block: Record, scratch: Record, points: np.ndarray, rules: Record, day: Record) -> None:
    """Each individual's mean stress over the coming day."""
    if not rules.stresses:
        return
    c_0, per_damage = real(rules.c_0), real(min(1.0 / rules.c_T, 1e20))
    for i in range(padded(block.count)):
        scratch.threshold[i] = c_0
    mean_excess(block, scratch, points, day.damage)
    for i in range(padded(block.count)):
        block.stress[i] = min(scratch.excess[i] * per_damage, effects.MOST_STRESS)


@kernel
def apply_stress(block: Record, work: Record, modes: effects.Modes, rules: Record) -> None:
    if not rules.stresses:
        return
    for i in range(padded(block.count)):
        gain, work.upkeep[i], work.growth_cost[i] = effects.stressed_budget(modes, block.stress[i])
        work.f[i] *= gain


@kernel
def poison(block: Record, scratch: Record, points: np.ndarray, deb: Deb, rules: Record, today: Record) -> None:
    """GUTS, for the part of the day that each individual spent in a feeding stage."""
    bodies, fed, fading = block.bodies, scratch.work.fed, today.damage.fading
    if rules.kills:
        by_threshold, by_size = rules.lethal == INDIVIDUAL_TOLERANCE, rules.threshold_scales_with_length > 0.0
        m_w, killing = real(rules.m_w), ZERO if by_threshold else real(rules.b_w / today.correction)
        for i in range(padded(block.count)):
            dawn_L, dusk_L, own = scratch.dawn_L[i], bodies.L[i], block.tolerance[i]
            size = effects.size_factor(
                deb, bodies.p_Am[i], real(0.5) * (dawn_L + (dusk_L if feeds(bodies.stage[i]) else dawn_L))
            )
            scratch.threshold[i] = (own if by_threshold else m_w) * (min(size, real(1e9)) if by_size else real(1))
        mean_excess(block, scratch, points, today.damage)
        for i in range(padded(block.count)):
            block.tolerance[i] -= killing * scratch.excess[i] * fed[i]
            overcome = (scratch.excess[i] > ZERO) & (by_threshold | (block.tolerance[i] < ZERO))
            dies = overcome & (fed[i] > ZERO) & (bodies.stage[i] <= EMERGED)
            kill(block, i, dies, POISONED)
    if rules.kills or rules.stresses:
        for i in range(padded(block.count)):
            block.lag[i] *= fading
