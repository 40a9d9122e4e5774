"""On 1 January of a drought year, a drawn share of those under a year old dies."""

import numpy as np

from .....config.checks import Checks
from .....config.declare import SHARE, KeyValues, declare
from .....config.scenario import Scenario
from .....numerics import chance
from ...deb.stages import EMERGED
from ...engine.process import CYPRINIDS, Process
from ...engine.storage import kill
from ...engine.world import YEAR, BlockContext
from ..life_cycle.birthdays import BORN


class Keys:
    drought_interval_max: int | None = declare(
        "Most years from one drought to the next. Unset: none", "", "[1, 1000]", None, at="settings.txt/losses"
    )
    drought_interval_min: int = declare("Fewest years from one drought to the next", "", "[1, 1000]", 1)
    drought_mortality_min: float = declare(
        "Smallest share of those under a year old that a drought kills", "", SHARE, 0.81
    )
    drought_mortality_max: float = declare("Largest such share", "", SHARE, 0.89)


PROCESS = Process(
    "Drought",
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.drought_interval_max,
    source=CYPRINIDS,
    needs=["state.born"],
)
PROCESS.field("day", "drought", "f8", "", "The share of the young that it kills")
DRIED = PROCESS.death("drought", "Deaths in a drought")
STREAM = PROCESS.stream(14)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    checks.ordered("drought_interval_min", "drought_interval_max")
    checks.ordered("drought_mortality_min", "drought_mortality_max")
    others = "drought_interval_min drought_mortality_min drought_mortality_max"
    checks.idle(not keys.drought_interval_max, "there is no drought_interval_max", others)


@PROCESS.draws
def draw(scenario: Scenario, days: np.ndarray) -> None:
    keys, random, year = scenario.keys, chance.Sequence(days["run_key"][0], STREAM), 1
    while (year := year + random.whole(keys.drought_interval_min, keys.drought_interval_max)) <= days["year"][-1]:
        toll = random.uniform(keys.drought_mortality_min, keys.drought_mortality_max)
        days["drought"][(days["year"] == year) & (days["day_of_year"] == 1)] = toll


@PROCESS.action
def die_in_drought(individuals: BlockContext) -> None:
    block, today, born = individuals.block, individuals.today, BORN(individuals.block, individuals.parameters)
    if today.drought == 0.0:
        return
    stream = chance.combine(today.key, STREAM)
    for i in range(block.count):
        young = block.bodies.stage[i] < EMERGED and today.number - born[i] < YEAR
        kill(block, i, young and chance.daily(block.random_key[i], stream) < today.drought, DRIED)
