"""A larva dies at a rate that rises with the fourth power of the reserve that it lacks.

Deaths rose as the ration fell in Strauss et al. 2025, but its authors find the daily rate independent of food.
"""

from .....config.checks import Checks
from .....config.declare import KeyValues, declare
from .....numerics import chance
from .....numerics.arithmetic import expm1
from .....numerics.compiled import Record, inline, real
from .....numerics.vectors import padded, select
from ...deb.parameters import Deb
from ...deb.stages import feeds, hunger
from ...engine.process import OURS, Process
from ...engine.storage import kill
from ...engine.world import BlockContext
from ...species import only_for_hax


class Keys:
    hunger_mortality: float = declare(
        "Death rate of a larva without reserve", "1/d", "[0, 1e6]", 0.0, at="spec.xml/mortality"
    )


PROCESS = Process("Hunger", __doc__, Keys, when=lambda scenario: scenario.keys.hunger_mortality, source=OURS)
FAMISHED, STREAM = PROCESS.death("hunger", "Deaths from hunger, before the reserve is gone"), PROCESS.stream(19)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    only_for_hax(checks, "hunger_mortality")


@inline
def _hazard(deb: Deb, bodies: Record, i: int, rate: float) -> float:
    lack = hunger(deb, bodies, i)
    return rate * (lack * lack) * (lack * lack)


@PROCESS.action
def die_of_hunger(individuals: BlockContext) -> None:
    """The chance is below the hazard, so only the few whose draw is below that need the exponential."""
    block, scratch, deb, stream = (
        individuals.block,
        individuals.scratch,
        individuals.deb,
        chance.combine(individuals.today.key, STREAM),
    )
    rate = real(individuals.parameters.hunger_mortality * individuals.today.correction)
    for i in range(padded(block.count)):
        dies = chance.daily(block.random_key[i], stream) < _hazard(deb, block.bodies, i, rate)
        scratch.flag[i] = feeds(block.bodies.stage[i]) & dies
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        kill(
            block, i, chance.daily(block.random_key[i], stream) < -expm1(-_hazard(deb, block.bodies, i, rate)), FAMISHED
        )
