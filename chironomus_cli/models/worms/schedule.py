"""The three levels, as three lists of processes."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ...compiled import entry, kernel
from .processes.budget import lay, spend, store
from .processes.burrows import behave, survey
from .processes.census import count, watch
from .processes.feeding import feed_alone, graze, swallow
from .processes.mortality import crowd, die, die_by_weather
from .processes.movement import meet, seek, wander
from .processes.pesticide import expose
from .processes.tillage import fill_burrows, till
from .processes.weather import decay, weather
from .world import World

Process = Callable[[World], None]


class Level(NamedTuple):
    dawn: tuple[Process, ...]
    step: tuple[Process, ...]  # once a day, or each hour
    dusk: tuple[Process, ...]  # `lay` and `count` follow


LEVELS = {
    "M1": Level((weather,), (wander, meet, expose, graze, spend), (die_by_weather, crowd, store, decay)),
    "M2": Level((till, weather), (seek, meet, expose, swallow, spend), (die, crowd, store, decay)),
    "M3": Level(
        (till, fill_burrows, weather, survey), (behave, expose, swallow, spend, watch), (die, crowd, store, decay)
    ),
    "life": Level((weather,), (expose, feed_alone, spend), (store,)),
}


@cache
def _in_turn(first: Process, *others: Process) -> Process:
    if not others:
        return first
    rest = _in_turn(*others)

    def both(w: World) -> None:
        first(w)
        rest(w)

    both.__name__ = both.__qualname__ = f"{first.__name__}_{rest.__name__}"  # machine code is linked by name
    return kernel(both)


@cache
def compiled(name: str) -> Callable[[World, int], None]:
    """A function that lives until the end of a day. It returns early, in the evening, if cocoons need more room."""
    dawn, step, dusk = (_in_turn(*processes) for processes in LEVELS[name])

    def live(w: World, last: int) -> None:
        clock = w.clock[0]
        while clock.day < last or clock.is_evening:
            if not clock.is_evening:
                clock.day, clock.is_evening = clock.day + 1, True
                dawn(w)
                for hour in range(w.rules[0].steps):
                    clock.step, clock.hour = clock.step + 1, hour + 1
                    step(w)
                dusk(w)
            if clock.count + clock.due > len(w.worms):
                return
            lay(w)
            count(w)
            clock.is_evening = False

    live.__name__ = live.__qualname__ = f"worms_{name}"
    return entry()(live)
