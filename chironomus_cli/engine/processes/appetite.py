"""At dawn each larva registers with its cell what it could eat today."""

import numpy as np

from ...compiled import Record, kernel
from ...deb.parameters import Deb
from ...deb.rates import mean_surface, rates
from ...deb.stages import ADULT, approach, budget_of, feeds, invested, threshold
from ..state import DEMAND, FEEDERS


@kernel
def register_appetite(block: Record, tally: np.ndarray, deb: Deb, rules: Record, today: Record) -> None:
    """Appetite follows the day's mean surface and ends at pupation; the rates at dawn predict both."""
    bodies, correction, per_joule = block.bodies, today.correction, 1.0 / rules.appetite_unit
    eaten_per_assimilated = 1.0 / rules.kap_X
    for i in range(block.count):
        stage, L, W = bodies.stage[i], 1.0 * bodies.L[i], invested(bodies, i)
        budget = budget_of(deb, bodies, i, 1.0, 1.0, 1.0)
        _, dL, dW, _ = rates(deb, budget, 1.0 * bodies.E[i], L, W)
        time = block.span[i] * correction
        gap, speed = threshold(deb, stage, L) - W, approach(deb, stage, L, dL, dW)
        if (stage == ADULT) & (speed * time > gap):
            time = max(gap / speed, 0.0)
        joules = budget.intake * mean_surface(budget, L, dL * time) * time * eaten_per_assimilated
        block.intake[i] = joules if feeds(stage) else 0.0
    for i in range(block.count):
        cell = block.cell[i]
        tally[cell, DEMAND] += np.int64(block.intake[i] * per_joule + 0.5)
        tally[cell, FEEDERS] += feeds(bodies.stage[i])
