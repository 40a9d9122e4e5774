"""The damage of a cohort's animals over one step, and what it does to them."""

import numpy as np

from ....numerics.arithmetic import exp
from ....numerics.compiled import ONE, Record, inline, kernel, real
from ....toxicants import damage, effects
from ....toxicants.damage import CONCENTRATION, DAMAGE, TIME
from ....toxicants.feedbacks import rate_and_gain
from ..deb.rates import rates, size_factor
from ..deb.stages import budget_of, feeds, invested, share_to_buffer
from .records import Plan, Room


@kernel
def has_feedbacks(plan: Plan) -> bool:
    on = plan.feedbacks
    return on.uptake + on.elimination + on.growth + on.reproduction > 0.0


@kernel
def solve_shared_damage(plan: Plan, room: Room, treatment: Record, parameters: Record) -> None:
    """Without feedbacks all animals have the same damage. It is solved once, for the factor 1."""
    first, last = plan.steps[treatment.first_step].first, plan.steps[treatment.end_step - 1].last
    warmth, k_d = 0.0, parameters.k_d
    for n in range(treatment.first_step, treatment.end_step):
        step = plan.steps[n]
        if step.warmth != warmth:
            warmth, k_d = step.warmth, min(max(parameters.k_d * exp(parameters.T_A_kd * step.warmth), 1e-8), 1e8)
        for point in range(step.first, step.last):
            room.rates[point - first] = k_d
    damage.follow(plan.time[first : last + 1], plan.concentration[first : last + 1], room.rates, room.course)


@kernel
def _shared_excess(room: Room, first: int, last: int, threshold: float) -> float:
    """The integral of max(0, damage − threshold) between these points of the treatment."""
    course, area = room.course, 0.0
    for row in range(2 * first, 2 * last):
        before, after = course[row, DAMAGE], course[row + 1, DAMAGE]
        if max(before, after) > threshold:
            C_start, C_end = course[row, CONCENTRATION], course[row + 1, CONCENTRATION]
            span = course[row + 1, TIME] - course[row, TIME]
            area += damage.excess_over(before, after, C_start, C_end, room.rates[row // 2], span, threshold)
    return area


@inline
def size_of(plan: Plan, room: Room, i: int, span: float, pace: float) -> float:
    """The factor of the size rule, at the middle of the step."""
    if not plan.threshold_scales_with_length:
        return 1.0
    bodies, growth = room.bodies[0], 0.5 * span * pace * _growth(plan, room, i)
    return size_factor(plan.deb, bodies.p_Am[i], bodies.L[i] * max(1.0 + growth, 0.5))


@inline
def _growth(plan: Plan, room: Room, i: int) -> float:
    """(dL/dt) / L at T_ref."""
    bodies, work = room.bodies[0], room.work[0]
    budget = budget_of(plan.deb, bodies, i, ONE, work.upkeep[i], work.growth_cost[i])
    return rates(plan.deb, budget, bodies.E[i], bodies.L[i], invested(bodies, i))[1] / bodies.L[i]


@kernel
def _foresee_shared(plan: Plan, room: Room, step: Record, origin: int, parameters: Record) -> None:
    cohort, bodies, factor = room.cohort[0], room.bodies[0], parameters.factor
    first, last, span = step.first - origin, step.last - origin, plan.time[step.last] - plan.time[step.first]
    least, peak = np.inf, 0.0
    for row in range(2 * first, 2 * last + 1):
        least, peak = min(least, factor * room.course[row, DAMAGE]), max(peak, factor * room.course[row, DAMAGE])
    stress = 0.0
    if peak > parameters.c_0:
        stress = factor * _shared_excess(room, first, last, parameters.c_0 / factor) / (span * parameters.c_T)
    area = factor * _shared_excess(room, first, last, 0.0) if plan.threshold_scales_with_length else 0.0
    threshold, excess = -1.0, 0.0
    for i in range(plan.animals):
        cohort.damage[i], cohort.stress[i] = factor * room.course[2 * last, DAMAGE], stress
        if feeds(bodies.stage[i]) and peak > 0.0 and (plan.threshold_scales_with_length or threshold < 0.0):
            threshold = parameters.m_w * size_of(plan, room, i, span, step.pace)
            if plan.is_IT:
                excess = peak / threshold
            elif plan.threshold_scales_with_length and least > threshold:
                excess = area - threshold * span
            else:
                excess = factor * _shared_excess(room, first, last, threshold / factor) if peak > threshold else 0.0
        cohort.excess[i] = excess


@kernel
def _foresee_own(plan: Plan, room: Room, step: Record, origin: int, parameters: Record, i: int) -> None:
    """With feedbacks. The growth rate at the start of the step stands for all of it."""
    cohort, bodies, work, deb = room.cohort[0], room.bodies[0], room.work[0], plan.deb
    D, span = cohort.damage[i], plan.time[step.last] - plan.time[step.first]
    if not feeds(bodies.stage[i]):  # a pupa keeps its damage
        cohort.stress[i] = max(D - parameters.c_0, 0.0) / parameters.c_T
        return
    growth, egg_loss = _growth(plan, room, i) * step.pace, 0.0
    if not plan.emerges:
        to_buffer = share_to_buffer(deb, bodies, i, work.upkeep[i], work.growth_cost[i])
        egg_loss = to_buffer * step.pace * plan.egg_yield * cohort.egg_share[i]
    length = bodies.L[i] * exp(0.5 * span * growth) / (deb.kap * deb.p_Am / deb.p_M)
    rate, gain = rate_and_gain(plan.feedbacks, room.rates[step.first - origin], length, growth, egg_loss)
    threshold = parameters.m_w * size_of(plan, room, i, span, step.pace)
    stress, excess, peak = 0.0, 0.0, D
    for point in range(step.first, step.last):
        part = plan.time[point + 1] - plan.time[point]
        C_start = gain * parameters.factor * plan.concentration[point]
        C_end = gain * parameters.factor * plan.concentration[point + 1]
        before, D = D, damage.after(D, C_start, C_end, rate * part)
        stress += damage.excess_over(before, D, C_start, C_end, rate, part, parameters.c_0)
        excess += damage.excess_over(before, D, C_start, C_end, rate, part, threshold)
        peak = max(peak, D)
    cohort.damage[i], cohort.stress[i] = D, stress / (span * parameters.c_T)
    cohort.excess[i] = peak / threshold if plan.is_IT else excess


@kernel
def foresee(plan: Plan, room: Room, step: Record, origin: int, parameters: Record) -> None:
    """Fill in each animal's damage at the end of the step, its mean stress with what that does, and its `excess`.

    That is the integral of the damage above its threshold under SD, and the highest damage over the threshold under IT.
    `origin` is the treatment's first point.
    """
    if has_feedbacks(plan):
        for i in range(plan.animals):
            _foresee_own(plan, room, step, origin, parameters, i)
    else:
        _foresee_shared(plan, room, step, origin, parameters)
    cohort, work, acts_on_eggs = (
        room.cohort[0],
        room.work[0],
        plan.modes.reproduction + plan.modes.egg_cost + plan.modes.egg_hazard,
    )
    for i in range(plan.animals):
        cohort.stress[i] = stress = min(cohort.stress[i], effects.MOST_STRESS)
        gain, work.upkeep[i], work.growth_cost[i] = effects.stressed_budget(plan.modes, real(stress))
        work.f[i] = parameters.f * gain
        if acts_on_eggs:
            at_dusk = min(max(cohort.damage[i] - parameters.c_0, 0.0) / parameters.c_T, effects.MOST_STRESS)
            cohort.egg_share[i] = effects.eggs_left(plan.modes, real(stress))
            cohort.dusk_egg_share[i] = effects.eggs_left(plan.modes, real(at_dusk))


@kernel
def suffer(plan: Plan, cohort: Record, i: int, parameters: Record, share_fed: float) -> None:
    """Only the feeding stages are at risk, so a larva that pupates within the step takes a share of it."""
    if plan.is_IT:
        cohort.hazard[i] += share_fed * max(cohort.excess[i] - cohort.hazard[i], 0.0)
    else:
        cohort.hazard[i] += share_fed * parameters.strength * cohort.excess[i]


@kernel
def spared(plan: Plan, cohort: Record, i: int, parameters: Record) -> float:
    """The chance that the toxicant has not killed this animal."""
    if plan.is_IT:
        return effects.tolerant_share(cohort.hazard[i], 1.0, parameters.strength)
    return exp(-cohort.hazard[i])
