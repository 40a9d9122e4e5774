"""Females turn their buffer into eggs (equation 12 and section 5.3.4)."""

import numpy as np

from ...compiled import ONE, Record, inline, kernel
from ...deb.effects import Modes, lowered
from ...deb.stages import ADULT, EMERGED
from ...vectors import select
from .. import chance
from ..state import CLUTCH_EGGS, FEMALES, NEW_EGGS
from .egg_toxicity import begin_damage

LARGEST_CLUTCH = 4e9  # fits the column


@inline
def is_female(individual: chance.Key, rules: Record) -> bool:
    return chance.uniform(individual, chance.SEX) < rules.female_fraction


@inline
def spared(block: Record, i: int, modes: Modes) -> float:
    """The share of her eggs that sublethal stress leaves."""
    return lowered(modes.reproduction, block.stress[i]) if modes.reproduction else ONE


@inline
def whole_eggs(buffer: float, egg_yield: float, E_0: float) -> int:
    return int(min(egg_yield * buffer / E_0, LARGEST_CLUTCH))


@inline
def note_clutch(block: Record, i: int, eggs: int, laid: bool, tally: np.ndarray) -> None:
    cell = block.cell[i]
    tally[cell, FEMALES] += 1
    tally[cell, CLUTCH_EGGS] += eggs
    if laid and eggs > 0:
        if block.mothers == 0:
            for other in range(block.count):
                block.clutch[other] = 0
        block.mothers += 1
        block.clutch[i] = eggs
        tally[cell, NEW_EGGS] += eggs


@kernel
def lay_at_emergence(block: Record, scratch: Record, tally: np.ndarray, modes: Modes, rules: Record) -> None:
    """An emerged female lays one clutch in her cell, unless she is lost first."""
    if not rules.emerges:
        return
    for position in range(select(block.bodies.stage, block.count, EMERGED, scratch.chosen)):
        i = scratch.chosen[position]
        if block.bodies.stage[i] == EMERGED and is_female(block.id[i], rules):
            eggs = whole_eggs(block.bodies.E_R[i], rules.egg_yield * spared(block, i, modes), rules.E_0)
            note_clutch(block, i, eggs, chance.uniform(block.id[i], chance.ADULT_LOSS) >= rules.adult_loss_rate, tally)
            block.clutch_wait[i] = rules.a_b - scratch.work.unused[i]  # her eggs have the rest of the day


@kernel
def lay_daily(block: Record, tally: np.ndarray, modes: Modes, rules: Record, today: Record) -> None:
    """A female that stays in the water lays, at dusk, the whole eggs that her buffer pays for."""
    if rules.emerges:
        return
    bodies = block.bodies
    for i in range(block.count):
        eggs = whole_eggs(bodies.E_R[i], rules.egg_yield, rules.E_0)
        if eggs > 0 and bodies.stage[i] == ADULT:
            bodies.E_R[i] = max(bodies.E_R[i] - eggs * rules.E_0 / rules.egg_yield, 0.0)
            block.clutch_wait[i] = rules.a_b
            if is_female(block.id[i], rules):
                # Rounded by chance, or stress would wipe out the daily clutch of one egg.
                rounding = chance.daily(block.luck[i], chance.combine(today.key, chance.OFFSPRING))
                note_clutch(block, np.uint32(i), int(eggs * spared(block, i, modes) + rounding), True, tally)


@kernel
def collect_clutches(
    block: Record, clutches: np.ndarray, points: np.ndarray, used: Record, rules: Record, today: Record
) -> None:
    """Turn today's laying into clutch records."""
    if block.mothers == 0:
        return
    brood = 0 if rules.emerges else today.number  # a single clutch has the same luck whenever it is laid
    for i in range(block.count):
        if block.clutch[i] > 0:
            clutch = clutches[used.clutches]
            clutch.id = chance.combine(chance.combine(block.id[i], chance.OFFSPRING), brood)
            clutch.cell, clutch.eggs = block.cell[i], block.clutch[i]
            clutch.wait = block.clutch_wait[i]
            begin_damage(clutch, points, max(rules.a_b - clutch.wait, 0.0) / today.correction, rules, today)
            used.clutches += 1
    block.mothers = 0
