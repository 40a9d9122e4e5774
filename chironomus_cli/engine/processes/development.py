"""Each individual lives through the day at the f that feeding gave it (section 5.1)."""

import numpy as np

from ...compiled import Record, kernel
from .feeding import SEQUENTIAL


@kernel
def set_conditions(block: Record, scratch: Record, cells: np.ndarray, rules: Record, today: Record) -> None:
    """Tell the solver each individual's food and time, and remember its state at dawn."""
    work, correction = scratch.work, today.correction
    for i in range(block.count):
        work.time[i] = block.span[i] * correction
        work.upkeep[i] = work.growth_cost[i] = 1.0
        scratch.dawn_E[i], scratch.dawn_L[i] = block.bodies.E[i], block.bodies.L[i]
    if rules.feeding == SEQUENTIAL:
        for i in range(block.count):
            work.f[i] = block.intake[i]
    else:
        for i in range(block.count):
            work.f[i] = cells[block.cell[i]].f
