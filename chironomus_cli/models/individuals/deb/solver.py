"""Advances a batch of individuals through time, with each change of stage at its true moment.

All take a Runge-Kutta step together, each of its own length, in loops that vectorise. Those with time left take
another round. Time here is physiological: days multiplied by the temperature correction.
"""

import numpy as np

from ....compiled import ONE, ZERO, Index, Record, entry, inline, kernel, real
from ....vectors import padded, select
from .crossing import CROSSINGS, locate
from .lanes import LANES, copy_step, end_of_step, runge_kutta
from .parameters import DIVERT, Deb
from .rates import THIRD, Budget, acceleration_factor, full_reserve
from .stages import (
    ADULT,
    EMERGED,
    STARVED,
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

# The caller sets f, upkeep, growth_cost, time and delay. The solver reports the time left when an individual
# emerged, died or halted, the time spent feeding, and the joules assimilated.
# `hold` is added to every threshold; with NEVER, no stage ends.
_COLUMNS = columns("f4", "f upkeep growth_cost time delay unused fed assimilated")
WORK = np.dtype([*_COLUMNS, ("lanes", LANES), ("crossings", CROSSINGS), ("hold", "f4"), ("padding", "u1", 60)])


@inline
def _step(deb: Deb, budget: Budget, feeding: bool, p_Am: float, E: float, L: float, time: float) -> float:
    """Divide `time` evenly into steps no longer than the time scale of the individual's fastest rate."""
    s_M = acceleration_factor(budget, L)
    v = deb.v * s_M
    # Reserve turns over at v/L, but not in an egg or pupa while that is nearly all reserve.
    size = max(L, deb.L_b) if real(1.5) * full_reserve(deb, p_Am, L) < E else L
    turnover = v / max(size, real(1e-20))
    largest = L + v * time * THIRD
    if (not feeding) & (deb.kap * E > real(20) * deb.E_G * largest * largest * largest):
        turnover = ZERO
    # Without food, maintenance drains reserve faster still (this is -dE/dt / E), and errors add up from day to day.
    held = deb.kap * E + deb.E_G * L * L * L
    net_loss = L * L * (E * (deb.E_G * v + budget.p_M * L) - budget.intake * s_M * held)
    drain = net_loss / (E * held + real(1e-36))
    fastest = max(max(turnover, real(1.5) * drain), max(budget.p_M * (ONE / deb.E_G), budget.k_J))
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


@inline
def put(bodies: Record, i: int, E: float, L: float, W: float) -> None:
    adult = real(bodies.stage[i] == ADULT)  # as a factor: conditional stores are slow in vector code
    bodies.E[i], bodies.L[i] = max(E, ZERO), L
    bodies.E_H[i] = adult * bodies.E_H[i] + (ONE - adult) * max(W, ZERO)
    bodies.E_R[i] = adult * max(W, ZERO) + (ONE - adult) * bodies.E_R[i]


@inline
def _store(deb: Deb, bodies: Record, work: Record, hold: float, i: int, k: int) -> None:
    lanes = work.lanes
    stage, dt = bodies.stage[i], lanes.dt[k]
    E, L, W = end_of_step(lanes, k)
    put(bodies, i, E, L, W)
    work.time[i] -= dt
    work.fed[i] += dt if feeds(stage) else ZERO
    work.assimilated[i] += dt * lanes.mean_p_A[k]
    outcome = GOES_ON if work.time[i] > ZERO else DONE
    in_debt = (deb.starvation == DIVERT) & (lanes.dL[k] == ZERO) & (lanes.dW[k] < ZERO)  # maintenance goes unpaid
    outcome = DIED if in_debt | starved(deb, stage, bodies.p_Am[i], E, L) else outcome
    outcome = CROSSED if threshold(deb, stage, L, work.delay[i]) + hold <= W else outcome
    lanes.outcome[k] = outcome if dt > ZERO else DONE


@inline
def _stop(work: Record, i: int) -> None:
    work.unused[i], work.time[i] = work.time[i], ZERO


@kernel
def _settle(deb: Deb, bodies: Record, work: Record, width: int, halt: Index) -> int:
    """Act on the outcomes of a round. Lists those who go on in `lanes.individual`, and returns their number."""
    lanes, crossings, active, crossed = work.lanes, work.crossings, 0, 0
    for position in range(select(lanes.outcome, width, GOES_ON, lanes.unfinished)):
        k = lanes.unfinished[position]
        i = lanes.individual[k]
        if lanes.outcome[k] == CROSSED:
            copy_step(lanes, k, crossings.lanes, np.uint64(crossed))
            crossings.stage[np.uint64(crossed)] = bodies.stage[i]
            crossings.delay[np.uint64(crossed)] = work.delay[i]
            crossed += 1
        elif lanes.outcome[k] == DIED:
            bodies.stage[i] = STARVED
            _stop(work, i)
        else:
            lanes.individual[np.uint64(active)] = i
            active += 1
    if crossed:
        locate(deb, crossings, crossed)
    for k in range(crossed):  # each steps back to the moment of its crossing, and enters the next stage
        i, stage, L = crossings.lanes.individual[k], crossings.stage[k], crossings.L[k]
        overshoot = (ONE - crossings.x[k]) * crossings.lanes.dt[k]
        put(bodies, i, crossings.E[k], L, threshold(deb, stage, L, crossings.delay[k]))
        work.time[i] += overshoot
        work.fed[i] -= overshoot if feeds(stage) else ZERO
        work.assimilated[i] -= crossings.unassimilated[k]
        if stage != halt:
            enter_next_stage(deb, bodies, i)
        if stage == halt or bodies.stage[i] == EMERGED:
            _stop(work, i)
        else:
            lanes.individual[np.uint64(active)] = i
            active += 1
    return active


@kernel
def develop(deb: Deb, bodies: Record, count: int, work: Record, halt: Index) -> None:
    """Spend each individual's `work.time`. Those in stage `halt` stop at its end, and stay in it."""
    lanes, hold = work.lanes, work.hold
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
            runge_kutta(deb, lanes, count)
            for i in range(padded(count)):
                _store(deb, bodies, work, hold, i, i)
            active = _settle(deb, bodies, work, count, halt)
        else:
            for k in range(active):
                _load(deb, bodies, work, lanes.individual[k], k)
            runge_kutta(deb, lanes, active)
            for k in range(active):
                _store(deb, bodies, work, hold, lanes.individual[k], k)
            active = _settle(deb, bodies, work, active, halt)


@entry()
def develop_batch(deb: Deb, bodies: np.ndarray, count: int, work: np.ndarray, halt: int) -> None:
    """`develop` for Python callers, who hold each record as an array of one."""
    develop(deb, bodies[0], count, work[0], halt)
