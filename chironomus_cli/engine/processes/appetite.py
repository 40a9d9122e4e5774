"""Before a day begins, each larva registers with its cell what it could eat that day."""

import numpy as np

from ...compiled import ONE, ZERO, Record, inline, kernel, real
from ...deb.effects import Modes, lowered, stressed_budget
from ...deb.parameters import SHRINK, Deb
from ...deb.rates import mean_surface, rates, starvation_rule
from ...deb.stages import ADULT, approach, budget_of, feeds, invested, threshold
from ...vectors import padded
from .. import storage
from ..state import DEMAND


@inline
def _predict(block: Record, deb: Deb, modes: Modes, stressed: bool, rules: Record, day: Record) -> None:
    """Appetite follows the day's mean surface and ends at pupation; the rates at dawn predict both."""
    bodies, correction = block.bodies, real(day.correction)
    eaten_per_assimilated = real(1.0 / (rules.kap_X * rules.food_factor))
    for i in range(padded(block.count)):
        stage, L, W = bodies.stage[i], bodies.L[i], invested(bodies, i)
        f = upkeep = growth_cost = ONE
        if stressed:
            f = lowered(modes.feeding, block.stress[i])
            _, upkeep, growth_cost = stressed_budget(modes, block.stress[i])
        budget = budget_of(deb, bodies, i, f, upkeep, growth_cost)
        _, dL, dW, _ = rates(deb, budget, bodies.E[i], L, W)
        time = block.span[i] * correction
        gap, speed = threshold(deb, stage, L) - W, approach(deb, stage, L, dL, dW)
        if (stage == ADULT) & (speed * time > gap):
            time = max(gap / speed, ZERO)
        joules = budget.intake * mean_surface(budget, L, dL * time) * time * eaten_per_assimilated
        block.intake[i] = joules if feeds(stage) else ZERO


@kernel
def register_appetite(block: Record, tally: np.ndarray, deb: Deb, modes: Modes, rules: Record, day: Record) -> None:
    stressed = rules.stresses > 0.0 and day.damage.most > rules.c_0
    if starvation_rule(deb) == SHRINK and not stressed:  # the usual case gets a shorter loop of its own
        _predict(block, deb, modes, False, rules, day)
    else:
        _predict(block, deb, modes, stressed, rules, day)
    per_joule = real(1.0 / rules.appetite_unit)
    for i in range(block.count):
        storage.fetch_ahead(block, i, 2)
        tally[block.cell[i], DEMAND] += np.int64(block.intake[i] * per_joule)
