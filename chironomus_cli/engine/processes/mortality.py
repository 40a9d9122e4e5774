"""Deaths that come from outside the energy budget: background mortality, droughts and a maximum age."""

import numpy as np

from ...compiled import Record, kernel, real
from ...deb.stages import ADULT, EMERGED, feeds
from ...vectors import padded
from .. import chance
from ..state import BACKGROUND, DROUGHT, TOO_OLD, YEAR
from ..storage import kill


@kernel
def die_by_chance(block: Record, rules: Record, today: Record) -> None:
    if rules.juvenile_mortality + rules.adult_mortality == 0.0 or today.year < rules.mortality_from_year:
        return
    young, old, stream = (
        real(rules.juvenile_mortality),
        real(rules.adult_mortality),
        chance.combine(today.key, chance.BACKGROUND),
    )
    for i in range(padded(block.count)):
        stage = block.bodies.stage[i]
        kill(
            block,
            i,
            feeds(stage) & (chance.daily(block.luck[i], stream) < (old if stage == ADULT else young)),
            BACKGROUND,
        )


@kernel
def die_in_drought(block: Record, today: Record) -> None:
    """A drought strikes those in their first year."""
    if today.drought == 0.0:
        return
    stream = chance.combine(today.key, chance.DROUGHT)
    for i in range(block.count):
        young = block.bodies.stage[i] < EMERGED and today.number - block.born[i] < YEAR
        kill(block, i, young and chance.daily(block.luck[i], stream) < today.drought, DROUGHT)


@kernel
def die_of_age(block: Record, rules: Record, today: Record) -> None:
    if not rules.max_age > 0.0:
        return
    last = np.int32(np.floor(today.number - rules.max_age))  # those born on this day or before are too old
    for i in range(padded(block.count)):
        kill(block, i, (block.bodies.stage[i] < EMERGED) & (block.born[i] <= last), TOO_OLD)
