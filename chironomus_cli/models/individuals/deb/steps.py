"""How long a step of the solver is, and how it ends."""

import numpy as np

from ....compiled import ONE, ZERO, Index, Record, inline, real
from .lanes import end_of_step
from .parameters import DIVERT, Deb
from .rates import THIRD, Budget, acceleration_factor, full_reserve
from .stages import starved, threshold

_OUTCOMES: Index = np.arange(4, dtype=np.int32)  # wider ones would halve the speed of a vector loop
DONE, GOES_ON, CROSSED, DIED = _OUTCOMES
MOST_STEPS = real(1e6)  # a shorter step would be lost in rounding


@inline
def length(deb: Deb, budget: Budget, feeding: bool, p_Am: float, E: float, L: float, time: float) -> float:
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
def outcome(deb: Deb, lanes: Record, k: int, stage: int, p_Am: float, delay: float, hold: float, left: float) -> int:
    """Of the step in lane k, after which this much time is `left`."""
    E, L, W = end_of_step(lanes, k)
    found = GOES_ON if left > ZERO else DONE
    in_debt = (deb.starvation == DIVERT) & (lanes.dL[k] == ZERO) & (lanes.dW[k] < ZERO)  # maintenance goes unpaid
    found = DIED if in_debt | starved(deb, stage, p_Am, E, L) else found
    found = CROSSED if threshold(deb, stage, L, delay) + hold <= W else found
    return found if lanes.dt[k] > ZERO else DONE
