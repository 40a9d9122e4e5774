"""The larvae of a cell share its food, hour by hour (section 5.3.3).

Each hour's loss is shared by appetite, so all larvae of a cell have the same f.
"""

from ....compiled import Record, inline
from ....config.declare import FACTOR, NOT_NEGATIVE, choice, declare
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
HOURS = 24
SEQUENTIAL = choice(Keys, "feeding", "sequential")


@inline
def bite(appetite: float, food: float, rules: Record) -> float:
    """What an appetite takes from the food, both in J/m²: a type II response, and never more than can be found."""
    found = food - rules.food_hidden
    return min(appetite * found / (rules.K_s * rules.K_s_factor + found), found) if found > 0.0 else 0.0


@PROCESS.kernel
def feed_together(scope: Scope) -> None:
    tally, rules = scope.tally, scope.rules
    for c in range(scope.first, scope.last):
        cell, demand, tally[c, DEMAND] = scope.world.cells[c], tally[c, DEMAND] * rules.appetite_unit, 0  # J a day
        if tally[c, FEEDERS] and rules.feeding != SEQUENTIAL:
            hourly, food, eaten = max(demand / (HOURS * rules.cell_area), 1e-100), cell.food, 0.0
            for _ in range(HOURS):
                taken = bite(hourly, food, rules)
                food -= taken
                eaten += taken
            cell.food, cell.f = food, eaten / (HOURS * hourly)
