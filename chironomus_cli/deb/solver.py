"""Advances a batch of individuals through time, with each change of stage at its true moment.

All take a Runge-Kutta step together, each of its own length, in loops that vectorise. Those with time left are
gathered for another round. Time here is physiological: days multiplied by the temperature correction.
"""

import numpy as np

from ..compiled import Record, entry, inline, kernel
from .parameters import Deb
from .rates import Budget, acceleration_factor, full_reserve, rates
from .stages import (
    ADULT,
    EMERGED,
    STARVED,
    approach,
    budget_of,
    columns,
    enter_next_stage,
    feeds,
    invested,
    starved,
    threshold,
)

NO_HALT = -1

# One step of the individuals still under way: the start, the latest slope, the weighted slopes and the Budget.
LANES = np.dtype(
    columns("f8", "dt E L W dE dL dW mean_dE mean_dL mean_dW mean_p_A")
    + columns("f8", "intake s_M acceleration p_M E_G k_J p_J")
    + columns("u4", "individual crossed"),
    align=True,
)
# The caller sets f, upkeep, growth_cost and time. The solver leaves in `time` what was not used,
# and reports the time spent feeding and the joules assimilated.
WORK = np.dtype([*columns("f8", "f upkeep growth_cost time fed assimilated"), ("lanes", LANES)], align=True)


@inline
def _budget(lanes: Record, k: int) -> Budget:
    return Budget(
        lanes.intake[k], lanes.s_M[k], lanes.acceleration[k], lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k]
    )


@inline
def _load(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    """Put individual i into lane k, with a step no longer than the time scale of its fastest rate."""
    lanes = work.lanes
    budget = budget_of(deb, bodies, i, work.f[i], work.upkeep[i], work.growth_cost[i])
    E, L, time = 1.0 * bodies.E[i], 1.0 * bodies.L[i], work.time[i]
    # Reserve turns over at v·s_M/L, except in an egg or pupa that is still nearly all reserve.
    size = max(L, deb.L_b) if 1.5 * full_reserve(deb, bodies.p_Am[i], L) < E else L
    turnover = deb.v * acceleration_factor(budget, L) / max(size, 1e-30)
    fastest = max(turnover, max(budget.p_M * (1.0 / deb.E_G), budget.k_J))
    lanes.dt[k] = time / max(1.0, np.ceil(time * fastest * deb.steps))
    lanes.E[k], lanes.L[k], lanes.W[k] = E, L, invested(bodies, i)
    lanes.dE[k] = lanes.dL[k] = lanes.dW[k] = 0.0
    lanes.mean_dE[k] = lanes.mean_dL[k] = lanes.mean_dW[k] = lanes.mean_p_A[k] = 0.0
    lanes.intake[k], lanes.s_M[k], lanes.acceleration[k] = budget.intake, budget.s_M, budget.acceleration
    lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k] = budget.p_M, budget.E_G, budget.k_J, budget.p_J


@kernel
def _runge_kutta(deb: Deb, lanes: Record, count: int) -> None:
    for stage in range(4):
        reach = 1.0 if stage == 3 else 0.5
        weight = 1.0 / 3.0 if 0 < stage < 3 else 1.0 / 6.0
        for k in range(count):
            h = reach * lanes.dt[k]
            E, L, W = lanes.E[k] + h * lanes.dE[k], lanes.L[k] + h * lanes.dL[k], lanes.W[k] + h * lanes.dW[k]
            dE, dL, dW, p_A = rates(deb, _budget(lanes, k), E, L, W)
            lanes.dE[k], lanes.dL[k], lanes.dW[k] = dE, dL, dW
            lanes.mean_dE[k] += weight * dE
            lanes.mean_dL[k] += weight * dL
            lanes.mean_dW[k] += weight * dW
            lanes.mean_p_A[k] += weight * p_A


@inline
def _end_of_step(lanes: Record, k: int) -> tuple[float, float, float]:
    dt = lanes.dt[k]
    return lanes.E[k] + dt * lanes.mean_dE[k], lanes.L[k] + dt * lanes.mean_dL[k], lanes.W[k] + dt * lanes.mean_dW[k]


@inline
def _put(bodies: Record, i: int, E: float, L: float, W: float) -> None:
    adult, maturity, buffer = bodies.stage[i] == ADULT, bodies.E_H[i], bodies.E_R[i]
    bodies.E[i], bodies.L[i] = max(E, 0.0), L
    bodies.E_H[i] = maturity if adult else max(W, 0.0)
    bodies.E_R[i] = max(W, 0.0) if adult else buffer


@inline
def _store(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    lanes = work.lanes
    stage, dt = bodies.stage[i], lanes.dt[k]
    E, L, W = _end_of_step(lanes, k)
    _put(bodies, i, E, L, W)
    work.time[i] -= dt
    work.fed[i] += dt if feeds(stage) else 0.0
    work.assimilated[i] += dt * lanes.mean_p_A[k]
    crossed = (dt > 0.0) & (threshold(deb, stage, L) <= W)
    dead = (dt > 0.0) & starved(deb, stage, bodies.p_Am[i], E, L)
    lanes.crossed[k] = crossed
    bodies.stage[i] = STARVED if dead & (not crossed) else stage


@inline
def _cubic(start: float, end: float, first_slope: float, last_slope: float, x: float) -> tuple[float, float]:
    """Value and slope at x of the cubic with these ends at x = 0 and 1."""
    square = 3.0 * (end - start) - 2.0 * first_slope - last_slope
    cube = first_slope + last_slope - 2.0 * (end - start)
    return start + x * (first_slope + x * (square + x * cube)), first_slope + x * (2.0 * square + 3.0 * x * cube)


@inline
def _root(start: float, end: float, first_slope: float, last_slope: float) -> float:
    """Where a cubic that rises from `start` to `end` >= 0 passes 0: Newton's method, kept within a bracket."""
    if start >= 0.0:
        return 0.0
    low, high, x = 0.0, 1.0, start / (start - end)
    for _ in range(40):
        value, slope = _cubic(start, end, first_slope, last_slope, x)
        low, high = (x, high) if value < 0.0 else (low, x)
        change = value / slope
        if abs(change) < 1e-3:  # the error left is about its square
            return min(max(x - change, low), high)
        x = x - change if low < x - change < high else 0.5 * (low + high)
    return x


@kernel
def _step_back(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    """Return to the moment within the last step at which the threshold was crossed."""
    lanes = work.lanes
    stage, dt, budget = bodies.stage[i], lanes.dt[k], _budget(lanes, k)
    E0, L0, W0 = lanes.E[k], lanes.L[k], lanes.W[k]
    E1, L1, W1 = _end_of_step(lanes, k)
    dE0, dL0, dW0, p_A0 = rates(deb, budget, E0, L0, W0)
    dE1, dL1, dW1, p_A1 = rates(deb, budget, E1, L1, W1)
    x = _root(
        W0 - threshold(deb, stage, L0),
        W1 - threshold(deb, stage, L1),
        dt * approach(deb, stage, L0, dL0, dW0),
        dt * approach(deb, stage, L1, dL1, dW1),
    )
    E = _cubic(E0, E1, dt * dE0, dt * dE1, x)[0]
    L = _cubic(L0, L1, dt * dL0, dt * dL1, x)[0]
    _put(bodies, i, E, L, threshold(deb, stage, L))
    work.time[i] += (1.0 - x) * dt
    work.fed[i] -= (1.0 - x) * dt * feeds(stage)
    work.assimilated[i] += _cubic(-dt * lanes.mean_p_A[k], 0.0, dt * p_A0, dt * p_A1, x)[0]


@kernel
def develop(deb: Deb, bodies: Record, count: int, work: Record, halt: int) -> None:
    """Spend each individual's `work.time`. Those in stage `halt` stop at its end, and stay in it."""
    lanes = work.lanes
    for i in range(count):
        lanes.individual[i] = i
        work.fed[i] = work.assimilated[i] = 0.0
    active = count
    while active > 0:
        # With all under way, lane and individual coincide; said outright, the loop needs no gathering.
        if active == count:
            for i in range(count):
                _load(deb, bodies, work, i, i)
        else:
            for k in range(active):
                _load(deb, bodies, work, lanes.individual[k], k)
        _runge_kutta(deb, lanes, active)
        if active == count:
            for i in range(count):
                _store(deb, bodies, work, i, i)
        else:
            for k in range(active):
                _store(deb, bodies, work, lanes.individual[k], k)
        kept = 0
        for k in range(active):
            who = lanes.individual[k]
            if lanes.crossed[k]:
                _step_back(deb, bodies, work, who, k)
                if bodies.stage[who] == halt:
                    continue
                enter_next_stage(deb, bodies, who)
            lanes.individual[np.uint64(kept)] = who
            kept += (work.time[who] > 0.0) & (bodies.stage[who] < EMERGED)
        active = kept


@entry
def develop_batch(deb: Deb, bodies: np.ndarray, count: int, work: np.ndarray, halt: int) -> None:
    """`develop` for Python callers, who hold each record as an array of one."""
    develop(deb, bodies[0], count, work[0], halt)
