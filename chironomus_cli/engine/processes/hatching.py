"""Eggs develop, and a clutch becomes larvae at the moment it is due."""

import numpy as np

from ...arithmetic import exp
from ...compiled import Record, kernel, real
from ...deb.parameters import Deb
from ...deb.stages import BATCH, be_born
from .. import chance
from ..state import FEEDERS


@kernel
def due(clutches: np.ndarray, used: Record, today: Record) -> int:
    """The eggs that are due to hatch today."""
    eggs = 0
    for c in range(used.clutches):
        if clutches[c].wait <= today.correction:
            eggs += clutches[c].eggs
    return eggs


@kernel
def hatch(clutches: np.ndarray, blocks: np.ndarray, tally: np.ndarray, used: Record, today: Record) -> None:
    """Give each of today's hatchlings a place in a new block; `be_newborn` then gives it a body."""
    kept, place = 0, BATCH
    for c in range(used.clutches):
        clutch = clutches[c]
        clutch.wait -= today.correction
        if clutch.wait > 0.0:
            if clutch.eggs > 0:
                clutches[kept] = clutch
                kept += 1
            continue
        # An egg quicker than a day can be overdue when first seen; its larva makes up the time.
        span = min(-clutch.wait / today.correction, 2.0) if today.number else 1.0
        tally[clutch.cell, FEEDERS] += clutch.eggs
        for egg in range(clutch.eggs):
            if place == BATCH:
                used.blocks, place = used.blocks + 1, 0
            block = blocks[used.blocks - 1]
            block.id[place], block.cell[place], block.span[place] = chance.combine(clutch.id, egg), clutch.cell, span
            block.bodies.E[place], block.bodies.L[place], block.lag[place] = clutch.e, clutch.L_b, clutch.lag
            place += 1
            block.count, block.newborn = place, True
    used.clutches = kept


@kernel
def be_newborn(block: Record, deb: Deb, rules: Record, today: Record) -> None:
    """Each individual draws its own {p_Am}, for life. Until now, E held its scaled reserve density."""
    for i in range(block.count):
        vigour = real(exp(rules.sigma_p_Am * chance.normal(block.id[i], chance.VIGOUR, chance.VIGOUR_ANGLE)))
        be_born(deb, block.bodies, i, deb.p_Am * vigour, block.bodies.E[i], block.bodies.L[i])
        block.luck[i], block.born[i] = block.id[i], today.number
    for i in range(block.count if rules.aging else 0):
        block.inducers[i] = block.aging_damage[i] = 0.0
