"""Runge-Kutta steps for many individuals at once, each in its own lane and with its own step length."""

import numpy as np

from ....numerics.compiled import ONE, ZERO, Index, Record, inline, real
from ....numerics.vectors import LANES, count_of, lanes_from, where
from .parameters import DIVERT, NO_SHRINK, SHRINK, TO_BIRTH, Deb
from .rates import THIRD, Budget, Pace, full_reserve, pace_at, rates_at, under
from .stages import budget_of, columns, feeds, invested, starved, threshold

_OUTCOMES: Index = np.arange(4, dtype=np.int32)
DONE, GOES_ON, CROSSED, DIED = _OUTCOMES
MOST_STEPS = real(1e6)  # a shorter step would be lost in rounding
HALF, SIXTH = real(1 / 2), real(1 / 6)

STEP = columns("f4", "dt E0 L0 W0 mean_dE mean_dL mean_dW mean_p_A")  # its start, and its weighted slopes
# `left` is the time that a lane steps on for. After it come the latest slope, the Budget and the Pace.
STEPPING = np.dtype(
    STEP
    + columns("f4", "W left dE dL dW intake s_M acceleration p_M E_G k_J p_J v paced_intake p_T E_G_v")
    + columns("i4", "outcome")
)


@inline
def length(deb: Deb, budget: Budget, pace: Pace, feeding: bool, p_Am: float, E: float, L: float, time: float) -> float:
    """Divide `time` evenly into steps no longer than the time scale of the individual's fastest rate."""
    # Reserve turns over at v/L, but not in an egg or pupa while that is nearly all reserve.
    size = where(real(1.5) * full_reserve(deb, p_Am, L) < E, max(L, deb.L_b), L)
    largest = L + pace.v * time * THIRD
    is_reserve = deb.kap * E > real(20) * deb.E_G * largest * largest * largest
    turnover = where(is_reserve & ~feeding, ZERO, pace.v / max(size, real(1e-20)))
    # Without food, maintenance drains reserve faster still (this is -dE/dt / E), and errors add up from day to day.
    held = deb.kap * E + deb.E_G * L * L * L
    net_loss = L * L * (E * (deb.E_G * pace.v + budget.p_M * L) - pace.intake * held)
    drain = net_loss / (E * held + real(1e-36))
    fastest = max(max(turnover, real(1.5) * drain), max(budget.p_M * (ONE / deb.E_G), budget.k_J))
    return time / min(max(ONE, np.ceil(time * fastest * deb.steps)), MOST_STEPS)


@inline
def _budget(lanes: Record, k: Index) -> Budget:
    return Budget(
        lanes.intake[k], lanes.s_M[k], lanes.acceleration[k], lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k]
    )


@inline
def _pace(lanes: Record, k: Index) -> Pace:
    return Pace(lanes.v[k], lanes.paced_intake[k], lanes.p_T[k], lanes.E_G_v[k])


@inline
def _set_pace(lanes: Record, k: Index, pace: Pace) -> None:
    lanes.v[k], lanes.paced_intake[k], lanes.p_T[k], lanes.E_G_v[k] = pace


@inline
def begin(deb: Deb, bodies: Record, work: Record, lanes: Record, count: int) -> bool:
    """Returns whether any of them accelerates."""
    accelerating = 0
    for first in range(0, count, LANES):
        k = lanes_from(first)
        b = budget_of(deb, bodies, k, work.f[k], work.upkeep[k], work.growth_cost[k])
        lanes.intake[k], lanes.s_M[k], lanes.acceleration[k], lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k] = b
        _set_pace(lanes, k, pace_at(deb, b, bodies.L[k]))
        lanes.left[k], lanes.W[k] = work.time[k], invested(bodies, k)
        accelerating += count_of((b.acceleration > ZERO) & (work.time[k] > ZERO))
    return accelerating > 0


@inline
def _runge_kutta(deb: Deb, bodies: Record, lanes: Record, count: int, accelerating: bool) -> None:
    """A loop for each stage: in one long loop the processor would wait for each result."""
    for first in range(0, count, LANES):
        k = lanes_from(first)
        budget, pace, E, L = _budget(lanes, k), _pace(lanes, k), bodies.E[k], bodies.L[k]
        lanes.dt[k] = length(deb, budget, pace, feeds(bodies.stage[k]), bodies.p_Am[k], E, L, lanes.left[k])
        dE, dL, dW, p_A = rates_at(deb, budget, pace, E, L, lanes.W[k])
        lanes.dE[k], lanes.dL[k], lanes.dW[k] = dE, dL, dW
        lanes.mean_dE[k], lanes.mean_dL[k] = SIXTH * dE, SIXTH * dL
        lanes.mean_dW[k], lanes.mean_p_A[k] = SIXTH * dW, SIXTH * p_A
    for stage in range(1, 4):
        reach, weight = (ONE, SIXTH) if stage == 3 else (HALF, THIRD)
        for first in range(0, count * accelerating, LANES):
            k = lanes_from(first)
            _set_pace(lanes, k, pace_at(deb, _budget(lanes, k), bodies.L[k] + reach * lanes.dt[k] * lanes.dL[k]))
        for first in range(0, count, LANES):
            k = lanes_from(first)
            h = reach * lanes.dt[k]
            E, L, W = bodies.E[k] + h * lanes.dE[k], bodies.L[k] + h * lanes.dL[k], lanes.W[k] + h * lanes.dW[k]
            dE, dL, dW, p_A = rates_at(deb, _budget(lanes, k), _pace(lanes, k), E, L, W)
            lanes.dE[k], lanes.dL[k], lanes.dW[k] = dE, dL, dW
            lanes.mean_dE[k] += weight * dE
            lanes.mean_dL[k] += weight * dL
            lanes.mean_dW[k] += weight * dW
            lanes.mean_p_A[k] += weight * p_A


@inline
def _take(deb: Deb, bodies: Record, work: Record, lanes: Record, count: int, hold: float, accelerating: bool) -> int:
    _runge_kutta(deb, bodies, lanes, count, accelerating)
    going = 0
    for first in range(0, count, LANES):
        k = lanes_from(first)
        stage, dt, E, L, W = bodies.stage[k], lanes.dt[k], bodies.E[k], bodies.L[k], lanes.W[k]
        work.time[k] -= dt
        work.fed[k] += where(feeds(stage), dt, ZERO)
        work.assimilated[k] += dt * lanes.mean_p_A[k]
        lanes.E0[k], lanes.L0[k], lanes.W0[k] = E, L, W
        E, L, W = E + dt * lanes.mean_dE[k], L + dt * lanes.mean_dL[k], W + dt * lanes.mean_dW[k]
        bodies.E[k], bodies.L[k], lanes.W[k] = max(E, ZERO), L, max(W, ZERO)
        in_debt = (deb.starvation == DIVERT) & (lanes.dL[k] == ZERO) & (lanes.dW[k] < ZERO)  # maintenance goes unpaid
        crossed = threshold(deb, stage, L, work.delay[k]) + hold <= W
        died = in_debt | starved(deb, stage, bodies.p_Am[k], E, L)
        left = where(crossed | died, ZERO, where(dt > ZERO, lanes.left[k] - dt, ZERO))
        outcome = where(crossed, CROSSED, where(died, DIED, where(left > ZERO, GOES_ON, DONE)))
        lanes.left[k], lanes.outcome[k] = left, where(dt > ZERO, outcome, DONE)
        going += count_of(left > ZERO)
    for first in range(0, count if accelerating and going > 0 else 0, LANES):
        k = lanes_from(first)
        _set_pace(lanes, k, pace_at(deb, _budget(lanes, k), bodies.L[k]))
    return going


@inline
def take(deb: Deb, bodies: Record, work: Record, lanes: Record, count: int, hold: float, accelerating: bool) -> int:
    """One step, of length 0 for those that have ended. Returns how many go on. Their W stays in the lanes."""
    if deb.starvation == SHRINK:  # each rule gets shorter loops of its own
        return _take(under(deb, SHRINK), bodies, work, lanes, count, hold, accelerating)
    if deb.starvation == NO_SHRINK:
        return _take(under(deb, NO_SHRINK), bodies, work, lanes, count, hold, accelerating)
    if deb.starvation == TO_BIRTH:
        return _take(under(deb, TO_BIRTH), bodies, work, lanes, count, hold, accelerating)
    return _take(under(deb, DIVERT), bodies, work, lanes, count, hold, accelerating)
