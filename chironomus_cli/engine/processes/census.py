"""Counting (section 4.7)."""

import numpy as np

from ...compiled import Index, Record, kernel
from ...deb.stages import ACCELERATING, ADULT, EMBRYO, JUVENILE, PUPA
from .. import storage
from ..state import COUNTERS, FEEDERS


@kernel
def count_heads(block: Record, work: Record, tally: np.ndarray) -> None:
    """Count each individual under its stage or its fate, in the cell where it ends the day."""
    assimilated = 0.0
    for i in range(block.count):
        storage.fetch_ahead(block, i, 1)
        tally[block.cell[i], np.uint32(block.bodies.stage[i])] += 1
        assimilated += work.assimilated[i]
    block.assimilated = assimilated


@kernel
def merge(tallies: np.ndarray, first: Index) -> None:
    """Add the counters of all threads, from `first` on, into those of thread 0."""
    for thread in range(1, len(tallies)):
        for cell in range(tallies.shape[1]):
            for counter in range(first, COUNTERS):
                tallies[0, cell, counter] += tallies[thread, cell, counter]
                tallies[thread, cell, counter] = 0


@kernel
def reset(tally: np.ndarray) -> None:
    """Start a day's count. The larvae of last night are this morning's feeders."""
    for cell in range(len(tally)):
        tally[cell, FEEDERS] = tally[cell, ACCELERATING] + tally[cell, JUVENILE] + tally[cell, ADULT]
        for counter in range(FEEDERS):
            tally[cell, counter] = 0


@kernel
def count_eggs(clutches: np.ndarray, used: Record, tally: np.ndarray) -> None:
    for c in range(used.clutches):
        tally[clutches[c].cell, EMBRYO] += clutches[c].eggs


@kernel
def add_up(total: Record, tally: np.ndarray, cells: np.ndarray, used: Record, rules: Record) -> None:
    for c in range(len(cells)):
        total.food += cells[c].food * rules.cell_area
        for counter in range(FEEDERS):
            total.counts[counter] += tally[c, counter]
    used.individuals = 0
    for stage in range(ACCELERATING, PUPA + 1):
        used.individuals += total.counts[stage]
