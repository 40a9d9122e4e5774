"""Larvae kill one another, the more so the denser they live (equation 5.3.5.1)."""

import numpy as np

from .....config.declare import FACTOR, NOT_NEGATIVE, declare
from .....numerics import chance
from .....numerics.arithmetic import power
from .....numerics.compiled import inline
from .....numerics.vectors import padded
from ...behaviour import switch
from ...deb.stages import ADULT, EMERGED
from ...engine.process import Process
from ...engine.storage import kill
from ...engine.world import FEEDERS, BlockContext, CellContext


class Keys:
    b: float = declare("Exponent of density in crowding mortality", "", "[0, 10]", 0.4, at="spec.xml/life_cycle")
    crowding_factor: float = declare("Multiplies a", "", FACTOR, 1.0, at="spec.xml/matching")
    a: float = declare("Crowding mortality at one larva per m^2", "%/d", NOT_NEGATIVE, at="Biomass.txt")
    crowded_pupae: bool | None = switch("Pupae die of crowding too, up to and including the day of emergence")


PROCESS = Process("Crowding", __doc__, Keys, in_report=lambda scenario: scenario.keys.a)
PROCESS.field("cell", "crowding_risk", "f4", "", "Today's chance of a larva to die of crowding")
PROCESS.field(
    "cell", "bystanders", "f4", "", "Hatchlings of lost clutches, which count in today's density but are not simulated"
)
PROCESS.field(
    "scratch", "crowding_risk", "f4", "", "That of the individual's cell, which development.set_conditions copies"
)
CROWDED = PROCESS.death("density", "Deaths from crowding")
STREAM = PROCESS.stream(7)


@inline
def crowding_risk(density: float, a: float, b: float) -> float:
    """Chance of dying in a day among `density` larvae per m² (a is in % per day)."""
    return min(1.0, a * power(density, b) / 100.0)


@PROCESS.action
def assess_crowding(context: CellContext) -> None:
    parameters = context.parameters
    for c in range(context.first, context.last):
        cell, feeders = context.world.cells[c], context.tally[c, FEEDERS]
        if feeders > 0 or parameters.crowded_pupae:
            density = (feeders + cell.bystanders) / parameters.cell_area
            cell.crowding_risk = (
                crowding_risk(density, parameters.a * parameters.crowding_factor, parameters.b) if density else 0.0
            )


@PROCESS.action
def crowd(individuals: BlockContext) -> None:
    if individuals.parameters.a == 0.0:
        return
    block, risk, stream = (
        individuals.block,
        individuals.scratch.crowding_risk,
        chance.combine(individuals.today.key, STREAM),
    )
    oldest = np.int32(EMERGED if individuals.parameters.crowded_pupae else ADULT)
    for i in range(padded(block.count)):
        kill(
            block, i, (block.bodies.stage[i] <= oldest) & (chance.daily(block.random_key[i], stream) < risk[i]), CROWDED
        )
