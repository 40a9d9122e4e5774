"""The door into the compiled engine: runs the schedule's phases in order, and divides them among threads."""

from ..compiled import entry
from .schedule import dusk, feed, gather, hatch, incubate, live, welcome
from .state import World

# All threads share WELCOME and LIVE by block, and FEED by cell. One thread does the rest.
INCUBATE, HATCH, WELCOME, GATHER, FEED, LIVE, DUSK, PHASES = range(8)
SHARED = (WELCOME, FEED, LIVE)
STRIDE = 16  # blocks that a thread takes in a row


@entry()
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
