"""Keeps the blocks of individuals dense. Deaths and emergence take effect here, and nowhere else."""

import numpy as np

from ..compiled import Record, kernel
from ..deb.stages import BATCH, EMERGED


@kernel
def move(source: Record, i: int, target: Record, j: int) -> None:
    """Copy what outlasts a day."""
    old, new = source.bodies, target.bodies
    new.E[j], new.L[j], new.E_H[j], new.E_R[j] = old.E[i], old.L[i], old.E_H[i], old.E_R[i]
    new.s_M[j], new.p_Am[j], new.stage[j] = old.s_M[i], old.p_Am[i], old.stage[i]
    target.id[j], target.cell[j] = source.id[i], source.cell[i]
    target.inducers[j], target.aging_damage[j] = source.inducers[i], source.aging_damage[i]


@kernel
def remove_departed(block: Record) -> None:
    """Drop those that died or emerged yesterday. The others have the whole day before them."""
    count = block.count
    for i in range(count - 1, -1, -1):
        if block.bodies.stage[np.uint64(i)] >= EMERGED:
            count -= 1
            move(block, count, block, i)
    block.count = count
    for i in range(count):
        block.span[i] = 1.0


@kernel
def pack(blocks: np.ndarray, used: Record) -> None:
    """Once a quarter of the places stand empty, fill them from the last blocks."""
    if 4 * used.individuals > 3 * BATCH * used.blocks:
        return
    first, last = 0, used.blocks - 1
    while first <= last:
        source, target = blocks[last], blocks[first]
        if source.count == 0:
            last -= 1
        elif target.count == BATCH or first == last:
            first += 1
        else:
            source.count -= 1
            move(source, source.count, target, target.count)
            target.count += 1
    used.blocks = last + 1
