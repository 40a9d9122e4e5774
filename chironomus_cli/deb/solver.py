"""Advances a batch of individuals through time, with each change of stage at its true moment.

All take a Runge-Kutta step together, each of its own length, in loops that vectorise. Those with time left take
another round. Time here is physiological: days multiplied by the temperature correction.
"""

import numpy as np

from ..compiled import ONE, ZERO, Record, entry, inline, kernel, real
from ..vectors import padded, select
from .crossing import cubic, root
from .parameters import Deb
from .rates import THIRD, Budget, acceleration_factor, full_reserve, rates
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
DONE, GOES_ON, CROSSED, DIED = range(4)  # how a step ends
MOST_STEPS = real(1e6)  # a shorter step would be lost in rounding

# One step of the individuals still under way: the start, the latest slope, the weighted slopes and the Budget.
LANES = np.dtype(
    columns("f4", "dt E L W dE dL dW mean_dE mean_dL mean_dW mean_p_A")
    + columns("f4", "intake s_M acceleration p_M E_G k_J p_J")
    + columns("u4", "outcome individual unfinished")
)
# The caller sets f, upkeep, growth_cost and time. The solver reports the time that was left when an individual
# emerged, died or halted, the time spent feeding, and the joules assimilated.
WORK = np.dtype([*columns("f4", "f upkeep growth_cost time unused fed assimilated"), ("lanes", LANES)])


@inline
def _budget(lanes: Record, k: int) -> Budget:
    return Budget(
        lanes.intake[k], lanes.s_M[k], lanes.acceleration[k], lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k]
    )


@inline
def _step(deb: Deb, budget: Budget, feeding: bool, p_Am: float, E: float, L: float, time: float) -> float:
    """Divide `time` evenly into steps no longer than the time scale of the individual's fastest rate."""
    v = deb.v * acceleration_factor(budget, L)
    # Reserve turns over at v/L, but not in an egg or pupa while that is nearly all reserve.
    size = max(L, deb.L_b) if real(1.5) * full_reserve(deb, p_Am, L) < E else L
    turnover = v / max(size, real(1e-20))
    largest = L + v * time * THIRD
    if (not feeding) & (deb.kap * E > real(20) * deb.E_G * largest * largest * largest):
        turnover = ZERO
    fastest = max(turnover, max(budget.p_M * (ONE / deb.E_G), budget.k_J))
    return time / min(max(ONE, np.ceil(time * fastest * deb.steps)), MOST_STEPS)


@inline
def _load(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    """Put individual i into lane k."""
    lanes, E, L = work.lanes, bodies.E[i], bodies.L[i]
    budget = budget_of(deb, bodies, i, work.f[i], work.upkeep[i], work.growth_cost[i])
    lanes.dt[k] = _step(deb, budget, feeds(bodies.stage[i]), bodies.p_Am[i], E, L, work.time[i])
    lanes.E[k], lanes.L[k], lanes.W[k] = E, L, invested(bodies, i)
    lanes.dE[k] = lanes.dL[k] = lanes.dW[k] = ZERO
    lanes.mean_dE[k] = lanes.mean_dL[k] = lanes.mean_dW[k] = lanes.mean_p_A[k] = ZERO
    lanes.intake[k], lanes.s_M[k], lanes.acceleration[k] = budget.intake, budget.s_M, budget.acceleration
    lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k] = budget.p_M, budget.E_G, budget.k_J, budget.p_J


@kernel
def _runge_kutta(deb: Deb, lanes: Record, count: int) -> None:
    for stage in range(4):
        reach, weight = real(1.0 if stage == 3 else 0.5), real(1 / 3 if 0 < stage < 3 else 1 / 6)
        for k in range(padded(count)):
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
    adult = real(bodies.stage[i] == ADULT)  # as a factor: conditional stores are slow in vector code
    bodies.E[i], bodies.L[i] = max(E, ZERO), L
    bodies.E_H[i] = adult * bodies.E_H[i] + (ONE - adult) * max(W, ZERO)
    bodies.E_R[i] = adult * max(W, ZERO) + (ONE - adult) * bodies.E_R[i]


@inline
def _store(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    lanes = work.lanes
    stage, dt = bodies.stage[i], lanes.dt[k]
    E, L, W = _end_of_step(lanes, k)
    _put(bodies, i, E, L, W)
    work.time[i] -= dt
    work.fed[i] += dt if feeds(stage) else ZERO
    work.assimilated[i] += dt * lanes.mean_p_A[k]
    outcome = GOES_ON if work.time[i] > ZERO else DONE
    outcome = DIED if starved(deb, stage, bodies.p_Am[i], E, L) else outcome
    outcome = CROSSED if threshold(deb, stage, L) <= W else outcome
    lanes.outcome[k] = outcome if dt > ZERO else DONE


@kernel
def _step_back(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    """Return to the moment within the last step at which the threshold was crossed."""
    lanes = work.lanes
    stage, dt, budget = bodies.stage[i], lanes.dt[k], _budget(lanes, k)
    E0, L0, W0 = lanes.E[k], lanes.L[k], lanes.W[k]
    E1, L1, W1 = _end_of_step(lanes, k)
    dE0, dL0, dW0, p_A0 = rates(deb, budget, E0, L0, W0)
    dE1, dL1, dW1, p_A1 = rates(deb, budget, E1, L1, W1)
    x = root(
        W0 - threshold(deb, stage, L0),
        W1 - threshold(deb, stage, L1),
        dt * approach(deb, stage, L0, dL0, dW0),
        dt * approach(deb, stage, L1, dL1, dW1),
    )
    E = real(cubic(E0, E1, dt * dE0, dt * dE1, x)[0])
    L = real(cubic(L0, L1, dt * dL0, dt * dL1, x)[0])
    _put(bodies, i, E, L, threshold(deb, stage, L))
    work.time[i] += (1.0 - x) * dt
    work.fed[i] -= (1.0 - x) * dt * feeds(stage)
    work.assimilated[i] += cubic(-dt * lanes.mean_p_A[k], ZERO, dt * p_A0, dt * p_A1, x)[0]


@kernel
def _settle(deb: Deb, bodies: Record, work: Record, width: int, halt: int) -> int:
    """Act on the outcomes of a round. Lists those who go on in `lanes.individual`, and returns their number."""
    lanes, active = work.lanes, 0
    for position in range(select(lanes.outcome, width, GOES_ON, lanes.unfinished)):
        k = lanes.unfinished[position]
        i, halts = lanes.individual[k], False
        if lanes.outcome[k] == DIED:
            bodies.stage[i] = STARVED
        elif lanes.outcome[k] == CROSSED:
            _step_back(deb, bodies, work, i, k)
            halts = bodies.stage[i] == halt
            if not halts:
                enter_next_stage(deb, bodies, i)
        if halts or bodies.stage[i] >= EMERGED:
            work.unused[i], work.time[i] = work.time[i], ZERO
        else:
            lanes.individual[np.uint64(active)] = i
            active += 1
    return active


@kernel
def develop(deb: Deb, bodies: Record, count: int, work: Record, halt: int) -> None:
    """Spend each individual's `work.time`. Those in stage `halt` stop at its end, and stay in it."""
    lanes = work.lanes
    for i in range(count, padded(count)):
        work.time[i] = ZERO
    for i in range(padded(count)):
        work.unused[i] = work.fed[i] = work.assimilated[i] = ZERO
    active = count
    while active > 0:
        if 6 * active > count:  # steps of length 0 for the finished cost less than gathering the others
            for i in range(padded(count)):
                lanes.individual[i] = i
                _load(deb, bodies, work, i, i)
            _runge_kutta(deb, lanes, count)
            for i in range(padded(count)):
                _store(deb, bodies, work, i, i)
            active = _settle(deb, bodies, work, count, halt)
        else:
            for k in range(active):
                _load(deb, bodies, work, lanes.individual[k], k)
            _runge_kutta(deb, lanes, active)
            for k in range(active):
                _store(deb, bodies, work, lanes.individual[k], k)
            active = _settle(deb, bodies, work, active, halt)


@entry
def develop_batch(deb: Deb, bodies: np.ndarray, count: int, work: np.ndarray, halt: int) -> None:
    """`develop` for Python callers, who hold each record as an array of one."""
    develop(deb, bodies[0], count, work[0], halt)
