"""Each individual is counted under its stage or its fate, in the cell where it ends the day (section 4.7)."""

import numpy as np

from ....compiled import Index, kernel
from .. import storage
from ..deb.stages import ACCELERATING, ADULT, EMBRYO, EMERGED, JUVENILE, PUPA
from ..process import Process
from ..world import DEMAND, FEEDERS, Scope, Turn, block_at

PROCESS = Process(__doc__, told=lambda scenario: False)
PROCESS.column("population", "1/m²", "eggs + juveniles + adults + pupae", EMBRYO, ACCELERATING, JUVENILE, ADULT, PUPA)
PROCESS.column("eggs", "1/m²", "Eggs that have not hatched", EMBRYO)
PROCESS.column("juveniles", "1/m²", "Larvae that do not yet invest in eggs", ACCELERATING, JUVENILE)
PROCESS.column("adults", "1/m²", "Larvae that invest in eggs; in std and abj, true adults", ADULT)
PROCESS.column("pupae", "1/m²", "Pupae", PUPA)
PROCESS.column("emerged", "1/m²/d", "Midges that left the water", EMERGED)


@PROCESS.kernel
def count_heads(turn: Turn) -> None:
    block, work, tally, assimilated = turn.block, turn.scratch.work, turn.tally, 0.0
    storage.fetch_ahead(turn)
    for i in range(block.count):
        tally[block.cell[i], np.uint32(block.bodies.stage[i])] += 1
        assimilated += work.assimilated[i]
    block.assimilated = assimilated


@kernel
def merge(tallies: np.ndarray, first: Index, last: Index) -> None:
    """Add these counters of all threads into those of thread 0."""
    for thread in range(1, len(tallies)):
        for cell in range(tallies.shape[1]):
            for counter in range(first, last):
                tallies[0, cell, counter] += tallies[thread, cell, counter]
                tallies[thread, cell, counter] = 0


@kernel
def reset(tally: np.ndarray) -> None:
    """Start a day's count. The larvae of last night are this morning's feeders."""
    for cell in range(len(tally)):
        feeders, demand = tally[cell, ACCELERATING] + tally[cell, JUVENILE] + tally[cell, ADULT], tally[cell, DEMAND]
        for counter in range(tally.shape[1]):
            tally[cell, counter] = 0
        tally[cell, FEEDERS], tally[cell, DEMAND] = feeders, demand


@kernel
def add_up(scope: Scope) -> None:
    world, tally, used, total = scope.world, scope.tally, scope.world.used[0], scope.world.totals[scope.today.number]
    for b in range(used.blocks if scope.today.number else 0):
        total.assimilated += block_at(world.blocks, b).assimilated
    for c in range(used.clutches):
        tally[world.clutches[c].cell, EMBRYO] += world.clutches[c].eggs
    for c in range(len(world.cells)):
        total.food += world.cells[c].food * scope.rules.cell_area
        for counter in range(tally.shape[1]):
            total.counts[counter] += tally[c, counter]
    used.individuals = 0
    for stage in range(ACCELERATING, PUPA + 1):
        used.individuals += total.counts[stage]
