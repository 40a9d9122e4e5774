"""The population on day 0."""

import math

import numpy as np

from ...arithmetic import erfc, log
from ...compiled import ONE, Record, inline, kernel
from ...deb.parameters import Deb
from ...deb.rates import acceleration_factor, rates
from ...deb.solver import develop
from ...deb.stages import ADULT, budget_of, invested, threshold
from .. import chance
from ..state import choice

AS_EGGS = choice("start_stage", "egg")
NEARLY_GROWN = 0.99  # of its own ultimate length: where a weak founder stops that cannot reach its drawn length


@kernel
def scatter(clutches: np.ndarray, cell_count: int, egg: Record, used: Record, rules: Record, today: Record) -> None:
    """Put each founder into a random habitat cell. Those of a cell form a clutch, due at once or as new eggs."""
    stream = chance.combine(today.key, chance.PLACE)
    for c in range(cell_count):
        clutches[c].id, clutches[c].cell = chance.combine(today.key ^ stream, c), c
        clutches[c].e, clutches[c].L_b, clutches[c].tolerant = egg.e, egg.L_b, 1.0
        clutches[c].wait = egg.a_b if rules.start_stage == AS_EGGS else 0.0
    for founder in range(int(rules.founders)):
        clutches[chance.as_index(chance.combine(stream, founder), cell_count)].eggs += 1
    used.clutches = cell_count


@inline
def _share_above(length: float, rules: Record) -> float:
    return 0.5 * erfc((length - rules.length_mean) / (rules.length_sd * math.sqrt(2.0)))


@kernel
def starting_length(u: float, rules: Record) -> float:
    """The quantile `u` of the truncated normal distribution of physical lengths."""
    if rules.length_sd == 0.0:
        return rules.length_mean
    low, high = rules.length_min, rules.length_mean + 8.0 * rules.length_sd
    if rules.length_max < high:
        high = rules.length_max
    wanted = (1.0 - u) * _share_above(low, rules) + u * _share_above(high, rules)
    for _ in range(24):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if _share_above(middle, rules) > wanted else (low, middle)
    return 0.5 * (low + high)


@kernel
def grow_to_length(block: Record, scratch: Record, deb: Deb, rules: Record) -> None:
    """Grow each founder at f = 1 to its drawn length, or until it is ready to pupate."""
    if rules.length_sd == 0.0 and rules.length_mean * rules.del_M <= deb.L_b:
        return
    bodies, work, wanted = block.bodies, scratch.work, scratch.dawn_L
    for i in range(block.count):
        wanted[i] = rules.del_M * starting_length(chance.uniform(block.id[i], chance.LENGTH), rules)
        work.f[i] = work.upkeep[i] = work.growth_cost[i] = 1.0
    for _ in range(200):
        growing = False
        for i in range(block.count):
            L, W, stage = bodies.L[i], invested(bodies, i), bodies.stage[i]
            budget = budget_of(deb, bodies, i, ONE, ONE, ONE)
            dL = rates(deb, budget, bodies.E[i], L, W)[1]
            ultimate = acceleration_factor(budget, L) * (deb.kap * bodies.p_Am[i] - deb.p_T) / deb.p_M
            goal = min(wanted[i], NEARLY_GROWN * ultimate)
            ready = stage == ADULT and threshold(deb, stage, L) * 0.9999 <= W
            # Growth is never faster than exponential, so this time cannot overshoot.
            work.time[i] = log(goal / L) * L / dL if goal > L * 1.00001 and dL > 0.0 and not ready else 0.0
            growing |= work.time[i] > 0.0
        if not growing:
            return
        develop(deb, bodies, block.count, work, np.int64(ADULT))
