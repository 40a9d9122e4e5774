"""A share of the eggs is lost when they are laid."""

from .... import chance
from ....config.declare import SHARE, declare
from ..process import CYPRINIDS, Process
from ..world import Scope


class Keys:
    egg_survival: float = declare("Share of eggs that survive being laid", "", SHARE, 1.0, at="spec.xml/mortality")


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.egg_survival < 1, source=CYPRINIDS)
LOST = PROCESS.death("eggs", "Eggs lost when laid")
STREAM = PROCESS.stream(16)


@PROCESS.kernel
def lose_eggs(scope: Scope) -> None:
    for c in range(scope.first, scope.last):
        clutch = scope.world.clutches[c]
        dead = chance.binomial(chance.combine(~clutch.id, STREAM), clutch.eggs, 1.0 - scope.rules.egg_survival)
        clutch.eggs -= dead
        scope.tally[clutch.cell, LOST] += dead
