"""The arrays that a simulation consists of."""

from typing import NamedTuple

import numpy as np

from ..config.scenario import PARAMETERS
from ..deb.parameters import Deb
from ..deb.solver import WORK
from ..deb.stages import BODIES, STARVED, columns

# An individual's stage also holds its fate, from the moment it dies or emerges until the next dawn.
# A cell's tally has one counter for each stage and fate, and then the other counters.
(
    CROWDED,
    AGED,
    NEW_EGGS,
    FEMALES,  # that made a clutch today
    CLUTCH_EGGS,  # in those clutches, laid or not
    FEEDERS,  # larvae at dawn
    DEMAND,  # their appetite, in units of `rules.appetite_unit`; whole numbers add up alike in any order
    COUNTERS,
) = range(STARVED + 1, STARVED + 9)

# Hatched individuals, in blocks of columns. A new column also needs a line in `storage.move`.
BLOCK = np.dtype(
    [
        ("bodies", BODIES),
        *columns("u8", "id"),
        *columns("u4", "cell clutch"),  # clutch: eggs laid today
        # span: the part of today that it lives; intake: its appetite in J, which sequential feeding turns into f
        *columns("f4", "span intake inducers aging_damage"),
        ("count", "i8"),
        ("newborn", "i8"),  # whether the block was filled at this dawn
        ("mothers", "i8"),  # how many laid today
        ("assimilated", "f8"),  # J, today
        ("padding", "u1", 32),  # to a whole number of cache lines
    ],
    align=True,
)
# Eggs stay together until they hatch. `wait` is the physiological time until then.
CLUTCH = np.dtype([("id", "u8"), ("cell", "i8"), ("eggs", "i8"), ("wait", "f8")], align=True)
CELL = np.dtype(
    [
        ("food", "f8"),  # J/m²
        ("f", "f8"),  # today's scaled functional response
        ("crowding_risk", "f8"),
        ("preference", "f8"),
        ("neighbours", "u4", 4),
        ("neighbour_count", "i8"),
        ("queue_end", "i8"),  # of its larvae in `World.queue`
    ],
    align=True,
)
DAY = np.dtype(
    [("number", "i8"), ("key", "u8"), ("correction", "f8"), ("food", "f8")],  # correction: for temperature
    align=True,
)
# Sums over all cells at dusk; energy in J.
TOTAL = np.dtype([("counts", "i8", COUNTERS), ("food", "f8"), ("assimilated", "f8")], align=True)
USED = np.dtype([(kind + need, "i8") for kind in ("blocks", "clutches", "individuals") for need in ("", "_needed")])
QUEUED = np.dtype([("place", "u4"), ("appetite", "f4"), ("f", "f4")])
SCRATCH = np.dtype([("work", WORK), *columns("f8", "dawn_E dawn_L")], align=True)

# Every declared number, switch and choice under its own name, and some derived values.
# Unset is NaN, yes is 1, and a choice is its position in the declaration.
RULE_NAMES = [name for name, each in PARAMETERS.items() if each.kind in (int, float, bool) or each.choices]
DERIVED = ["emerges", "founders", "E_0", "a_b", "appetite_unit"]
RULES = np.dtype([(name, "f8") for name in RULE_NAMES + DERIVED])


def choice(name: str, option: str) -> int:
    """The value that `rules.<name>` has for this option."""
    return PARAMETERS[name].choices.index(option)


class World(NamedTuple):
    deb: Deb
    rules: np.ndarray  # one RULES
    used: np.ndarray  # one USED: how much of `blocks` and `clutches` is in use
    days: np.ndarray  # DAY, from day 0
    totals: np.ndarray  # TOTAL, from day 0
    cells: np.ndarray
    blocks: np.ndarray
    clutches: np.ndarray
    tallies: np.ndarray  # [thread, cell, counter]; at dusk the first holds the sum of all
    scratch: np.ndarray  # one for each thread
    queue: np.ndarray  # QUEUED, for sequential feeding: the larvae by cell
