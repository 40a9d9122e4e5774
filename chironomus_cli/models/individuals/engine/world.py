"""The arrays that a simulation consists of, and the two views of them that processes get."""

from typing import NamedTuple

import numpy as np

from ....numerics.compiled import Index, Record, inline, pasted
from ....numerics.vectors import record_at
from ....toxicants.effects import Modes
from ..deb.parameters import Deb
from ..deb.stages import BODIES, STARVED, columns

YEAR = 365  # days

# A cell's tally has a counter for each stage, these two, and then those that processes declare. An individual's stage
# also holds its fate, from the moment it dies or emerges until the next dawn. All are whole numbers, which add up alike
# in any order.
FEEDERS = STARVED + 1  # larvae at dawn
DEMAND = STARVED + 2  # their appetite for the coming day, in units of `parameters.appetite_unit`
STAGE_COUNTERS = ("embryo", "accelerating", "juvenile", "adult", "pupa", "emerged", "starved", "feeders", "demand")

# Hatched individuals lie in blocks of columns. The columns of the processes that are on follow these.
BLOCK = np.dtype(
    [
        ("count", "i8"),
        ("newborn", "i8"),  # whether the block was filled at this dawn
        ("mothers", "i8"),  # how many laid today
        ("assimilated", "f8"),  # J, today
        ("padding", "u1", 32),  # to a whole cache line
        ("bodies", BODIES),
        *columns("u4", "cell"),
        *columns("u4", "random_key"),  # the part of its id that daily draws use
        *columns("f4", "span"),  # the part of today that it lives
        *columns("f4", "intake"),  # its appetite in J, which sequential feeding turns into f
        *columns("u8", "id"),
    ],
    align=True,
)
_as_block = record_at(BLOCK)


@inline
def block_at(blocks: np.ndarray, number: Index) -> Record:
    return _as_block(blocks[number], 0)


class World(NamedTuple):
    """`layout.py` has the type of each array."""

    deb: Deb
    modes: Modes
    parameters: np.ndarray  # one record, with every parameter
    used: np.ndarray  # one record: how much of `blocks` and `clutches` is in use
    days: np.ndarray  # from day 0, and an empty one after the last
    points: np.ndarray  # the damage within the days
    eggs: np.ndarray  # for mothers with e from 0 to 1; one row if their reserve does not matter
    totals: np.ndarray  # from day 0
    cells: np.ndarray
    blocks: np.ndarray  # a row of bytes for each
    clutches: np.ndarray
    tallies: np.ndarray  # [thread, cell, counter]; at dusk the first holds the sum of all
    scratch: np.ndarray  # one for each thread
    queue: np.ndarray  # for sequential feeding: the larvae by cell
    store: np.ndarray  # numbers that processes keep, in arrays that `kept` finds


class CellContext(NamedTuple):
    """What a process of cells or clutches gets. It acts on those from `first` to before `last`."""

    world: World
    parameters: Record
    today: Record
    tally: np.ndarray  # [cell, counter]
    first: int
    last: int


class BlockContext(NamedTuple):
    """What a process of individuals gets: one block, and what its thread may write to."""

    block: Record
    scratch: Record
    tally: np.ndarray  # [cell, counter]
    parameters: Record
    today: Record
    ahead: Record  # the day whose feeding is still to come
    deb: Deb
    modes: Modes
    cells: np.ndarray
    points: np.ndarray
    eggs: np.ndarray


@pasted
def kept(world: World, slot: int) -> np.ndarray:
    """The array that a process has declared with `Process.array`."""
    return world.store[world.parameters[0].starts[slot] : world.parameters[0].starts[slot + 1]]


def kept_in(world: World, slot: int) -> np.ndarray:
    """`kept`, for Python."""
    return world.store[slice(*world.parameters["starts"][0, slot : slot + 2])]


@pasted
def cell_context(world: World, day: int, first: Index, last: int) -> CellContext:
    return CellContext(world, world.parameters[0], world.days[day], world.tallies[0], first, last)


@pasted
def block_context(world: World, block: Record, day: int, ahead: int, thread: int) -> BlockContext:
    own = block, world.scratch[thread], world.tallies[thread], world.parameters[0], world.days[day], world.days[ahead]
    return BlockContext(*own, world.deb, world.modes, world.cells, world.points, world.eggs)
