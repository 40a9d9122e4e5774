"""Finds the moment within a solver step at which a threshold was crossed, and the state at that moment.

Each variable is interpolated by the cubic that has its values and slopes at both ends of the step.
"""

import numpy as np

from ....numerics.compiled import ONE, ZERO, Index, Record, inline, kernel, real
from ....numerics.vectors import LANES, count_of, lanes_from, padded, where
from .parameters import Deb
from .rates import rates
from .stages import approach, budget_of, columns, threshold
from .steps import HALF, STEP

TWO, THREE = real(2), real(3)

# The steps that crossed, with what their budgets follow from. `overshoot` is the time after the crossing.
CROSSINGS = np.dtype(
    STEP
    + columns("f4", "s_M p_Am f upkeep growth_cost delay E L W overshoot unassimilated")
    + columns("i4", "stage")
    + columns("u4", "individual")
)


@inline
def note(c: Record, j: Index, lanes: Record, k: Index, bodies: Record, work: Record, i: Index) -> None:
    """Crossing j is that of individual i, which was in lane k."""
    c.individual[j], c.stage[j], c.s_M[j], c.p_Am[j] = i, bodies.stage[i], bodies.s_M[i], bodies.p_Am[i]
    c.f[j], c.upkeep[j], c.growth_cost[j], c.delay[j] = work.f[i], work.upkeep[i], work.growth_cost[i], work.delay[i]
    c.dt[j], c.E0[j], c.L0[j], c.W0[j] = lanes.dt[k], lanes.E0[k], lanes.L0[k], lanes.W0[k]
    c.mean_dE[j], c.mean_dL[j] = lanes.mean_dE[k], lanes.mean_dL[k]
    c.mean_dW[j], c.mean_p_A[j] = lanes.mean_dW[k], lanes.mean_p_A[k]


@inline
def cubic(start: float, end: float, first_slope: float, last_slope: float, x: float) -> tuple[float, float]:
    """Value and slope at x of the cubic with these ends at x = 0 and 1."""
    square = THREE * (end - start) - TWO * first_slope - last_slope
    cube = first_slope + last_slope - TWO * (end - start)
    return start + x * (first_slope + x * (square + x * cube)), first_slope + x * (TWO * square + THREE * x * cube)


@inline
def _root(start: float, end: float, first_slope: float, last_slope: float) -> float:
    """Of a cubic that rises through 0, by Newton's method within a bracket, which closes once the root is found."""
    high = where(start < ZERO, ONE, ZERO)
    x, low = start / (start - end), ZERO * high
    for _ in range(40):
        value, slope = cubic(start, end, first_slope, last_slope, x)
        low, high = where(value < ZERO, x, low), where(value < ZERO, high, x)
        newton = x - value / slope
        inside = (low <= newton) & (newton <= high)
        found = inside & (abs(newton - x) < real(0.01) * x)  # the error left is about the square of that
        x = where(inside, newton, HALF * (low + high))
        low, high = where(found, x, low), where(found, x, high)
        if not count_of(low < high):
            break
    return x


@kernel
def locate(deb: Deb, c: Record, count: int) -> None:
    """Fills E, L and W at the crossing, `overshoot`, and the energy assimilated in that time."""
    for idle in range(count, padded(count)):
        c.W0[idle] = np.inf  # its bracket is closed from the start
    for first in range(0, count, LANES):
        k = lanes_from(first)
        stage, delay, dt, E0, L0, W0 = c.stage[k], c.delay[k], c.dt[k], c.E0[k], c.L0[k], c.W0[k]
        budget = budget_of(deb, c, k, c.f[k], c.upkeep[k], c.growth_cost[k])
        E1, L1, W1 = E0 + dt * c.mean_dE[k], L0 + dt * c.mean_dL[k], W0 + dt * c.mean_dW[k]
        dE0, dL0, dW0, p_A0 = rates(deb, budget, E0, L0, W0)
        dE1, dL1, dW1, p_A1 = rates(deb, budget, E1, L1, W1)
        x = _root(  # the part of the step before the crossing, where W less the threshold is 0
            min(W0 - threshold(deb, stage, L0, delay), ZERO),
            max(W1 - threshold(deb, stage, L1, delay), real(1e-30)),
            dt * approach(deb, stage, L0, dL0, dW0, delay),
            dt * approach(deb, stage, L1, dL1, dW1, delay),
        )
        L = cubic(L0, L1, dt * dL0, dt * dL1, x)[0]
        c.E[k], c.L[k], c.W[k] = cubic(E0, E1, dt * dE0, dt * dE1, x)[0], L, threshold(deb, stage, L, delay)
        c.overshoot[k] = (ONE - x) * dt
        c.unassimilated[k] = -cubic(-dt * c.mean_p_A[k], ZERO, dt * p_A0, dt * p_A1, x)[0]
