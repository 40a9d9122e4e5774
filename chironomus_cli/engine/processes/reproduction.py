"""Females turn their buffer into eggs (equation 12 and section 5.3.4)."""

import numpy as np

from ...compiled import ONE, Record, inline, kernel, real
from ...deb.effects import Modes, lowered
from ...deb.parameters import Deb
from ...deb.rates import full_reserve
from ...deb.stages import ADULT, EMERGED
from ...vectors import padded, select
from .. import chance
from ..state import CLUTCH_EGGS, FEMALES, NEW_EGGS, YEAR

LARGEST_CLUTCH = 4e9  # fits the column


@inline
def is_female(individual: chance.Key, rules: Record) -> bool:
    return chance.uniform(individual, chance.SEX) < rules.female_fraction


@inline
def egg_of(bodies: Record, i: int, eggs: np.ndarray, deb: Deb) -> Record:
    """The row of `World.eggs` that is nearest to the mother's reserve density."""
    e = bodies.E[i] / (full_reserve(deb, bodies.p_Am[i], bodies.L[i]) + 1e-300)
    return eggs[np.uint64(min(e, 1.0) * (len(eggs) - 1) + 0.5)]


@inline
def spared(block: Record, i: int, modes: Modes) -> float:
    """The share of her eggs that sublethal stress leaves."""
    return lowered(modes.reproduction, block.stress[i]) if modes.reproduction else ONE


@inline
def whole_eggs(buffer: float, egg_yield: float, E_0: float) -> int:
    return int(min(egg_yield * buffer / E_0, LARGEST_CLUTCH))


@inline
def season(rules: Record, today: Record) -> tuple[float, float]:
    """Today's place in the spawning season, from 0, and the season's length. The season may span New Year."""
    if not rules.spawning_start > 0.0:
        return 0.0, 1.0
    place = (today.day_of_year - rules.spawning_start) % YEAR if today.day_of_year <= YEAR else 1.0 * YEAR
    return place, (rules.spawning_end - rules.spawning_start) % YEAR + 1.0


@inline
def note_clutch(block: Record, i: int, eggs: int, laid: bool, time_left: float, tally: np.ndarray) -> None:
    """`time_left` is the physiological time from laying to dusk."""
    cell = block.cell[i]
    tally[cell, FEMALES] += 1
    tally[cell, CLUTCH_EGGS] += eggs
    if laid and eggs > 0:
        if block.mothers == 0:
            for other in range(block.count):
                block.clutch[other] = 0
        block.mothers += 1
        block.clutch[i], block.clutch_age[i] = eggs, time_left
        tally[cell, NEW_EGGS] += eggs


@kernel
def lay_at_emergence(
    block: Record,
    scratch: Record,
    eggs: np.ndarray,
    tally: np.ndarray,
    deb: Deb,
    modes: Modes,
    rules: Record,
    today: Record,
) -> None:
    """An emerged female lays one clutch in her cell, unless she is lost first or it is out of season."""
    if not rules.emerges:
        return
    bodies, (place, length) = block.bodies, season(rules, today)
    for position in range(select(bodies.stage, block.count, EMERGED, scratch.chosen)):
        i = scratch.chosen[position]
        if bodies.stage[i] == EMERGED and is_female(block.id[i], rules):
            count = whole_eggs(
                bodies.E_R[i], rules.egg_yield * spared(block, i, modes), egg_of(bodies, i, eggs, deb).E_0
            )
            laid = place < length and chance.uniform(block.id[i], chance.ADULT_LOSS) >= rules.adult_loss_rate
            note_clutch(block, i, count, laid, scratch.work.unused[i], tally)


@kernel
def spawn(
    block: Record,
    scratch: Record,
    eggs: np.ndarray,
    tally: np.ndarray,
    deb: Deb,
    modes: Modes,
    rules: Record,
    today: Record,
) -> None:
    """An adult that stays in the water lays, at dusk, the whole eggs that its buffer pays for.

    It does so each day or, where there is a spawning season, on one random day of each season.
    """
    place, length = season(rules, today)
    if rules.emerges or place >= length:
        return
    bodies, days, turn = block.bodies, real(length), real(place)
    stream = chance.combine(
        chance.combine(today.run_key, chance.SPAWNING), today.year - (today.day_of_year < rules.spawning_start)
    )
    for i in range(padded(block.count)):
        scratch.flag[i] = (bodies.stage[i] == ADULT) & (np.floor(chance.daily(block.luck[i], stream) * days) == turn)
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        E_0 = egg_of(bodies, i, eggs, deb).E_0
        count = whole_eggs(bodies.E_R[i], rules.egg_yield, E_0)
        bodies.E_R[i] = max(bodies.E_R[i] - count * E_0 / rules.egg_yield, 0.0)
        if count > 0 and is_female(block.id[i], rules):
            # Rounded by chance, or any stress would wipe out a clutch of one egg.
            rounding = chance.daily(block.luck[i], chance.combine(today.key, chance.OFFSPRING))
            note_clutch(block, i, int(count * spared(block, i, modes) + rounding), True, 0.0, tally)


@kernel
def make_clutch(
    block: Record, i: int, clutch: Record, eggs: np.ndarray, deb: Deb, rules: Record, today: Record
) -> None:
    """Fill in the record of the eggs that individual i laid today."""
    brood = 0 if rules.emerges else today.number  # a single clutch has the same luck whenever it is laid
    egg = egg_of(block.bodies, i, eggs, deb)
    clutch.id = chance.combine(chance.combine(block.id[i], chance.OFFSPRING), brood)
    clutch.cell, clutch.eggs = block.cell[i], block.clutch[i]
    clutch.e, clutch.L_b, clutch.wait = egg.e, egg.L_b, egg.a_b - block.clutch_age[i]
