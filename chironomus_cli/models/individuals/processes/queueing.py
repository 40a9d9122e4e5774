"""With `feeding = sequential`, each hour the larvae of a cell feed one after another, in a new random order."""

import numpy as np

from .... import chance
from ....compiled import Record, kernel
from ..deb.stages import BATCH, feeds
from ..process import Process
from ..world import FEEDERS, Scope, Turn, block_at
from .feeding import HOURS, bite

PROCESS = Process(__doc__, when=lambda scenario: scenario.keys.feeding == "sequential")
PROCESS.fields("cell", "i8", "queue_end")  # of its larvae in `World.queue`
QUEUED = np.dtype([("place", "u4"), ("appetite", "f4"), ("f", "f4")])
STREAM = PROCESS.stream(5)


@PROCESS.kernel
def form_queues(scope: Scope) -> None:
    """List the larvae by cell."""
    blocks, used, cells, queue, tally = (
        scope.world.blocks,
        scope.world.used[0],
        scope.world.cells,
        scope.world.queue,
        scope.tally,
    )
    start = 0
    for c in range(len(cells)):
        cells[c].queue_end = start
        start += tally[c, FEEDERS]
    for b in range(used.blocks):
        block = block_at(blocks, b)
        for i in range(block.count):
            if feeds(block.bodies.stage[i]):
                cell = cells[block.cell[i]]
                queue[cell.queue_end].place = b * BATCH + i
                queue[cell.queue_end].appetite = block.intake[i]
                queue[cell.queue_end].f = 0.0
                cell.queue_end += 1


@kernel
def _feed(cell: Record, queue: np.ndarray, blocks: np.ndarray, rules: Record, key: chance.Key) -> None:
    food, count, per_hour_and_area = cell.food, len(queue), 1.0 / (HOURS * rules.cell_area)
    for hour in range(HOURS):
        for turn in range(count):
            if food <= rules.food_hidden:
                break
            larva, other = (
                queue[turn],
                queue[turn + np.int64(chance.as_index(chance.combine(key, hour * count + turn), count - turn))],
            )
            larva.place, other.place = other.place, larva.place
            larva.appetite, other.appetite = other.appetite, larva.appetite
            larva.f, other.f = other.f, larva.f
            hourly = max(larva.appetite * per_hour_and_area, 1e-100)
            taken = bite(hourly, food, rules)
            food -= taken
            larva.f += taken / (HOURS * hourly)
    cell.food = food
    for turn in range(count):
        block_at(blocks, queue[turn].place // BATCH).intake[queue[turn].place % BATCH] = queue[turn].f


@PROCESS.kernel
def feed_in_turn(scope: Scope) -> None:
    world, stream = scope.world, chance.combine(scope.today.key, STREAM)
    for c in range(scope.first, scope.last):
        feeders = scope.tally[c, FEEDERS]
        if feeders > 0:
            end = world.cells[c].queue_end
            _feed(
                world.cells[c], world.queue[end - feeders : end], world.blocks, scope.rules, chance.combine(stream, c)
            )


@PROCESS.kernel
def take_share(turn: Turn) -> None:
    for i in range(turn.block.count):
        turn.scratch.work.f[i] = turn.block.intake[i]
