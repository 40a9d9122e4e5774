"""A share of the eggs is lost when they are laid."""

from .....config.declare import SHARE, declare
from .....numerics import chance
from ...engine.process import CYPRINIDS, Process
from ...engine.world import CellContext


class Keys:
    egg_survival: float = declare("Share of eggs that survive being laid", "", SHARE, 1.0, at="spec.xml/mortality")


PROCESS = Process(
    "Egg loss",
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.egg_survival < 1,
    source=CYPRINIDS,
    needs=["clutch.cell", "clutch.eggs", "clutch.id"],
)
LOST = PROCESS.death("eggs", "Eggs lost when laid")
STREAM = PROCESS.stream(16)


@PROCESS.action
def lose_eggs(context: CellContext) -> None:
    for c in range(context.first, context.last):
        clutch = context.world.clutches[c]
        dead = chance.binomial(chance.combine(~clutch.id, STREAM), clutch.eggs, 1.0 - context.parameters.egg_survival)
        clutch.eggs -= dead
        context.tally[clutch.cell, LOST] += dead
