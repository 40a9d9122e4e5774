"""The energy budget: equations 1 to 11 of the model description, in joules.

They are multiplied out so that one division serves and L = 0 is an ordinary state. The same function then holds for
eggs, larvae and pupae.
"""

from typing import NamedTuple

import numpy as np

from ....compiled import ONE, ZERO, Index, inline, real
from .parameters import DIVERT, SHRINK, TO_BIRTH, Deb

THIRD = real(1 / 3)


class Budget(NamedTuple):
    """What stays constant for one individual within a solver step."""

    intake: float  # f·{p_Am}; 0 for eggs and pupae
    s_M: float
    acceleration: float  # 1/L_b while s_M follows length, else 0
    p_M: float
    E_G: float
    k_J: float  # acts on maturity; 0 after puberty
    p_J: float  # maturity maintenance after puberty


@inline
def acceleration_factor(budget: Budget, L: float) -> float:
    return max(budget.s_M, L * budget.acceleration)


@inline
def starvation_rule(deb: Deb) -> Index:
    """As an integer: under `if starvation_rule(deb) == SHRINK`, the compiler then drops the other rules from a loop."""
    return np.int32(deb.starvation)


@inline
def rates(deb: Deb, budget: Budget, E: float, L: float, W: float) -> tuple[float, float, float, float]:
    """dE/dt, dL/dt, dW/dt and p_A at T_ref. W is maturity before puberty and the buffer after it."""
    E, rule = max(E, ZERO), starvation_rule(deb)
    surface = L * L
    s_M = acceleration_factor(budget, L)
    v = deb.v * s_M
    p_A = budget.intake * s_M * surface  # eq. 1 to 3
    somatic = budget.p_M * L + deb.p_T * s_M  # p_S / L²
    surplus = deb.kap * E * v - somatic * surface * L  # below 0 when e < l
    diverts = (surplus < ZERO) & (rule == DIVERT)
    scale = ONE / ((ZERO if diverts else deb.kap * E) + budget.E_G * surface * L + real(1e-30))
    mobilised = E * scale * (budget.E_G * v + (ZERO if diverts else somatic))  # p_C / L²: eq. 5, or without growth
    dL = surplus * THIRD * scale  # eq. 9
    soma = somatic if diverts else deb.kap * mobilised
    dW = (mobilised - soma) * surface - budget.k_J * W - budget.p_J  # eq. 10 and 11
    if surplus < ZERO:
        shrinks = (rule == SHRINK) | ((rule == TO_BIRTH) & (deb.L_b < L))
        dL = dL * (ONE / deb.kap_G) if shrinks else ZERO
        if (rule != DIVERT) & (not shrinks):
            mobilised, dW = somatic, ZERO  # eq. 8
    return p_A - mobilised * surface, dL, dW, p_A  # eq. 4


@inline
def full_reserve(deb: Deb, p_Am: float, L: float) -> float:
    """[E_m]·L³: the reserve at e = 1 (eq. 6)."""
    return p_Am * (ONE / deb.v) * L * L * L


@inline
def mean_surface(budget: Budget, L: float, growth: float) -> float:
    """The mean of s_M·L² over a time in which the present growth rate would add `growth` to L."""
    y = max(growth / L, real(-0.5))
    if (budget.acceleration > ZERO) & (y > ZERO):  # L³ grows exponentially: the series of (exp(3y) - 1) / 3y
        gain = ONE + y * (real(1.5) + y * (real(1.5) + y * real(1.125)))
    else:
        gain = ONE + y * (ONE + y * THIRD)
    return acceleration_factor(budget, L) * L * L * gain


@inline
def size_factor(deb: Deb, p_Am: float, L: float) -> float:
    """L_m / L, by which the size rule multiplies the threshold."""
    return deb.kap * p_Am / (deb.p_M * L)
