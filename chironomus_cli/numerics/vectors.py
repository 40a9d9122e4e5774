"""Small tools that let compiled loops run at the speed of vector instructions."""

from typing import Any

import numpy as np

from .compiled import inline, instruction

LANES = 16  # two vectors in single precision, so that one is worked on while the other waits for a result
CHUNK = 32  # values that `select` tests at once; a column's length is a multiple of it

prefetch = instruction("prefetch")  # (record, offset): starts loading the memory so many bytes on; any address is safe
_bits_at_least = instruction("bits_at_least", CHUNK)  # (column, least): a bit for each of the first 32-bit integers
_trailing_zeros = instruction("trailing_zeros")

# (condition, a, b): a choice without a branch, for single numbers and for wide ones
where = instruction("where", in_python=lambda condition, a, b: a if condition else b)
count_of = instruction("count_of")  # the lanes in which a wide truth value holds
widened, narrowed = (instruction("converted", np.dtype(kind)) for kind in ("f8", "f4"))  # of a real, wide or single


def span_of(lanes: int) -> Any:
    """For compiled code, a function that makes an index of so many places from a first. It gives wide numbers."""
    return instruction("span", lanes)


lanes_from = span_of(LANES)


@inline
def padded(count: int) -> int:
    """`count` rounded up to whole vectors: a few idle places cost less than a scalar remainder."""
    return (count + LANES - 1) & -LANES


@inline
def select(column: np.ndarray, count: int, least: int, found: np.ndarray) -> int:
    """List in `found` the places before `count` where `column` is at least `least`. Returns how many there are."""
    size = 0
    for chunk in range((count + CHUNK - 1) // CHUNK):
        start = np.uint64(chunk * CHUNK)
        bits = _bits_at_least(column[start:], np.int32(least)) & ((1 << min(count - chunk * CHUNK, CHUNK)) - 1)
        while bits:
            found[np.uint64(size)] = chunk * CHUNK + _trailing_zeros(bits)
            size += 1
            bits &= bits - 1
    return size


def aligned_zeros(count: int, dtype: np.dtype) -> np.ndarray:
    """Like `np.zeros`, but starting on a cache line, which vector loads need for their full speed."""
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    return np.ndarray(count, dtype, raw, -raw.ctypes.data % 64)


def local(kind: np.dtype) -> Any:
    """For compiled code, a function that gives an unset record of this kind, which lasts until its caller returns."""
    return instruction("local", kind)


def record_at(kind: np.dtype) -> Any:
    """For compiled code, a function that views the bytes so far into an array or a record as a record of this kind."""
    return instruction("record_at", kind)


def column_at(kind: np.dtype, table: str, slot: int) -> Any:
    """For compiled code, a function of two records. It gives the array of this kind that lies as many bytes into the
    first as the second has in `table[slot]`. A compiled function could not return that, as it owns no memory.
    """
    return instruction("column_at", kind, table, slot)
