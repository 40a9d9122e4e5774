"""Each individual's size or growth acts on its damage, as damage_feedbacks says.

Uptake and elimination are multiplied by L_m / L, and growth dilutes. An egg exchanges as a newborn would, and a pupa
keeps the damage that it had as a larva.
"""

from typing import TYPE_CHECKING

import numpy as np

from ....compiled import ONE, Record, inline, kernel
from ....toxicants import damage, effects
from ....toxicants.feedbacks import Feedbacks, rate_and_gain
from ..deb.rates import rates
from ..deb.stages import budget_of, feeds, invested
from ..process import Process
from ..world import Turn
from . import lethal
from .damage import LAG
from .exposure import POINT, acts, has_feedbacks
from .stress import STRESS

if TYPE_CHECKING:
    from ..setup import Draft

PROCESS = Process(__doc__, when=has_feedbacks, source="The feedbacks on damage of DEBtox2019 (Jager 2020)")
PROCESS.fields("rules", "f8", "has_feedbacks kills on_uptake on_elimination on_growth")
PROCESS.fields("day", "i8", "first_point last_point")  # in `World.points`
PROCESS.fields("day", "f8", "k_d")
DAMAGE = PROCESS.state("own_damage", "f4")

PARTS_OF_A_DAY = 4  # within each, an individual's length counts as constant
PARTS_ON_A_SLOPE = 12  # where the concentration changes; damage is taken not to turn within one


def _points(time: np.ndarray, C: np.ndarray, days: int) -> np.ndarray:
    grid = np.arange(days * PARTS_ON_A_SLOPE + 1)
    span = np.minimum(np.searchsorted(time, grid / PARTS_ON_A_SLOPE, "right"), len(time) - 1)
    is_needed = (C[span] != C[span - 1]) | (grid % (PARTS_ON_A_SLOPE // PARTS_OF_A_DAY) == 0)
    time, C = damage.with_points(time, C, grid[is_needed] / PARTS_ON_A_SLOPE)
    points = np.zeros(len(time), POINT)
    points["time"], points["concentration"] = time, C
    return points


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    scenario, rules, run = draft.scenario, draft.rules, draft.days[1:-1]
    assert scenario.toxicant and scenario.exposure
    rules["has_feedbacks"], rules["kills"] = True, acts(scenario, "survival")
    rules["on_uptake"], rules["on_elimination"], rules["on_growth"] = Feedbacks.of(scenario.toxicant)
    points = _points(*scenario.exposure.for_run(scenario.toxicant, len(run)), len(run))
    dawns = len(draft.points) + np.searchsorted(points["time"], np.arange(len(run) + 1))
    run["first_point"], run["last_point"] = dawns[:-1], dawns[1:]
    run["k_d"] = effects.damage_rate(scenario.toxicant, scenario.keys.T_ref, scenario.temperature)
    draft.points = np.concatenate([draft.points, points])


@kernel
def _through_the_day(
    points: np.ndarray, day: Record, feedbacks: Feedbacks, D: float, dawn: float, dusk: float, threshold: float
) -> tuple[float, float]:
    """Damage at dusk, and the day's mean of max(0, damage − threshold). `dawn` and `dusk` are L / L_m."""
    excess = 0.0
    for p in range(day.first_point, day.last_point):
        early, late = points[p], points[p + 1]
        span = late.time - early.time
        if span > 0.0 and (D > 0.0 or early.concentration > 0.0 or late.concentration > 0.0):
            length = dawn + (dusk - dawn) * (early.time + 0.5 * span - (day.number - 1))
            rate, gain = rate_and_gain(feedbacks, day.k_d, length, (dusk - dawn) / length)
            C_early, C_late = gain * early.concentration, gain * late.concentration
            before, D = D, damage.after(D, C_early, C_late, rate * span)
            excess += damage.excess_over(before, D, C_early, C_late, rate, span, threshold)
    return D, excess


@inline
def _follow(turn: Turn, day: Record, i: int, dawn_L: float, dusk_L: float, threshold: float) -> tuple[float, float]:
    rules, deb = turn.rules, turn.deb
    feedbacks = Feedbacks(rules.on_uptake, rules.on_elimination, rules.on_growth)
    L_m, D = np.float64(deb.kap * deb.p_Am / deb.p_M), np.float64(DAMAGE(turn.block, rules)[i])
    return _through_the_day(turn.points, day, feedbacks, D, dawn_L / L_m, dusk_L / L_m, np.float64(threshold))


@PROCESS.kernel
def take_over_from_egg(turn: Turn) -> None:
    block, rules = turn.block, turn.rules
    of_the_oldest_egg = turn.points[turn.today.damage.first].damage
    for i in range(block.count):
        DAMAGE(block, rules)[i] = max(of_the_oldest_egg - LAG(block, rules)[i], 0.0)


@PROCESS.kernel
def foresee_stress(turn: Turn) -> None:
    """The coming day's growth is not known yet, so the growth rate at dawn stands in for it."""
    block, bodies, rules, day = turn.block, turn.block.bodies, turn.rules, turn.ahead
    if not rules.stresses:
        return
    stress = STRESS(block, rules)
    for i in range(block.count):
        excess = max(DAMAGE(block, rules)[i] - rules.c_0, 0.0)
        if feeds(bodies.stage[i]):
            _, upkeep, growth_cost = effects.stressed_budget(turn.modes, stress[i])
            budget, L = budget_of(turn.deb, bodies, i, ONE, upkeep, growth_cost), bodies.L[i]
            growth = rates(turn.deb, budget, bodies.E[i], L, invested(bodies, i))[1] * day.correction * block.span[i]
            excess = _follow(turn, day, i, L, max(L + growth, 0.5 * L), rules.c_0)[1]
        stress[i] = min(excess / rules.c_T, effects.MOST_STRESS)


@PROCESS.kernel
def take_up_damage(turn: Turn) -> None:
    block, bodies, scratch, rules = turn.block, turn.block.bodies, turn.scratch, turn.rules
    if rules.kills:
        lethal.set_thresholds(turn)
    for i in range(block.count):
        scratch.excess[i] = 0.0
        if scratch.work.fed[i] > 0.0:
            dawn_L = scratch.dawn_L[i]
            dusk_L = bodies.L[i] if feeds(bodies.stage[i]) else dawn_L
            threshold = scratch.threshold[i] if rules.kills else np.inf
            DAMAGE(block, rules)[i], scratch.excess[i] = _follow(turn, turn.today, i, dawn_L, dusk_L, threshold)
    if rules.kills:
        lethal.kill_the_overcome(turn)
