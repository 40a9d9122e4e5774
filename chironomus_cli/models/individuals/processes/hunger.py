"""A larva dies at a rate that rises with the fourth power of the reserve that it lacks.

Deaths rose as the ration fell in Strauss et al. 2025, but its authors find the daily rate independent of food.
"""

from typing import Any

from .... import chance
from ....arithmetic import expm1
from ....compiled import Record, inline, real
from ....config.checks import Checks
from ....config.declare import declare
from ....vectors import padded, select
from ..deb.parameters import Deb
from ..deb.stages import feeds, hunger
from ..process import OURS, Process
from ..species import only_for_hax
from ..storage import kill
from ..world import Turn


class Keys:
    hunger_mortality: float = declare(
        "Death rate of a larva without reserve", "1/d", "[0, 1e6]", 0.0, at="spec.xml/mortality"
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.hunger_mortality, source=OURS)
FAMISHED, STREAM = PROCESS.death("hunger", "Deaths from hunger, before the reserve is gone"), PROCESS.stream(19)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    only_for_hax(checks, "hunger_mortality")


@inline
def _hazard(deb: Deb, bodies: Record, i: int, rate: float) -> float:
    lack = hunger(deb, bodies, i)
    return rate * (lack * lack) * (lack * lack)


@PROCESS.kernel
def die_of_hunger(turn: Turn) -> None:
    """The chance is below the hazard, so only the few whose draw is below that need the exponential."""
    block, scratch, deb, stream = turn.block, turn.scratch, turn.deb, chance.combine(turn.today.key, STREAM)
    rate = real(turn.rules.hunger_mortality * turn.today.correction)
    for i in range(padded(block.count)):
        is_unlucky = chance.daily(block.luck[i], stream) < _hazard(deb, block.bodies, i, rate)
        scratch.flag[i] = feeds(block.bodies.stage[i]) & is_unlucky
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        kill(block, i, chance.daily(block.luck[i], stream) < -expm1(-_hazard(deb, block.bodies, i, rate)), FAMISHED)
