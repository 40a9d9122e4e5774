"""With `feeding = sequential`, each hour the larvae of a cell feed one after another, in a new random order."""

import numpy as np

from .... import chance
from ....compiled import inline, pasted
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
                larva = queue[np.uint64(cell.queue_end)]
                cell.queue_end += 1
                larva.place, larva.appetite, larva.f = b * BATCH + i, block.intake[i], 0.0


@inline
def _take_turn(queue: np.ndarray, turn: int, key: chance.Key, food: float, terms: tuple[float, float, float]) -> float:
    """Draw who is next, as in the shuffle of Fisher and Yates, and let it bite. Returns the food that is left."""
    (per_hour_and_area, hidden, K_s), first = terms, np.uint64(turn)
    larva, other = queue[first], queue[first + chance.as_index(chance.combine(key, turn), len(queue) - turn)]
    place, appetite, f = other.place, other.appetite, other.f
    other.place, other.appetite, other.f = larva.place, larva.appetite, larva.f
    hourly = max(appetite * per_hour_and_area, 1e-100)
    taken = bite(hourly, food - hidden, K_s)
    larva.place, larva.appetite, larva.f = place, appetite, f + taken / (HOURS * hourly)
    return food - taken


@pasted
def _queue_of(scope: Scope, c: int) -> np.ndarray:
    end = scope.world.cells[c].queue_end
    return scope.world.queue[end - scope.tally[c, FEEDERS] : end]


@PROCESS.kernel
def feed_in_turn(scope: Scope) -> None:
    """A bite has to wait for the one before, so two cells take turns side by side. An odd one has an empty twin."""
    cells, rules, stream = scope.world.cells, scope.rules, chance.combine(scope.today.key, STREAM)
    terms = 1.0 / (HOURS * rules.cell_area), rules.food_hidden, rules.K_s * rules.K_s_factor
    for a in range(scope.first, scope.last, 2):
        b = min(a + 1, scope.last - 1)
        queue_a, queue_b = _queue_of(scope, a), _queue_of(scope, b)[: scope.tally[b, FEEDERS] * (b > a)]
        food_a, food_b, both = cells[a].food, cells[b].food, min(len(queue_a), len(queue_b))
        for hour in range(HOURS):
            if max(food_a, food_b * (b > a)) <= rules.food_hidden:
                break
            key_a = chance.skipped(chance.combine(stream, a), hour * len(queue_a))
            key_b = chance.skipped(chance.combine(stream, b), hour * len(queue_b))
            for turn in range(both):
                food_a = _take_turn(queue_a, turn, key_a, food_a, terms)
                food_b = _take_turn(queue_b, turn, key_b, food_b, terms)
            for turn in range(both, len(queue_a)):
                food_a = _take_turn(queue_a, turn, key_a, food_a, terms)
            for turn in range(both, len(queue_b)):
                food_b = _take_turn(queue_b, turn, key_b, food_b, terms)
        cells[b].food, cells[a].food = food_b, food_a
        for larva in scope.world.queue[cells[a].queue_end - len(queue_a) : cells[b].queue_end]:
            block_at(scope.world.blocks, np.uint64(larva.place // BATCH)).intake[larva.place % BATCH] = larva.f


@PROCESS.kernel
def take_share(turn: Turn) -> None:
    for i in range(turn.block.count):
        turn.scratch.work.f[i] = turn.block.intake[i]
