"""The day, in the order of section 3 of the model description. Day 0 only founds and counts the population."""

import numpy as np

from ..compiled import Record, entry, kernel
from ..deb.solver import NO_HALT, develop
from ..deb.stages import BATCH
from . import chance, storage
from .processes import census, feeding, founding, hatching, reproduction, toxicity
from .processes.aging import age
from .processes.appetite import register_appetite
from .processes.crowding import crowd, crowding_risk
from .processes.development import set_conditions
from .processes.egg_toxicity import expose_eggs
from .processes.food import add_food
from .processes.movement import wander
from .state import DEMAND, FEEDERS, World

# All threads share WELCOME and LIVE by block, and FEED by cell. One thread does the rest.
INCUBATE, HATCH, WELCOME, GATHER, FEED, LIVE, DUSK, PHASES = range(8)
SHARED = (WELCOME, FEED, LIVE)
STRIDE = 16  # blocks that a thread takes in a row


@kernel
def incubate(world: World, today: Record) -> None:
    rules, used, tally = world.rules[0], world.used[0], world.tallies[0]
    census.reset(tally)
    if today.number == 0:
        founding.scatter(world.clutches, len(world.cells), used, rules, today)
        return
    for c in range(used.clutches):
        expose_eggs(world.clutches[c], world.points, tally, rules, today)


@kernel
def hatch(world: World, today: Record) -> bool:
    rules, used = world.rules[0], world.used[0]
    hatchlings = hatching.due(world.clutches, used, today)
    storage.pack(world.blocks, used, rules, hatchlings > 0)
    used.blocks_needed = used.blocks + (hatchlings + BATCH - 1) // BATCH
    used.individuals_needed = used.individuals + hatchlings
    if used.blocks_needed > len(world.blocks) or used.individuals_needed > rules.max_individuals:
        return False
    hatching.hatch(world.clutches, world.blocks, world.tallies[0], used, today)
    return True


@kernel
def welcome(world: World, today: Record, block: Record, thread: int) -> None:
    deb, rules = world.deb, world.rules[0]
    hatching.be_newborn(block, deb, rules)
    toxicity.draw_tolerance(block, rules)
    block.newborn = False
    if today.number == 0:
        founding.grow_to_length(block, world.scratch[thread], deb, rules)
    else:
        toxicity.foresee_stress(block, world.scratch[thread], world.points, rules, today)
        register_appetite(block, world.scratch[thread], world.tallies[thread], deb, world.modes, rules, today)


@kernel
def gather(world: World) -> None:
    census.merge(world.tallies, np.int64(DEMAND))
    if world.rules[0].feeding == feeding.SEQUENTIAL:
        feeding.form_queues(world.blocks, world.used[0], world.cells, world.tallies[0], world.queue)


@kernel
def feed(world: World, today: Record, c: int) -> None:
    rules, cell, tally = world.rules[0], world.cells[c], world.tallies[0, c]
    feeders, demand, tally[DEMAND] = tally[FEEDERS], tally[DEMAND] * rules.appetite_unit, 0
    add_food(cell, today)
    if feeders == 0:
        return
    cell.crowding_risk = crowding_risk(feeders / rules.cell_area, rules.a * rules.crowding_factor, rules.b)
    if rules.feeding == feeding.SEQUENTIAL:
        key = chance.combine(chance.combine(today.key, chance.QUEUE), c)
        feeding.feed_in_turn(cell, world.queue[cell.queue_end - feeders : cell.queue_end], world.blocks, rules, key)
    else:
        feeding.feed_together(cell, demand, rules)


@kernel
def live(world: World, today: Record, block: Record, thread: int) -> None:
    deb, rules, scratch, tally = world.deb, world.rules[0], world.scratch[thread], world.tallies[thread]
    if today.number > 0:
        storage.remove_departed(block, scratch, rules)
        set_conditions(block, scratch, world.cells, rules, today)
        toxicity.apply_stress(block, scratch.work, world.modes, rules)
        develop(deb, block.bodies, block.count, scratch.work, np.int64(NO_HALT))
        toxicity.poison(block, scratch, world.points, deb, rules, today)
        age(block, scratch, deb, rules, today)
        crowd(block, scratch, rules, today)
        wander(block, scratch, world.cells, deb, today)
        reproduction.lay_at_emergence(block, scratch, tally, world.modes, rules)
        reproduction.lay_daily(block, tally, world.modes, rules, today)
    census.count_heads(block, scratch.work, tally)
    tomorrow = world.days[today.number + 1]  # prepared now, while the block is still in the cache
    toxicity.foresee_stress(block, scratch, world.points, rules, tomorrow)
    register_appetite(block, scratch, tally, deb, world.modes, rules, tomorrow)


@kernel
def dusk(world: World, today: Record) -> bool:
    rules, used, total = world.rules[0], world.used[0], world.totals[today.number]
    used.clutches_needed = used.clutches
    for b in range(used.blocks):
        used.clutches_needed += world.blocks[b].mothers
    if used.clutches_needed > len(world.clutches):
        return False
    for b in range(used.blocks):
        reproduction.collect_clutches(world.blocks[b], world.clutches, world.points, used, rules, today)
        total.assimilated += world.blocks[b].assimilated if today.number else 0.0
    census.merge(world.tallies, np.int64(0))
    census.count_eggs(world.clutches, used, world.tallies[0])
    census.add_up(total, world.tallies[0], world.cells, used, rules)
    return True


@entry
def advance(world: World, first: int, last: int, thread: int, threads: int) -> int:
    """Do this thread's share of the steps before `last`, where step = day·PHASES + phase.

    Returns the next step to do. If that is not `last`, the step needs the room that `world.used` names.
    """
    for step in range(first, last):
        today, phase = world.days[step // PHASES], step % PHASES
        if phase == INCUBATE:
            incubate(world, today)
        if phase == HATCH and not hatch(world, today) or phase == DUSK and not dusk(world, today):
            return step
        if phase == GATHER and today.number > 0:
            gather(world)
        if phase == FEED and today.number > 0:
            for c in range(len(world.cells) * thread // threads, len(world.cells) * (thread + 1) // threads):
                feed(world, today, c)
        if phase in (WELCOME, LIVE):
            for b in range(world.used[0].blocks):
                if b // STRIDE % threads == thread:
                    if phase == LIVE:
                        live(world, today, world.blocks[b], thread)
                    elif world.blocks[b].newborn:
                        welcome(world, today, world.blocks[b], thread)
    return last
