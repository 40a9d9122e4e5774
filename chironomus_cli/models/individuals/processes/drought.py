"""On 1 January of a drought year, a drawn share of those under a year old dies."""

from typing import Any

import numpy as np

from .... import chance
from ....config.checks import Checks
from ....config.declare import SHARE, declare
from ....config.scenario import Scenario
from ..deb.stages import EMERGED
from ..process import CYPRINIDS, Process
from ..storage import kill
from ..world import YEAR, Turn
from .birthdays import BORN


class Keys:
    drought_interval_max: int | None = declare(
        "Most years from one drought to the next. Unset: none", "", "[1, 1000]", None, at="settings.txt/losses"
    )
    drought_interval_min: int = declare("Fewest years from one drought to the next", "", "[1, 1000]", 1)
    drought_mortality_min: float = declare(
        "Smallest share of those under a year old that a drought kills", "", SHARE, 0.81
    )
    drought_mortality_max: float = declare("Largest such share", "", SHARE, 0.89)


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.drought_interval_max, source=CYPRINIDS)
PROCESS.fields("day", "f8", "drought")  # the share of the young that it kills
DRIED = PROCESS.death("drought", "Deaths in a drought")
STREAM = PROCESS.stream(14)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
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


@PROCESS.kernel
def die_in_drought(turn: Turn) -> None:
    block, today, born = turn.block, turn.today, BORN(turn.block, turn.rules)
    if today.drought == 0.0:
        return
    stream = chance.combine(today.key, STREAM)
    for i in range(block.count):
        young = block.bodies.stage[i] < EMERGED and today.number - born[i] < YEAR
        kill(block, i, young and chance.daily(block.luck[i], stream) < today.drought, DRIED)
