"""Each individual is counted under its stage or its fate, in the cell where it ends the day (section 4.7)."""

import numpy as np

from .....numerics.compiled import Index, kernel
from ...deb.stages import ACCELERATING, ADULT, EMBRYO, EMERGED, JUVENILE, PUPA
from ...engine import storage
from ...engine.process import Process
from ...engine.world import DEMAND, FEEDERS, BlockContext, CellContext, block_at

PROCESS = Process(
    "Census", __doc__, in_report=lambda scenario: False, needs=["cell.food", "clutch.cell", "clutch.eggs"]
)
PROCESS.column("population", "1/m²", "eggs + juveniles + adults + pupae", EMBRYO, ACCELERATING, JUVENILE, ADULT, PUPA)
PROCESS.column("eggs", "1/m²", "Eggs that have not hatched", EMBRYO)
PROCESS.column("juveniles", "1/m²", "Larvae that do not yet invest in eggs", ACCELERATING, JUVENILE)
PROCESS.column("adults", "1/m²", "Larvae that invest in eggs; in std and abj, true adults", ADULT)
PROCESS.column("pupae", "1/m²", "Pupae", PUPA)
PROCESS.column("emerged", "1/m²/d", "Midges that left the water", EMERGED)


@PROCESS.action
def count_heads(individuals: BlockContext) -> None:
    block, work, tally, assimilated = individuals.block, individuals.scratch.work, individuals.tally, 0.0
    storage.fetch_ahead(individuals)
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
def add_up(context: CellContext) -> None:
    world, tally, used, total = (
        context.world,
        context.tally,
        context.world.used[0],
        context.world.totals[context.today.number],
    )
    for b in range(used.blocks if context.today.number else 0):
        total.assimilated += block_at(world.blocks, b).assimilated
    for c in range(used.clutches):
        tally[world.clutches[c].cell, EMBRYO] += world.clutches[c].eggs
    for c in range(len(world.cells)):
        total.food += world.cells[c].food * context.parameters.cell_area
        for counter in range(tally.shape[1]):
            total.counts[counter] += tally[c, counter]
    used.individuals = 0
    for stage in range(ACCELERATING, PUPA + 1):
        used.individuals += total.counts[stage]
