"""The larvae of a cell share its food, hour by hour (section 5.3.3)."""

import numpy as np

from ...compiled import Record, inline, kernel
from ...deb.stages import BATCH, feeds
from .. import chance
from ..state import FEEDERS, choice

HOURS = 24
SEQUENTIAL = choice("feeding", "sequential")


@inline
def bite(appetite: float, food: float, rules: Record) -> float:
    """What an appetite takes from the food, both in J/m²: a type II response, and never more than can be found."""
    found = food - rules.food_hidden
    return min(appetite * found / (rules.K_s * rules.K_s_factor + found), found) if found > 0.0 else 0.0


@kernel
def feed_together(cell: Record, demand: float, rules: Record) -> None:
    """Each hour's loss is shared by appetite, so all larvae of a cell have the same f. `demand` is in J a day."""
    hourly = max(demand / (HOURS * rules.cell_area), 1e-100)
    food, eaten = cell.food, 0.0
    for _ in range(HOURS):
        taken = bite(hourly, food, rules)
        food -= taken
        eaten += taken
    cell.food, cell.f = food, eaten / (HOURS * hourly)


@kernel
def form_queues(blocks: np.ndarray, used: Record, cells: np.ndarray, tally: np.ndarray, queue: np.ndarray) -> None:
    """List the larvae by cell."""
    start = 0
    for c in range(len(cells)):
        cells[c].queue_end = start
        start += tally[c, FEEDERS]
    for b in range(used.blocks):
        block = blocks[b]
        for i in range(block.count):
            if feeds(block.bodies.stage[i]):
                cell = cells[block.cell[i]]
                queue[cell.queue_end].place = b * BATCH + i
                queue[cell.queue_end].appetite = block.intake[i]
                queue[cell.queue_end].f = 0.0
                cell.queue_end += 1


@kernel
def feed_in_turn(cell: Record, queue: np.ndarray, blocks: np.ndarray, rules: Record, key: chance.Key) -> None:
    """Each hour the larvae in `queue` feed one after another, in a new random order."""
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
        blocks[queue[turn].place // BATCH].intake[queue[turn].place % BATCH] = queue[turn].f
