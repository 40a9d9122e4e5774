"""The energy budget: equations 1 to 11 of the model description, in joules.

They are multiplied out so that one division serves and L = 0 is an ordinary state. The same function then holds for
eggs, larvae and pupae.
"""

from typing import NamedTuple

from ..compiled import inline
from .parameters import NO_SHRINK, Deb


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
def rates(deb: Deb, budget: Budget, E: float, L: float, W: float) -> tuple[float, float, float, float]:
    """dE/dt, dL/dt, dW/dt and p_A at T_ref. W is maturity before puberty and the buffer after it."""
    E = max(E, 0.0)
    surface = L * L
    s_M = acceleration_factor(budget, L)
    v = deb.v * s_M
    p_A = budget.intake * s_M * surface  # eq. 1 to 3
    somatic = budget.p_M * L + deb.p_T * s_M  # p_S / L²
    scale = 1.0 / (budget.E_G * (deb.kap * E + budget.E_G * surface * L) + 1e-200)
    mobilised = E * (budget.E_G * v + somatic) * budget.E_G * scale  # p_C / L², eq. 5
    dL = (deb.kap * E * v - somatic * surface * L) * (budget.E_G / 3.0) * scale  # eq. 9
    dW = (1.0 - deb.kap) * mobilised * surface - budget.k_J * W - budget.p_J  # eq. 10 and 11
    if dL < 0.0:  # e < l
        dL *= 1.0 / deb.kap_G
        if deb.starvation == NO_SHRINK:
            mobilised, dL, dW = somatic, 0.0, 0.0  # eq. 8
    return p_A - mobilised * surface, dL, dW, p_A  # eq. 4


@inline
def full_reserve(deb: Deb, p_Am: float, L: float) -> float:
    """[E_m]·L³: the reserve at e = 1 (eq. 6)."""
    return p_Am * (1.0 / deb.v) * L * L * L


@inline
def mean_surface(budget: Budget, L: float, growth: float) -> float:
    """The mean of s_M·L² over a time in which the present growth rate would add `growth` to L."""
    y = max(growth / L, -0.5)
    if budget.acceleration > 0.0 and y > 0.0:  # L³ grows exponentially: the series of (exp(3y) - 1) / 3y
        gain = 1.0 + y * (1.5 + y * (1.5 + y * 1.125))
    else:
        gain = 1.0 + y * (1.0 + y * (1.0 / 3.0))
    return acceleration_factor(budget, L) * L * L * gain
