"""Hungry larvae, and those in a habitat they dislike, move to a neighbouring cell (section 5.3.1)."""

import numpy as np

from ...compiled import Record, kernel, real
from ...deb.parameters import Deb
from ...deb.rates import full_reserve
from ...deb.stages import feeds
from ...vectors import padded
from .. import chance
from ..state import WAYS


@kernel
def wander(block: Record, scratch: Record, cells: np.ndarray, deb: Deb, today: Record) -> None:
    """A larva stays with probability e times its preference for the cell."""
    if len(cells) == 1:
        return
    bodies = block.bodies
    whether, where = chance.combine(today.key, chance.MOVEMENT), chance.combine(today.key, chance.WAY)
    for i in range(padded(block.count)):
        full = full_reserve(deb, bodies.p_Am[i], bodies.L[i])
        restless = chance.daily(block.luck[i], whether) * full > bodies.E[i] * scratch.preference[i]
        way = chance.daily(block.luck[i], where) * real(WAYS)
        scratch.way[i] = np.int32(way if restless & feeds(bodies.stage[i]) else real(WAYS))
    for i in range(block.count):
        block.cell[i] = cells[block.cell[i]].ways[scratch.way[i]]
