"""Counter-based random numbers: each is a hash of seed, replicate, individual, day and process.

Nothing is consumed in sequence. So threads cannot change a result, and a control and a treatment share their luck.
The hash is the finaliser of SplitMix64 (Steele, Lea and Flood 2014, with Stafford's constants).
"""

import math
from typing import Any

import numpy as np

from ..compiled import inline

Key = Any  # a 64-bit unsigned integer

# One stream for each source of chance. Add new ones at the end: the numbers are part of every result.
PLACE, LENGTH, VIGOUR, VIGOUR_ANGLE, SEX, QUEUE, AGING, CROWDING, MOVEMENT, ADULT_LOSS, OFFSPRING = range(11)


@inline
def combine(key: Key, counter: Key) -> Key:
    """A new key from a key and a counter, such as a stream, a day or an individual."""
    x = np.uint64(key) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inline
def as_uniform(key: Key) -> float:
    """The key's upper 31 bits as a number strictly between 0 and 1."""
    return (np.int32(key >> np.uint64(33)) + 0.5) * 2.0**-31


@inline
def as_index(key: Key, count: int) -> Key:
    """The key's lower 32 bits as a whole number below `count`."""
    return ((key & np.uint64(0xFFFFFFFF)) * np.uint64(count)) >> np.uint64(32)


@inline
def uniform(individual: Key, stream: Key) -> float:
    """With a plain stream the draw is lifelong; with `combine(today.key, stream)` it is new each day."""
    return as_uniform(combine(individual, stream))


@inline
def normal(individual: Key, radius: int, angle: int) -> float:
    """A standard normal draw by the Box-Muller transform."""
    return math.sqrt(-2.0 * math.log(uniform(individual, radius))) * math.cos(math.tau * uniform(individual, angle))


def run_key(seed: int, replicate: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(replicate,)).generate_state(1, np.uint64)[0]
