"""Keeps the blocks of individuals dense. Deaths and emergence take effect here, and nowhere else."""

import numpy as np

from ....numerics.compiled import Index, Record, inline, kernel
from ....numerics.vectors import record_at, select
from ..deb import solver
from ..deb.stages import BATCH, EMERGED
from .world import BLOCK, BlockContext, block_at

OWN_BYTES = BLOCK.itemsize  # the processes' columns follow
_column = record_at(np.dtype([("bits", "u4", BATCH)], align=True))


@inline
def fetch_ahead(individuals: BlockContext) -> None:
    solver.fetch_ahead(individuals.block.bodies, individuals.scratch.work)


@inline
def clear(row: np.ndarray) -> None:
    """Set the processes' columns of a block to 0."""
    for position in range(np.uint64(OWN_BYTES), np.uint64(len(row))):
        row[position] = 0


@inline
def kill(block: Record, i: int, dies: bool, cause: int) -> None:
    """Mark an individual that is still alive as dead, without a branch, so that loops vectorise."""
    block.bodies.stage[i] = max(block.bodies.stage[i], np.int32(cause if dies else 0))


@inline
def move(source: Record, i: Index, target: Record, j: Index, parameters: Record) -> None:
    """Copy what outlasts a day."""
    old, new = source.bodies, target.bodies
    new.E[j], new.L[j], new.E_H[j], new.E_R[j] = old.E[i], old.L[i], old.E_H[i], old.E_R[i]
    new.s_M[j], new.p_Am[j], new.stage[j] = old.s_M[i], old.p_Am[i], old.stage[i]
    target.id[j], target.random_key[j], target.cell[j] = source.id[i], source.random_key[i], source.cell[i]
    target.span[j], target.intake[j] = source.span[i], source.intake[i]
    for offset in range(OWN_BYTES, OWN_BYTES + 4 * BATCH * parameters.lasting, 4 * BATCH):
        _column(target, offset).bits[j] = _column(source, offset).bits[i]


@kernel
def remove_departed(block: Record, scratch: Record, parameters: Record) -> None:
    """Drop those that died or emerged yesterday."""
    for position in range(select(block.bodies.stage, block.count, EMERGED, scratch.chosen) - 1, -1, -1):
        block.count -= 1
        move(block, np.uint64(block.count), block, scratch.chosen[position], parameters)


@kernel
def pack(blocks: np.ndarray, used: Record, parameters: Record, growing: bool) -> None:
    """Fill empty places from the last blocks: once half are empty, or an eighth before new blocks are added."""
    if 8 * used.individuals > (7 if growing else 4) * BATCH * used.blocks:
        return
    first, last = 0, used.blocks - 1
    while first <= last:
        source, target = block_at(blocks, last), block_at(blocks, first)
        if source.count == 0:
            last -= 1
        elif target.count == BATCH or first == last:
            first += 1
        else:
            source.count -= 1
            move(source, np.uint64(source.count), target, np.uint32(target.count), parameters)
            target.count += 1
    used.blocks = last + 1
