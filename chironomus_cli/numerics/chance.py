"""Counter-based random numbers: each is a hash of seed, replicate, individual, day and process.

Nothing is consumed in sequence. So threads cannot change a result, and a control and a treatment share their luck.
The hash is the finaliser of SplitMix64 (Steele, Lea and Flood 2014, with Stafford's constants).
"""

import math
from typing import Any

import numpy as np

from .arithmetic import log, log1p
from .compiled import inline, kernel, real

Key = Any  # a 64-bit unsigned integer
STRIDE = np.uint64(0x9E3779B97F4A7C15)  # what a count of one adds to a key
LOW = np.uint64(0xFFFFFFFF)

# A draw for a whole clutch uses `~clutch.id`, as `combine(clutch.id, n)` is the id of its egg n.


@inline
def skipped(key: Key, count: Key) -> Key:
    """The key for which `combine` counts from `count` on."""
    return np.uint64(key) + np.uint64(count) * STRIDE


@inline
def combine(key: Key, counter: Key) -> Key:
    """A new key from a key and a counter, such as a stream, a day or an individual."""
    return mixed(skipped(key, counter))


@inline
def mixed(x: Key) -> Key:
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inline
def scramble(random_key: Key, stream: Key) -> Key:
    """Like `combine`, but in 32 bits, which vectorise well (the hash is Wellons's lowbias32)."""
    x = np.uint32(np.uint32(random_key) ^ np.uint32(stream))
    x = np.uint32(np.uint32(x ^ (x >> np.uint32(16))) * np.uint32(0x7FEB352D))
    x = np.uint32(np.uint32(x ^ (x >> np.uint32(15))) * np.uint32(0x846CA68B))
    return np.uint32(x ^ (x >> np.uint32(16)))


@inline
def daily(random_key: Key, stream: Key) -> float:
    """A uniform draw for an individual's `random_key`, with `stream = combine(today.key, PROCESS)`."""
    return (real(np.int32(scramble(random_key, stream) >> np.uint32(9))) + real(0.5)) * real(1 / (1 << 23))


@inline
def as_index(key: Key, count: Key) -> Key:
    """The key's lower 32 bits as a whole number below `count`, which is unsigned too."""
    return ((key & LOW) * (count & LOW)) >> np.uint64(32)


@inline
def uniform(individual: Key, stream: Key) -> float:
    """An individual's lifelong draw from a stream, strictly between 0 and 1."""
    return (np.int64(combine(individual, stream) >> np.uint64(12)) + 0.5) * (1 / (1 << 52))


@inline
def radius(individual: Key, stream: int) -> float:
    """Times the cosine of a uniform angle, this is a standard normal draw (Box and Muller)."""
    return math.sqrt(-2.0 * log(uniform(individual, stream)))


@kernel
def binomial(key: Key, count: int, p: float) -> int:
    """How many of `count` trials succeed. It jumps from one rare outcome to the next, by geometric draws."""
    rare, found, position = min(p, 1.0 - p), 0, 0.0
    while rare > 0.0:
        position += np.floor(log(uniform(key, found)) / log1p(-rare)) + 1.0
        if position > count:
            break
        found += 1
    return found if p <= 0.5 else count - found


class Sequence:
    """Draws in sequence, for what is decided before a run.

    numpy promises the same raw bits of PCG64 in all versions, but not the same numbers made from them.
    """

    def __init__(self, key: Key, stream: int) -> None:
        self._bits = np.random.PCG64([int(key), stream])
        self._halves: list[int] = []

    def whole(self, least: int, most: int) -> int:
        """From 32 bits, by Lemire's method."""
        count = most - least + 1
        while count > 1:
            self._halves = self._halves or list(divmod(int(self._bits.random_raw()), 1 << 32))
            draw, rest = divmod(self._halves.pop() * count, 1 << 32)
            if rest >= (1 << 32) % count:
                return least + draw
        return least

    def uniform(self, low: float, high: float) -> float:
        return low + (high - low) * ((int(self._bits.random_raw()) >> 11) / (1 << 53))


def run_key(seed: int, replicate: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(replicate,)).generate_state(1, np.uint64)[0]
