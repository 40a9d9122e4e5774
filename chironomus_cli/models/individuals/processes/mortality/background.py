"""Background mortality: a daily chance of death by stage, from outside the energy budget."""

from .....config.checks import Checks
from .....config.declare import SHARE, KeyValues, declare
from .....numerics import chance
from .....numerics.compiled import real
from .....numerics.vectors import padded
from ...deb.stages import ADULT, feeds
from ...engine.process import CYPRINIDS, Process
from ...engine.storage import kill
from ...engine.world import BlockContext


class Keys:
    juvenile_mortality: float = declare(
        "Daily chance of death from hatching to puberty", "1/d", SHARE, 0.0, at="spec.xml/mortality"
    )
    adult_mortality: float = declare("Daily chance of death after puberty, while feeding", "1/d", SHARE, 0.0)
    mortality_from_year: int = declare(
        "Calendar year of the run in which background mortality begins", "", "[1, 1000]", 1, at="settings.txt/losses"
    )


PROCESS = Process(
    "Background",
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.juvenile_mortality or scenario.keys.adult_mortality,
    source=CYPRINIDS,
)
BY_CHANCE = PROCESS.death("background", "Deaths from background mortality")
STREAM = PROCESS.stream(13)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    is_off = not (keys.juvenile_mortality or keys.adult_mortality)
    checks.idle(is_off, "there is no background mortality", "mortality_from_year")


@PROCESS.action
def die_by_chance(individuals: BlockContext) -> None:
    block, parameters, stream = individuals.block, individuals.parameters, chance.combine(individuals.today.key, STREAM)
    if individuals.today.year < parameters.mortality_from_year:
        return
    young, old = real(parameters.juvenile_mortality), real(parameters.adult_mortality)
    for i in range(padded(block.count)):
        stage = block.bodies.stage[i]
        dies = chance.daily(block.random_key[i], stream) < (old if stage == ADULT else young)
        kill(block, i, feeds(stage) & dies, BY_CHANCE)
