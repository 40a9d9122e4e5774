"""The day, in the order of section 3 of the model description. Day 0 only founds and counts the population."""

import numpy as np

from ..compiled import Record, kernel
from ..deb.solver import NO_HALT, develop
from ..deb.stages import BATCH
from . import chance, storage
from .processes import census, feeding, founding, hatching, mortality, reproduction, toxicity, weighing
from .processes.aging import age
from .processes.appetite import register_appetite
from .processes.crowding import crowd, crowding_risk
from .processes.development import set_conditions
from .processes.egg_mortality import eat_eggs, lose_eggs
from .processes.egg_toxicity import begin_damage, expose_eggs
from .processes.food import add_food
from .processes.movement import wander
from .state import DEMAND, FEEDERS, World


@kernel
def incubate(world: World, today: Record) -> None:
    rules, used, tally = world.rules[0], world.used[0], world.tallies[0]
    census.reset(tally)
    if today.number == 0:
        founding.scatter(world.clutches, len(world.cells), world.eggs[-1], used, rules, today)
        return
    for c in range(used.clutches):
        expose_eggs(world.clutches[c], world.points, tally, rules, today)
        eat_eggs(world.clutches[c], world.cells, tally, rules, today)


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
    hatching.be_newborn(block, deb, rules, today)
    toxicity.draw_tolerance(block, rules)
    block.newborn = False
    if today.number == 0:
        founding.grow_to_length(block, world.scratch[thread], deb, rules)
    else:
        toxicity.foresee_stress(block, world.scratch[thread], world.points, rules, today)
        register_appetite(block, world.tallies[thread], deb, world.modes, rules, today)


@kernel
def gather(world: World) -> None:
    census.merge(world.tallies, np.int64(DEMAND))
    if world.rules[0].feeding == feeding.SEQUENTIAL:
        feeding.form_queues(world.blocks, world.used[0], world.cells, world.tallies[0], world.queue)


@kernel
def feed(world: World, today: Record, c: int) -> None:
    rules, cell, tally = world.rules[0], world.cells[c], world.tallies[0, c]
    feeders, demand, tally[DEMAND] = tally[FEEDERS], tally[DEMAND] * rules.appetite_unit, 0
    add_food(cell, rules, today)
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
        mortality.die_by_chance(block, rules, today)
        mortality.die_in_drought(block, today)
        mortality.die_of_age(block, rules, today)
        wander(block, scratch, world.cells, deb, today)
        reproduction.lay_at_emergence(block, scratch, world.eggs, tally, deb, world.modes, rules, today)
        reproduction.spawn(block, scratch, world.eggs, tally, deb, world.modes, rules, today)
    weighing.weigh(block, scratch, tally, rules)
    census.count_heads(block, scratch.work, tally)
    tomorrow = world.days[today.number + 1]  # prepared now, while the block is still in the cache
    toxicity.foresee_stress(block, scratch, world.points, rules, tomorrow)
    register_appetite(block, tally, deb, world.modes, rules, tomorrow)


@kernel
def collect_clutches(world: World, today: Record, block: Record) -> None:
    rules, used = world.rules[0], world.used[0]
    for i in range(block.count):
        if block.clutch[i] > 0:
            clutch = world.clutches[used.clutches]
            used.clutches += 1
            reproduction.make_clutch(block, i, clutch, world.eggs, world.deb, rules, today)
            begin_damage(clutch, world.points, block.clutch_age[i] / today.correction, rules, today)
            lose_eggs(clutch, world.tallies[0], rules)
    block.mothers = 0


@kernel
def dusk(world: World, today: Record) -> bool:
    rules, used, total = world.rules[0], world.used[0], world.totals[today.number]
    used.clutches_needed = used.clutches
    for b in range(used.blocks):
        used.clutches_needed += world.blocks[b].mothers
    if used.clutches_needed > len(world.clutches):
        return False
    for b in range(used.blocks):
        if world.blocks[b].mothers:
            collect_clutches(world, today, world.blocks[b])
        total.assimilated += world.blocks[b].assimilated if today.number else 0.0
    census.merge(world.tallies, np.int64(0))
    weighing.note_adult_biomass(world.cells, world.tallies[0], rules)
    census.count_eggs(world.clutches, used, world.tallies[0])
    census.add_up(total, world.tallies[0], world.cells, used, rules)
    return True
