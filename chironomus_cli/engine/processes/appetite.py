"""Before a day begins, each larva registers with its cell what it could eat that day."""

import numpy as np

from ...compiled import ZERO, Record, kernel, real
from ...deb.effects import Modes, lowered, stressed_budget
from ...deb.parameters import Deb
from ...deb.rates import mean_surface, rates
from ...deb.stages import ADULT, approach, budget_of, feeds, invested, threshold
from ...vectors import padded
from .. import storage
from ..state import DEMAND


@kernel
def register_appetite(
    block: Record, scratch: Record, tally: np.ndarray, deb: Deb, modes: Modes, rules: Record, day: Record
) -> None:
    """Appetite follows the day's mean surface and ends at pupation; the rates at dawn predict both."""
    bodies, correction, per_joule = block.bodies, real(day.correction), real(1.0 / rules.appetite_unit)
    eaten_per_assimilated = real(1.0 / (rules.kap_X * rules.food_factor))
    stress = block.stress if rules.stresses else scratch.no_stress
    for i in range(padded(block.count)):
        stage, L, W = bodies.stage[i], bodies.L[i], invested(bodies, i)
        _, upkeep, growth_cost = stressed_budget(modes, stress[i])
        budget = budget_of(deb, bodies, i, lowered(modes.feeding, stress[i]), upkeep, growth_cost)
        _, dL, dW, _ = rates(deb, budget, bodies.E[i], L, W)
        time = block.span[i] * correction
        gap, speed = threshold(deb, stage, L) - W, approach(deb, stage, L, dL, dW)
        if (stage == ADULT) & (speed * time > gap):
            time = max(gap / speed, ZERO)
        joules = budget.intake * mean_surface(budget, L, dL * time) * time * eaten_per_assimilated
        block.intake[i] = joules if feeds(stage) else ZERO
    for i in range(block.count):
        storage.fetch_ahead(block, i, 3)
        tally[block.cell[i], DEMAND] += np.int64(block.intake[i] * per_joule)
