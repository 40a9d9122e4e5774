"""The temperature correction (equations 4.1.1 to 4.1.3 of the model description)."""

import numpy as np

from ....numerics.kinetics import ZERO_CELSIUS, arrhenius
from ..species import Species


def correction(species: Species, celsius: np.ndarray) -> np.ndarray:
    """The factor on every rate. Each boundary acts only on its own side of T_ref."""
    s = species
    reference = np.array(s.T_ref - ZERO_CELSIUS)
    factor = arrhenius(s.T_A, s.T_ref, celsius)
    for T_boundary, T_A, sign in ((s.T_H, s.T_AH, 1), (s.T_L, s.T_AL, -1)):
        if T_boundary is not None and T_A is not None:
            active = (1 + arrhenius(sign * T_A, T_boundary, reference)) / (
                1 + arrhenius(sign * T_A, T_boundary, celsius)
            )
            factor = np.where(sign * (celsius - reference) > 0, factor * active, factor)
    return factor
