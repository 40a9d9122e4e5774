"""Finds the moment within a solver step at which a threshold was crossed, and the state at that moment.

Each variable is interpolated by the cubic that has its values and slopes at both ends of the step.
"""

import numpy as np

from ....compiled import ZERO, Record, inline, kernel, real
from ....vectors import padded
from .lanes import LANES, budget_in, end_of_step
from .parameters import Deb
from .rates import rates
from .stages import approach, columns, threshold

TWO, THREE = real(2), real(3)

# The lanes that crossed. `x` is the part of the step before the crossing, and lies between `low` and `high`.
# The gap is W less the threshold. Slopes are per step.
CROSSINGS = np.dtype(
    [
        ("lanes", LANES),
        *columns("i4", "stage"),
        *columns("f4", "delay x low high gap0 gap1 gap_slope0 gap_slope1"),
        *columns("f4", "E_slope0 E_slope1 L_slope0 L_slope1 p_A_slope0 p_A_slope1 E L unassimilated"),
    ]
)


@inline
def cubic(start: float, end: float, first_slope: float, last_slope: float, x: float) -> tuple[float, float]:
    """Value and slope at x of the cubic with these ends at x = 0 and 1."""
    square = THREE * (end - start) - TWO * first_slope - last_slope
    cube = first_slope + last_slope - TWO * (end - start)
    return start + x * (first_slope + x * (square + x * cube)), first_slope + x * (TWO * square + THREE * x * cube)


@inline
def _describe_step(deb: Deb, c: Record, k: int) -> None:
    lanes, stage, delay = c.lanes, c.stage[k], c.delay[k]
    dt, budget, L0, W0 = lanes.dt[k], budget_in(lanes, k), lanes.L[k], lanes.W[k]
    E1, L1, W1 = end_of_step(lanes, k)
    dE0, dL0, dW0, p_A0 = rates(deb, budget, lanes.E[k], L0, W0)
    dE1, dL1, dW1, p_A1 = rates(deb, budget, E1, L1, W1)
    c.E_slope0[k], c.L_slope0[k], c.p_A_slope0[k] = dt * dE0, dt * dL0, dt * p_A0
    c.E_slope1[k], c.L_slope1[k], c.p_A_slope1[k] = dt * dE1, dt * dL1, dt * p_A1
    gap0, gap1 = (
        min(W0 - threshold(deb, stage, L0, delay), ZERO),
        max(W1 - threshold(deb, stage, L1, delay), real(1e-30)),
    )
    c.gap0[k], c.gap_slope0[k] = gap0, dt * approach(deb, stage, L0, dL0, dW0, delay)
    c.gap1[k], c.gap_slope1[k] = gap1, dt * approach(deb, stage, L1, dL1, dW1, delay)
    c.x[k], c.low[k], c.high[k] = gap0 / (gap0 - gap1), ZERO, real(gap0 < ZERO)


@inline
def _narrow(c: Record, k: int) -> bool:
    """One step of Newton's method, kept within the bracket, which closes once x is found. True while it is open."""
    x, low, high = c.x[k], c.low[k], c.high[k]
    value, slope = cubic(c.gap0[k], c.gap1[k], c.gap_slope0[k], c.gap_slope1[k], x)
    low, high = (x if value < ZERO else low), (high if value < ZERO else x)
    newton = x - value / slope
    inside = (low <= newton) & (newton <= high)
    found = inside & (abs(newton - x) < real(0.01) * x)  # the error left is about the square of that
    x = newton if inside else real(0.5) * (low + high)
    low, high = (x if found else low), (x if found else high)
    c.x[k], c.low[k], c.high[k] = x, low, high
    return low < high


@kernel
def locate(deb: Deb, c: Record, count: int) -> None:
    """Fills x, E and L, and the energy that the step assimilated after the crossing."""
    lanes = c.lanes
    for k in range(padded(count)):
        _describe_step(deb, c, k)
    for k in range(count, padded(count)):
        c.x[k] = c.high[k] = ZERO
    for _ in range(40):
        still_open = False
        for k in range(padded(count)):
            still_open |= _narrow(c, k)
        if not still_open:
            break
    for k in range(padded(count)):
        E1, L1, _ = end_of_step(lanes, k)
        c.E[k] = cubic(lanes.E[k], E1, c.E_slope0[k], c.E_slope1[k], c.x[k])[0]
        c.L[k] = cubic(lanes.L[k], L1, c.L_slope0[k], c.L_slope1[k], c.x[k])[0]
        c.unassimilated[k] = -cubic(-lanes.dt[k] * lanes.mean_p_A[k], ZERO, c.p_A_slope0[k], c.p_A_slope1[k], c.x[k])[0]
