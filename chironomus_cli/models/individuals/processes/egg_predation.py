"""Eggs are lost to the adults around them.

By Ricker's function an egg survives a day with exp(-gamma·B), where B is the adults' wet weight per m² in its cell.
"""

from typing import Any

from .... import chance
from ....arithmetic import expm1
from ....config.checks import Checks
from ....config.declare import NOT_NEGATIVE, declare
from ..process import CYPRINIDS, Process
from ..world import Scope
from .weighing import ADULT_BIOMASS


class Keys:
    ricker_gamma: float = declare(
        "Daily hazard of an egg per adult biomass; needs d_E", "m^2/g/d", NOT_NEGATIVE, 0.0, at="spec.xml/mortality"
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.ricker_gamma, source=CYPRINIDS)
PROCESS.fields("cell", "f4", "adult_biomass")  # g/m²
EATEN = PROCESS.death("egg_density", "Eggs lost to the adults' density")
STREAM = PROCESS.stream(17)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    checks.needs("ricker_gamma", keys.ricker_gamma, "d_E")


@PROCESS.kernel
def note_adult_biomass(scope: Scope) -> None:
    """For tomorrow's eggs."""
    cells, rules = scope.world.cells, scope.rules
    for c in range(len(cells)):
        cells[c].adult_biomass = scope.tally[c, ADULT_BIOMASS] * rules.weight_unit / rules.cell_area


@PROCESS.kernel
def eat_eggs(scope: Scope) -> None:
    for c in range(scope.first, scope.last):
        clutch, today = scope.world.clutches[c], scope.today
        part_of_day = min(max(clutch.wait / today.correction, 0.0), 1.0)
        risk = -expm1(-scope.rules.ricker_gamma * scope.world.cells[clutch.cell].adult_biomass * part_of_day)
        dead = chance.binomial(chance.combine(chance.combine(~clutch.id, STREAM), today.number), clutch.eggs, risk)
        clutch.eggs -= dead
        scope.tally[clutch.cell, EATEN] += dead
