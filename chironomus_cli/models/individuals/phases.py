"""The door into the compiled engine: runs the parts of the schedule in order, and divides them among threads."""

import numpy as np

from ...compiled import entry, kernel, take_number
from . import schedule, storage
from .deb.solver import LINE
from .processes import census, founding, hatching, queueing, reproduction
from .world import DEMAND, World, block_at, scope, turn

# All threads share WELCOME and LIVE by block, and FEED by cell. One thread does the rest.
DAWN, HATCH, WELCOME, GATHER, FEED, LIVE, DUSK, PHASES = range(8)
SHARED = (WELCOME, FEED, LIVE)
STRIDE = 16  # blocks that a thread takes in a row, whenever it is free


@kernel
def _visit_blocks(world: World, day: int, phase: int, thread: int, first: int) -> None:
    """Tomorrow's feeding is prepared while a block is still in the processor's cache."""
    for b in range(first, min(first + STRIDE, world.used[0].blocks)):
        block = block_at(world.blocks, b)
        if phase == LIVE or block.newborn:
            individuals = turn(world, block, day, day + (phase == LIVE), thread)
            work, size = individuals.scratch.work, individuals.rules.block_bytes
            work.ahead, work.until = size - LINE, 2 * size - LINE  # the next block; a block's bodies follow one line
            if phase == WELCOME:
                schedule.welcome(individuals)
            else:
                if day > 0:
                    storage.remove_departed(block, individuals.scratch, individuals.rules)
                    schedule.live(individuals)
                schedule.count(individuals)
            if phase == LIVE or day > 0:
                schedule.prepare_to_feed(individuals)


@entry()
def advance(world: World, first: int, last: int, thread: int, threads: int) -> int:
    """Do this thread's share of the steps before `last`, where step = day·PHASES + phase.

    Returns the next step to do. If that is not `last`, the step needs the room that `world.used` names.
    """
    cells, used = len(world.cells), world.used[0]
    for step in range(first, last):
        day, phase = step // PHASES, step % PHASES
        clutches = scope(world, day, np.int64(0), used.clutches)
        if phase in (HATCH, GATHER):
            world.rules[0].next_share[0] = 0
        if phase == DAWN:
            census.reset(world.tallies[0])
            if day == 0:
                founding.scatter(clutches)
            else:
                schedule.dawn(clutches)
        elif phase == HATCH:
            if not hatching.hatch(clutches):
                return step
        elif phase in (WELCOME, LIVE):
            while True:
                start = STRIDE * take_number(world.rules[0].next_share)
                if start >= used.blocks:
                    break
                _visit_blocks(world, day, phase, thread, start)
        elif phase == DUSK:
            if not reproduction.collect_clutches(clutches):
                return step
            census.merge(world.tallies, np.int64(0), world.tallies.shape[2])
            schedule.dusk(scope(world, day, clutches.last, used.clutches))
            census.add_up(clutches)
        elif phase == GATHER and day > 0:
            census.merge(world.tallies, np.int64(DEMAND), np.int64(DEMAND + 1))
            queueing.form_queues(clutches)
        elif phase == FEED and day > 0:
            schedule.feed(scope(world, day, cells * thread // threads, cells * (thread + 1) // threads))
    return last
