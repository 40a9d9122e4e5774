"""The larvae of a cell share its food, hour by hour, and eat at half their highest rate at K_s (section 5.3.3)."""

import numpy as np

from ....compiled import inline
from ....config.declare import FACTOR, NOT_NEGATIVE, choice, declare
from ....vectors import where
from ..process import Process
from ..world import DEMAND, FEEDERS, Scope


class Keys:
    K_s_factor: float = declare("Multiplies K_s", "", FACTOR, 1.0, at="spec.xml/matching")
    food_hidden: float = declare("Food that cannot be found", "J/m^2", NOT_NEGATIVE, 0.0, at="settings.txt/food")
    feeding: str = declare(
        "How larvae share a cell's food each hour", default="proportional", choices=("proportional", "sequential")
    )
    K_s: float = declare(
        "Food density at which feeding runs at half its maximum", "J/m^2", NOT_NEGATIVE, at="Biomass.txt"
    )


PROCESS = Process(__doc__, Keys)
PROCESS.fields("cell", "f4", "f")  # today's scaled functional response
PROCESS.fields("cell", "f8", "hourly eaten")  # J/m²
HOURS, TOGETHER = 24, 32
SEQUENTIAL = choice(Keys, "feeding", "sequential")


@inline
def bite(appetite: float, found: float, K_s: float) -> float:
    """What an appetite takes of the food that can be found, all in J/m²: a type II response, and at most all."""
    return where(found > 0.0, min(appetite * found / (K_s + found), found), 0.0)


@PROCESS.kernel
def feed_together(scope: Scope) -> None:
    """An hour has to wait for the one before, so several cells take each hour together."""
    tally, rules, cells = scope.tally, scope.rules, scope.world.cells
    for first in range(scope.first, scope.last, TOGETHER):
        group = range(np.uint64(first), np.uint64(min(first + TOGETHER, scope.last)))
        is_eaten = False
        for c in group:
            demand, tally[c, DEMAND] = tally[c, DEMAND] * rules.appetite_unit, 0  # J a day
            is_shared = tally[c, FEEDERS] > 0 and rules.feeding != SEQUENTIAL
            cells[c].hourly = max(demand / (HOURS * rules.cell_area), 1e-100) if is_shared else 0.0
            cells[c].eaten, is_eaten = 0.0, is_eaten | is_shared
        for _ in range(HOURS * is_eaten):
            for c in group:
                taken = bite(cells[c].hourly, cells[c].food - rules.food_hidden, rules.K_s * rules.K_s_factor)
                cells[c].food -= taken
                cells[c].eaten += taken
        for c in group:
            if cells[c].hourly > 0.0:
                cells[c].f = cells[c].eaten / (HOURS * cells[c].hourly)
