"""Each individual lives through the day at the f that feeding gave it (section 5.1)."""

import numpy as np

from ...compiled import Record, kernel, real
from ...vectors import padded
from .. import storage
from .feeding import SEQUENTIAL


@kernel
def set_conditions(block: Record, scratch: Record, cells: np.ndarray, rules: Record, today: Record) -> None:
    """Look up each individual's surroundings, tell the solver its food and time, and remember its state at dawn."""
    work, correction = scratch.work, real(today.correction)
    for i in range(padded(block.count)):
        work.time[i], block.span[i] = block.span[i] * correction, 1.0  # from tomorrow on, it lives whole days
        work.upkeep[i] = work.growth_cost[i] = 1.0
        scratch.dawn_E[i], scratch.dawn_L[i] = block.bodies.E[i], block.bodies.L[i]
    for i in range(block.count):
        storage.fetch_ahead(block, i, 0)
        cell = cells[block.cell[i]]
        work.f[i], scratch.crowding_risk[i], scratch.preference[i] = cell.f, cell.crowding_risk, cell.preference
    if rules.feeding == SEQUENTIAL:
        for i in range(block.count):
            work.f[i] = block.intake[i]
