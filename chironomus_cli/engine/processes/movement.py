"""Hungry larvae, and those in a habitat they dislike, move to a neighbouring cell (section 5.3.1)."""

import numpy as np

from ...compiled import Record, kernel
from ...deb.parameters import Deb
from ...deb.rates import full_reserve
from ...deb.stages import feeds
from .. import chance


@kernel
def wander(block: Record, cells: np.ndarray, deb: Deb, today: Record) -> None:
    """A larva stays with probability e times its preference for the cell."""
    if len(cells) == 1:
        return
    bodies, stream = block.bodies, chance.combine(today.key, chance.MOVEMENT)
    for i in range(block.count):
        here, luck = block.cell[i], chance.combine(block.id[i], stream)
        cell = cells[here]
        there = cell.neighbours[chance.as_index(luck, cell.neighbour_count)]
        full = full_reserve(deb, bodies.p_Am[i], bodies.L[i])
        leaves = feeds(bodies.stage[i]) & (chance.as_uniform(luck) * full > bodies.E[i] * cell.preference)
        block.cell[i] = here + leaves * (there - here)  # a branch would be mispredicted half the time
