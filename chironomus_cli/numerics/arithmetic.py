"""Elementary functions and sums that round alike on every machine.

A system's exp, log, pow and cos differ in their last digit, and one digit can decide whether a larva lives. These
rest on +, -, * and / alone, in a fixed order, which IEEE 754 defines to the bit. Each takes numbers or arrays in
Python, and numbers in compiled code, and computes in double precision.

Users keep results as references, so no operation here may be reordered without raising `REVISION`.
"""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any

import numpy as np

from .compiled import compiles_as, entry, inline, kernel

REVISION = 2  # in revision 1 the system's functions were used, and the compiler fused operations where it could

# ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
LN2_HIGH, LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
PER_LN2 = 1.4426950408889634
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
SMALLEST_NORMAL, TWO_54 = math.ldexp(1, -1022), math.ldexp(1, 54)

# Taylor's coefficients, the highest first. Each series is cut where its next term is below the rounding.
EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, 1, -1))
ATANH_SERIES = tuple(2 / n for n in range(23, 1, -2))
SINE_SERIES = tuple((1 if n % 4 == 1 else -1) / math.factorial(n) for n in range(21, 1, -2))
ERFC_NODES = tuple((2 * n + 1) * (2 * n + 1) / 16 for n in range(12, -1, -1))
ERFC_WEIGHTS = tuple(float(Context(prec=30).exp(Decimal(-node))) for node in ERFC_NODES)


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    value = 0.0
    for n in range(len(coefficients)):
        value = value * x + coefficients[n]
    return value


@inline
def _two_to(exponent: Any) -> Any:
    return np.int64((np.int64(exponent) + 1023) << 52).view(np.float64)


@inline
def _reduced(x: float) -> tuple[Any, float]:
    """k and p with exp(x) = 2^k·(1 + p)."""
    bounded = 710.0 if x > 710.0 else x if x > -746.0 else -746.0
    k = np.floor(bounded * PER_LN2 + 0.5)
    r = (bounded - k * LN2_HIGH) - k * LN2_LOW
    return np.int32(k), r + r * r * _polynomial(EXP_SERIES, r) if x == x else x


@inline
def _exp(x: float) -> float:
    k, p = _reduced(x)
    return (1.0 + p) * _two_to(k >> 1) * _two_to(k - (k >> 1))  # in two steps, as 2^k may be out of range


@kernel
def _expm1(x: float) -> float:
    if not abs(x) < 40.0:
        return _exp(x) - 1.0
    k, p = _reduced(x)
    return _two_to(k) * p + (_two_to(k) - 1.0)


@inline
def _log(x: float) -> float:
    """With x = 2^k·(1 + f) and s = f / (2 + f), the logarithm is k·ln 2 + 2·atanh(s)."""
    tiny = x < SMALLEST_NORMAL
    bits = np.float64(x * TWO_54 if tiny else x).view(np.int64)
    whole = (bits - ROOT_HALF_BITS) >> 52
    f = np.int64(bits - (whole << 52)).view(np.float64) - 1.0
    k, s = np.float64(np.int32(whole)) - 54.0 * tiny, f / (2.0 + f)
    rest = s * (f - s * s * _polynomial(ATANH_SERIES, s * s))
    value = k * LN2_HIGH + (f - (rest - k * LN2_LOW))
    return float(value) if 0.0 < x < math.inf else -math.inf if x == 0.0 else x if x > 0.0 else math.nan


@kernel
def _log1p(x: float) -> float:
    near = 1.0 + x
    return _log(near) + ((x - (near - 1.0)) / near if 0.0 < near < math.inf else 0.0)


@kernel
def _cbrt(x: float) -> float:
    root = _exp(_log(abs(x)) / 3.0)
    return math.copysign(root - (root - abs(x) / (root * root)) / 3.0, x) if 0.0 < root < math.inf else x


@inline
def _sin_turns(turns: float) -> float:
    part = turns - np.floor(turns + 0.5)
    angle = math.tau * (math.copysign(0.5, part) - part if abs(part) > 0.25 else part)
    return angle + angle * (angle * angle) * _polynomial(SINE_SERIES, angle * angle)


@inline
def _cos_turns(turns: float) -> float:
    return _sin_turns(0.25 - abs(turns - np.floor(turns + 0.5)))


@kernel
def _erfc(x: float) -> float:
    """The midpoint rule with a step of 1/2, and the term for its pole (Matta and Reichel 1971)."""
    size, series = min(abs(x), 30.0), 0.0
    for n in range(len(ERFC_NODES)):
        series += ERFC_WEIGHTS[n] / (ERFC_NODES[n] + size * size)
    pole = 2.0 / (_exp(2.0 * math.tau * size) + 1.0) if size < math.tau else 0.0
    coarse = np.floor(size * 64.0) / 64.0  # its square is exact
    tail = size * _exp(-coarse * coarse) * _exp((coarse - size) * (coarse + size)) / math.pi * series + pole
    return tail if x >= 0.0 else 2.0 - tail if x < 0.0 else x


@entry(announced=False)
def _apply(which: int, values: np.ndarray) -> None:
    for n in range(len(values)):
        x = values[n]
        if which < 4:
            values[n] = _exp(x) if which == 0 else _expm1(x) if which == 1 else _log(x) if which == 2 else _log1p(x)
        else:
            values[n] = (
                _cbrt(x) if which == 4 else _sin_turns(x) if which == 5 else _erfc(x) if which == 6 else _cos_turns(x)
            )


def _public(which: int, compiled: Callable[[float], float]) -> Callable[[Any], Any]:
    """Python's calls run the same machine code as compiled calls. `which` is the function's place in `_apply`."""

    def function(x: Any) -> Any:
        values = np.array(x, float, order="C")
        _apply(which, values.reshape(-1))
        return values if values.ndim else float(values)

    function.__name__ = function.__qualname__ = compiled.__name__.lstrip("_")
    compiles_as(function, lambda x: compiled(np.float64(x)))
    return function


# The angles of the sine and cosine are in whole turns, which can be reduced without error.
exp, expm1, log, log1p, cbrt, sin_turns, erfc, cos_turns = (
    _public(which, compiled)
    for which, compiled in enumerate((_exp, _expm1, _log, _log1p, _cbrt, _sin_turns, _erfc, _cos_turns))
)


@kernel
def power(base: Any, exponent: float) -> Any:
    """For a base of 0 or more. Its relative error grows with the result's logarithm: 1e-14 at 1e20."""
    return exp(exponent * log(base)) if exponent != 0.0 else 0.0 * base + 1.0


def total(values: np.ndarray, axis: int = 0) -> Any:
    """A sum taken from first to last. The order of numpy's own sums depends on its version and the array's layout."""
    if values.ndim == 1 and len(values):
        return values.cumsum()[-1]
    return values.cumsum(axis).take(-1, axis) if values.shape[axis] else np.zeros(values.shape).sum(axis)


def mean(values: np.ndarray) -> float:
    return float(total(values)) / len(values)


def totals_from(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The sum from each of the rising `starts`, which begin with 0, to the next or the end."""
    return np.bincount(np.repeat(np.arange(len(starts)), np.diff(starts, append=len(values))), values, len(starts))


def interpolate(x: Any, known_x: np.ndarray, known_y: np.ndarray) -> Any:
    """As `np.interp`, whose C code is fused on some processors. At a jump it gives the later value."""
    x, known_x, known_y = (np.asarray(each, float) for each in (x, known_x, known_y))
    after = np.searchsorted(known_x, x, "right")
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(known_x) - 1)
    width = np.where(left == right, 1.0, known_x[right] - known_x[left])
    return known_y[left] + (known_y[right] - known_y[left]) / width * (x - known_x[left])


def geometric_steps(low: float, high: float, count: int) -> np.ndarray:
    steps = low * exp(log(high / low) * np.arange(count) / (count - 1))
    steps[-1] = high
    return steps
