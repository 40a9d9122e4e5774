"""Eggs are lost to the adults around them.

By Ricker's function an egg survives a day with exp(-gamma·B), where B is the adults' wet weight per m² in its cell.
"""

from .....config.checks import Checks
from .....config.declare import NOT_NEGATIVE, KeyValues, declare
from .....numerics import chance
from .....numerics.arithmetic import expm1
from ...engine.process import CYPRINIDS, Process
from ...engine.world import CellContext
from ..life_cycle.weighing import ADULT_BIOMASS


class Keys:
    ricker_gamma: float = declare(
        "Daily hazard of an egg per adult biomass; needs d_E", "m^2/g/d", NOT_NEGATIVE, 0.0, at="spec.xml/mortality"
    )


PROCESS = Process(
    "Egg predation",
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.ricker_gamma,
    source=CYPRINIDS,
    needs=["clutch.cell", "clutch.eggs", "clutch.id", "clutch.wait", "parameters.weight_unit"],
)
PROCESS.field("cell", "adult_biomass", "f4", "g/m²", "Wet weight of last night's adults")
EATEN = PROCESS.death("egg_density", "Eggs lost to the adults' density")
STREAM = PROCESS.stream(17)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    checks.needs("ricker_gamma", keys.ricker_gamma, "d_E")


@PROCESS.action
def note_adult_biomass(context: CellContext) -> None:
    """For tomorrow's eggs."""
    cells, parameters = context.world.cells, context.parameters
    for c in range(len(cells)):
        cells[c].adult_biomass = context.tally[c, ADULT_BIOMASS] * parameters.weight_unit / parameters.cell_area


@PROCESS.action
def eat_eggs(context: CellContext) -> None:
    for c in range(context.first, context.last):
        clutch, today = context.world.clutches[c], context.today
        part_of_day = min(max(clutch.wait / today.correction, 0.0), 1.0)
        risk = -expm1(-context.parameters.ricker_gamma * context.world.cells[clutch.cell].adult_biomass * part_of_day)
        dead = chance.binomial(chance.combine(chance.combine(~clutch.id, STREAM), today.number), clutch.eggs, risk)
        clutch.eggs -= dead
        context.tally[clutch.cell, EATEN] += dead
