"""What damage does to an individual."""

import math
from typing import NamedTuple

import numpy as np

from ..config.toxicant import MODES, Toxicant
from ..numerics.arithmetic import exp, log, power
from ..numerics.compiled import ONE, ZERO, inline, real
from ..numerics.kinetics import arrhenius

MOST_STRESS = real(1e6)


class Modes(NamedTuple):
    """1 for each mode of action that acts, else 0."""

    feeding: float
    assimilation: float
    maintenance: float
    growth: float
    reproduction: float
    egg_cost: float
    egg_hazard: float

    @classmethod
    def of(cls, toxicant: Toxicant | None) -> "Modes":
        acting = toxicant.mode_of_action if toxicant and "sublethal" in toxicant.acting else ()
        return cls(*(real(mode in acting) for mode in MODES))


def damage_rate(toxicant: Toxicant, T_ref: float, celsius: np.ndarray) -> np.ndarray:
    """k_d at these temperatures."""
    return np.clip((toxicant.k_d or 1.0) * arrhenius(toxicant.T_A_kd, T_ref, celsius), 1e-8, 1e8)


def shape(toxicant: Toxicant) -> float:
    """beta, however it was given."""
    return log(39) / log(toxicant.F_s) if toxicant.F_s else toxicant.beta or math.nan


@inline
def lowered(mode: float, stress: float) -> float:
    """The factor on intake, on what is gained from it, or on kap_R."""
    return max(ONE - mode * stress, ZERO)


@inline
def stressed_budget(modes: Modes, stress: float) -> tuple[float, float, float]:
    """The factors on f, on [p_M] and k_J, and on [E_G]."""
    gain = lowered(modes.feeding, stress) * lowered(modes.assimilation, stress)
    return gain, ONE + modes.maintenance * stress, ONE + modes.growth * stress


@inline
def costly_eggs(egg_cost: float, egg_hazard: float, stress: float) -> float:
    """The share of the eggs that these two modes leave."""
    return exp(-egg_hazard * stress) / (1.0 + egg_cost * stress)


@inline
def eggs_left(modes: Modes, stress: float) -> float:
    """The share of the eggs that the three modes on eggs leave."""
    if modes.egg_cost or modes.egg_hazard:
        return lowered(modes.reproduction, stress) * costly_eggs(modes.egg_cost, modes.egg_hazard, stress)
    return lowered(modes.reproduction, stress)


@inline
def odds_of_death(damage: float, m_w: float, beta: float) -> float:
    return exp(min(beta * log(damage / m_w), 700.0))


@inline
def tolerant_share(damage: float, m_w: float, beta: float) -> float:
    """The share of log-logistic thresholds that lie above this damage."""
    return 1.0 / (1.0 + odds_of_death(damage, m_w, beta)) if damage > 0.0 else 1.0


@inline
def tolerance(share_below: float, m_w: float, beta: float) -> float:
    """The threshold that this share of all thresholds lies below."""
    return m_w * power(share_below / (1.0 - share_below), 1.0 / beta)


def food_left(toxicant: Toxicant, concentration: np.ndarray) -> np.ndarray:
    """The share of the food species that the concentration spares."""
    with np.errstate(over="ignore"):
        return exp(-power(concentration / toxicant.ssd_scale, toxicant.ssd_shape or 1.0))
