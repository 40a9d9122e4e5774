"""The shapes of curve that are fitted to the vessels of a laboratory test."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special


class Shape(NamedTuple):
    """The share of the control is `share(z)`, where z falls linearly with the logarithm of the concentration."""

    share: Callable[[np.ndarray], np.ndarray]
    z: Callable[[float], float]  # at which an effect of so many percent is reached
    step_from: float  # the slope above which the curve is a step for any usual spacing of concentrations


SHAPES = {
    "log-logistic": Shape(special.expit, lambda percent: np.log((100 - percent) / percent), 20.0),
    "log-normal": Shape(special.ndtr, lambda percent: special.ndtri(1 - percent / 100), 11.0),
    "weibull": Shape(
        lambda z: np.exp(-np.exp(np.minimum(-z, 700))), lambda percent: -np.log(-np.log1p(-percent / 100)), 14.0
    ),
}


class Curve(NamedTuple):
    top: float
    EC50: float
    slope: float
    shape: str = "log-logistic"

    def EC(self, percent: float) -> float:
        z = SHAPES[self.shape].z
        return float(self.EC50 * np.exp((z(50) - z(percent)) / self.slope))

    def at(self, concentrations: np.ndarray) -> np.ndarray:
        shape = SHAPES[self.shape]
        return self.top * shape.share(shape.z(50) - self.slope * np.log(concentrations / self.EC50))
