"""How temperature speeds up a rate."""

import numpy as np

from .arithmetic import exp

ZERO_CELSIUS = 273.15


def arrhenius(T_A: float, T_ref: float, celsius: np.ndarray) -> np.ndarray:
    return exp(np.clip(T_A / T_ref - T_A / (celsius + ZERO_CELSIUS), -200, 200))
