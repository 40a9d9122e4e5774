"""The arrays that a simulation consists of."""

from typing import NamedTuple

import numpy as np

from ..config.scenario import PARAMETERS
from ..deb.effects import Modes
from ..deb.egg import Egg
from ..deb.parameters import Deb
from ..deb.solver import WORK
from ..deb.stages import BODIES, STARVED, columns

YEAR = 365  # days

# An individual's stage also holds its fate, from the moment it dies or emerges until the next dawn.
# A cell's tally has one counter for each stage and fate, and then the other counters.
# Appetite and weight are whole numbers too, so that they add up alike in any order.
(
    CROWDED,
    AGED,
    POISONED,
    BACKGROUND,
    DROUGHT,
    TOO_OLD,
    EGGS_LOST,
    EGGS_EATEN,
    NEW_EGGS,
    FEMALES,  # that made a clutch today
    CLUTCH_EGGS,  # in those clutches, laid or not
    ADULT_BIOMASS,  # in units of `rules.weight_unit`
    OTHER_BIOMASS,
    FEEDERS,  # larvae at dawn
    DEMAND,  # the appetite for the coming day, in units of `rules.appetite_unit`
    COUNTERS,
) = range(STARVED + 1, STARVED + 17)

# Hatched individuals, in blocks of columns. A new column also needs a line in `storage.move`.
BLOCK = np.dtype(
    [
        ("count", "i8"),
        ("newborn", "i8"),  # whether the block was filled at this dawn
        ("mothers", "i8"),  # how many laid today
        ("assimilated", "f8"),  # J, today
        ("padding", "u1", 32),  # to a whole cache line
        ("bodies", BODIES),
        *columns("u4", "cell"),
        *columns("u4", "luck"),  # the part of its id that daily draws use
        *columns("f4", "span"),  # the part of today that it lives
        *columns("f4", "intake"),  # its appetite in J, which sequential feeding turns into f
        *columns("u8", "id"),  # from here on, columns are needed only now and then
        *columns("u4", "clutch"),  # eggs laid today
        *columns("f4", "clutch_age"),  # their physiological age at dusk
        *columns("i4", "born"),  # the day of hatching
        *columns("f4", "inducers aging_damage"),
        *columns("f4", "lag stress tolerance"),  # of a toxicant; see `exposure.py` and `processes/toxicity.py`
    ],
    align=True,
)
# Eggs stay together until they hatch. `wait` is the physiological time until then.
# `tolerant` is the share of all eggs whose threshold lies above the worst damage so far.
CLUTCH = np.dtype(
    [
        ("id", "u8"),
        ("cell", "i8"),
        ("eggs", "i8"),
        *((name, "f8") for name in ("e", "L_b", "wait", "lag", "egg_lag", "tolerant")),
    ]
)
EGG = np.dtype([(name, "f8") for name in Egg._fields])
WAYS = 12  # divides evenly among one to four neighbours
CELL = np.dtype(
    [
        ("food", "f8"),  # J/m²
        ("f", "f4"),  # today's scaled functional response
        ("crowding_risk", "f4"),
        ("preference", "f4"),
        ("adult_biomass", "f4"),  # g/m²
        ("ways", "u4", WAYS + 1),  # its habitat neighbours, repeated to fill WAYS places, and then the cell itself
        ("queue_end", "i8"),  # of its larvae in `World.queue`
    ],
    align=True,
)
# Damage through a day, and how much of a lag at dawn is left. `first` and `last` are its places in `World.points`.
POINT = np.dtype([("time", "f8"), ("damage", "f4"), ("fading", "f4")])
DAMAGE = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),
        *((name, "f4") for name in ("least", "most", "mean", "rate", "fading", "mean_fading")),
    ]
)
DAY = np.dtype(
    [
        ("number", "i8"),
        ("year", "i8"),
        ("day_of_year", "i8"),
        ("key", "u8"),
        ("run_key", "u8"),
        ("drought", "f8"),  # the share of the young that it kills
        ("correction", "f8"),  # for temperature
        ("food", "f8"),
        ("concentration", "f8"),
        ("damage", DAMAGE),
        ("egg_damage", DAMAGE),
    ]
)
# Sums over all cells at dusk; energy in J.
TOTAL = np.dtype([("counts", "i8", COUNTERS), ("food", "f8"), ("assimilated", "f8")], align=True)
USED = np.dtype([(kind + need, "i8") for kind in ("blocks", "clutches", "individuals") for need in ("", "_needed")])
QUEUED = np.dtype([("place", "u4"), ("appetite", "f4"), ("f", "f4")])
SCRATCH = np.dtype(
    [
        ("work", WORK),
        *columns("f4", "dawn_E dawn_L crowding_risk preference threshold excess weight"),
        *columns("u4", "way flag chosen"),
    ],
    align=True,
)

# Every declared number, switch and choice under its own name, and some derived values.
# Unset is NaN, yes is 1, and a choice is its position in the declaration.
RULE_NAMES = [
    name for name, each in PARAMETERS.items() if each.kind in (int, float, bool) or (each.kind is str and each.choices)
]
DERIVED = [
    "emerges",
    "founders",
    "egg_yield",
    "food_kept",
    "weight_unit",
    "counts_age",
    "appetite_unit",
    "kills",
    "kills_eggs",
    "stresses",
    "shape",
]
RULES = np.dtype([(name, "f8") for name in RULE_NAMES + DERIVED])


def choice(name: str, option: str) -> int:
    """The value that `rules.<name>` has for this option."""
    return PARAMETERS[name].choices.index(option)


class World(NamedTuple):
    deb: Deb
    modes: Modes
    rules: np.ndarray  # one RULES
    used: np.ndarray  # one USED: how much of `blocks` and `clutches` is in use
    days: np.ndarray  # DAY, from day 0, and an empty one after the last
    points: np.ndarray  # POINT, the damage within the days
    eggs: np.ndarray  # EGG, for mothers with e from 0 to 1; one row if their reserve does not matter
    totals: np.ndarray  # TOTAL, from day 0
    cells: np.ndarray
    blocks: np.ndarray
    clutches: np.ndarray
    tallies: np.ndarray  # [thread, cell, counter]; at dusk the first holds the sum of all
    scratch: np.ndarray  # one for each thread
    queue: np.ndarray  # QUEUED, for sequential feeding: the larvae by cell
