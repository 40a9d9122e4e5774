"""Keeps the blocks of individuals dense. Deaths and emergence take effect here, and nowhere else."""

from typing import Any, cast

import numpy as np

from ..compiled import Index, Record, inline, kernel
from ..deb.stages import BATCH, EMERGED
from ..vectors import prefetch, select
from .state import BLOCK

NEXT_COLUMNS = BLOCK.itemsize + cast(Any, BLOCK.fields)["bodies"][1]  # bytes from a block to the next one's columns


@inline
def fetch_ahead(block: Record, i: int, third: int) -> None:
    """Start loading the next block's twelve busy columns. Three loops take four each, to spread the wait."""
    prefetch(block, NEXT_COLUMNS + 4 * (BATCH * (4 * third + (i & 3)) + i))


@inline
def kill(block: Record, i: int, dies: bool, cause: int) -> None:
    """Mark an individual that is still alive as dead, without a branch, so that loops vectorise."""
    block.bodies.stage[i] = max(block.bodies.stage[i], np.int32(cause * dies))


@inline
def move(source: Record, i: Index, target: Record, j: Index, rules: Record) -> None:
    """Copy what outlasts a day."""
    old, new = source.bodies, target.bodies
    new.E[j], new.L[j], new.E_H[j], new.E_R[j] = old.E[i], old.L[i], old.E_H[i], old.E_R[i]
    new.s_M[j], new.p_Am[j], new.stage[j] = old.s_M[i], old.p_Am[i], old.stage[i]
    target.id[j], target.luck[j], target.cell[j] = source.id[i], source.luck[i], source.cell[i]
    target.span[j], target.intake[j] = source.span[i], source.intake[i]
    if rules.counts_age:
        target.born[j] = source.born[i]
    if rules.aging:
        target.inducers[j], target.aging_damage[j] = source.inducers[i], source.aging_damage[i]
    if rules.kills or rules.stresses:
        target.lag[j], target.stress[j], target.tolerance[j] = source.lag[i], source.stress[i], source.tolerance[i]


@kernel
def remove_departed(block: Record, scratch: Record, rules: Record) -> None:
    """Drop those that died or emerged yesterday."""
    for position in range(select(block.bodies.stage, block.count, EMERGED, scratch.chosen) - 1, -1, -1):
        block.count -= 1
        move(block, np.uint64(block.count), block, scratch.chosen[position], rules)


@kernel
def pack(blocks: np.ndarray, used: Record, rules: Record, growing: bool) -> None:
    """Fill empty places from the last blocks: once half are empty, or an eighth before new blocks are added."""
    if 8 * used.individuals > (7 if growing else 4) * BATCH * used.blocks:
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
            move(source, np.uint64(source.count), target, np.uint32(target.count), rules)
            target.count += 1
    used.blocks = last + 1
