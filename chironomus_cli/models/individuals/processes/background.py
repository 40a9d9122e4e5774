"""Background mortality: a daily chance of death by stage, from outside the energy budget."""

from typing import Any

from .... import chance
from ....compiled import real
from ....config.checks import Checks
from ....config.declare import SHARE, declare
from ....vectors import padded
from ..deb.stages import ADULT, feeds
from ..process import CYPRINIDS, Process
from ..storage import kill
from ..world import Turn


class Keys:
    juvenile_mortality: float = declare(
        "Daily chance of death from hatching to puberty", "1/d", SHARE, 0.0, at="spec.xml/mortality"
    )
    adult_mortality: float = declare("Daily chance of death after puberty, while feeding", "1/d", SHARE, 0.0)
    mortality_from_year: int = declare(
        "Calendar year of the run in which background mortality begins", "", "[1, 1000]", 1, at="settings.txt/losses"
    )


PROCESS = Process(
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.juvenile_mortality or scenario.keys.adult_mortality,
    source=CYPRINIDS,
)
BY_CHANCE = PROCESS.death("background", "Deaths from background mortality")
STREAM = PROCESS.stream(13)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    is_off = not (keys.juvenile_mortality or keys.adult_mortality)
    checks.idle(is_off, "there is no background mortality", "mortality_from_year")


@PROCESS.kernel
def die_by_chance(turn: Turn) -> None:
    block, rules, stream = turn.block, turn.rules, chance.combine(turn.today.key, STREAM)
    if turn.today.year < rules.mortality_from_year:
        return
    young, old = real(rules.juvenile_mortality), real(rules.adult_mortality)
    for i in range(padded(block.count)):
        stage = block.bodies.stage[i]
        is_unlucky = chance.daily(block.luck[i], stream) < (old if stage == ADULT else young)
        kill(block, i, feeds(stage) & is_unlucky, BY_CHANCE)
