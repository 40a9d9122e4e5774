"""Larvae kill one another, the more so the denser they live (equation 5.3.5.1)."""

import numpy as np

from .... import chance
from ....arithmetic import power
from ....compiled import inline
from ....config.declare import FACTOR, NOT_NEGATIVE, declare
from ....vectors import padded
from ..behaviour import switch
from ..deb.stages import ADULT, EMERGED
from ..process import Process
from ..storage import kill
from ..world import FEEDERS, Scope, Turn


class Keys:
    b: float = declare("Exponent of density in crowding mortality", "", "[0, 10]", 0.4, at="spec.xml/life_cycle")
    crowding_factor: float = declare("Multiplies a", "", FACTOR, 1.0, at="spec.xml/matching")
    a: float = declare("Crowding mortality at one larva per m^2", "%/d", NOT_NEGATIVE, at="Biomass.txt")
    crowded_pupae: bool | None = switch("Pupae die of crowding too, up to and including the day of emergence")


PROCESS = Process(__doc__, Keys, told=lambda scenario: scenario.keys.a)
PROCESS.fields("cell", "f4", "crowding_risk bystanders")  # the second add to today's density, and no more
PROCESS.fields("scratch", "f4", "crowding_risk")
CROWDED = PROCESS.death("density", "Deaths from crowding")
STREAM = PROCESS.stream(7)


@inline
def crowding_risk(density: float, a: float, b: float) -> float:
    """Chance of dying in a day among `density` larvae per m² (a is in % per day)."""
    return min(1.0, a * power(density, b) / 100.0)


@PROCESS.kernel
def assess_crowding(scope: Scope) -> None:
    rules = scope.rules
    for c in range(scope.first, scope.last):
        cell, feeders = scope.world.cells[c], scope.tally[c, FEEDERS]
        if feeders > 0 or rules.crowded_pupae:
            density = (feeders + cell.bystanders) / rules.cell_area
            cell.crowding_risk = crowding_risk(density, rules.a * rules.crowding_factor, rules.b) if density else 0.0


@PROCESS.kernel
def crowd(turn: Turn) -> None:
    if turn.rules.a == 0.0:
        return
    block, risk, stream = turn.block, turn.scratch.crowding_risk, chance.combine(turn.today.key, STREAM)
    oldest = np.int32(EMERGED if turn.rules.crowded_pupae else ADULT)
    for i in range(padded(block.count)):
        kill(block, i, (block.bodies.stage[i] <= oldest) & (chance.daily(block.luck[i], stream) < risk[i]), CROWDED)
