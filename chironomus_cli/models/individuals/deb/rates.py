"""The energy budget: equations 1 to 11 of the model description, in joules.

They are multiplied out so that one division serves and L = 0 is an ordinary state. The same function then holds for
eggs, larvae and pupae.
"""

from typing import NamedTuple

from ....numerics.compiled import ONE, ZERO, inline, real
from ....numerics.vectors import where
from .parameters import DIVERT, SHRINK, TO_BIRTH, Deb

THIRD = real(1 / 3)
Slopes = tuple[float, float, float, float]


class Budget(NamedTuple):
    """What stays constant for one individual within a solver step."""

    intake: float  # f·{p_Am}; 0 for eggs and pupae
    s_M: float
    acceleration: float  # 1/L_b while s_M follows length, else 0
    p_M: float
    E_G: float
    k_J: float  # acts on maturity; 0 after puberty
    p_J: float  # maturity maintenance after puberty


class Pace(NamedTuple):
    """The terms that acceleration multiplies. Without it they too stay constant."""

    v: float
    intake: float
    p_T: float
    E_G_v: float  # [E_G]·v


@inline
def acceleration_factor(budget: Budget, L: float) -> float:
    return max(budget.s_M, L * budget.acceleration)


@inline
def under(deb: Deb, rule: int) -> Deb:
    """With its starvation rule as a constant, so that the compiler drops the other rules from a loop."""
    return Deb(*(deb[:-1] + (real(rule),)))


@inline
def pace_at(deb: Deb, budget: Budget, L: float) -> Pace:
    s_M = acceleration_factor(budget, L)
    return Pace(deb.v * s_M, budget.intake * s_M, deb.p_T * s_M, budget.E_G * (deb.v * s_M))


@inline
def rates(deb: Deb, budget: Budget, E: float, L: float, W: float) -> Slopes:
    """dE/dt, dL/dt, dW/dt and p_A at T_ref. W is maturity before puberty and the buffer after it."""
    return rates_at(deb, budget, pace_at(deb, budget, L), E, L, W)


@inline
def rates_at(deb: Deb, budget: Budget, pace: Pace, E: float, L: float, W: float) -> Slopes:
    E, rule = max(E, ZERO), deb.starvation
    surface = L * L
    p_A = pace.intake * surface  # eq. 1 to 3
    somatic = budget.p_M * L + pace.p_T  # p_S / L²
    surplus = deb.kap * E * pace.v - somatic * surface * L  # below 0 when e < l
    starves = surplus < ZERO
    diverts = starves & (rule == DIVERT)
    scale = ONE / (where(diverts, ZERO, deb.kap * E) + budget.E_G * surface * L + real(1e-30))
    mobilised = E * scale * (pace.E_G_v + where(diverts, ZERO, somatic))  # p_C / L²: eq. 5, or without growth
    dL = surplus * THIRD * scale  # eq. 9 with eq. 5 put in: (κ·E·v·s_M - p_S·L) / (3·(κ·E + [E_G]·L³))
    soma = where(diverts, somatic, deb.kap * mobilised)
    dW = (mobilised - soma) * surface - budget.k_J * W - budget.p_J  # eq. 10 and 11
    shrinks = (rule == SHRINK) | ((rule == TO_BIRTH) & (deb.L_b < L))
    dL = where(starves, where(shrinks, dL * (ONE / deb.kap_G), ZERO), dL)
    pauses = starves & (rule != DIVERT) & ~shrinks  # eq. 8
    return p_A - where(pauses, somatic, mobilised) * surface, dL, where(pauses, ZERO, dW), p_A  # eq. 4


@inline
def full_reserve(deb: Deb, p_Am: float, L: float) -> float:
    """[E_m]·L³: the reserve at e = 1 (eq. 6)."""
    return p_Am * (ONE / deb.v) * L * L * L


@inline
def mean_surface(budget: Budget, L: float, growth: float) -> float:
    """The mean of s_M·L² over a time in which the present growth rate would add `growth` to L."""
    y = max(growth / L, real(-0.5))
    exponential = real(1.5) + y * (real(1.5) + y * real(1.125))  # where L³ is: from the series of (exp(3y) - 1) / 3y
    gain = ONE + y * where((budget.acceleration > ZERO) & (y > ZERO), exponential, ONE + y * THIRD)
    return acceleration_factor(budget, L) * L * L * gain


@inline
def size_factor(deb: Deb, p_Am: float, L: float) -> float:
    """L_m / L, by which the size rule multiplies the threshold."""
    return deb.kap * p_Am / (deb.p_M * L)
