"""How an animal's size, growth and eggs act on its damage: dD/dt = k_d·(x_u·C − x_e·D) − (x_G + x_R)·D (Jager 2020).

While the factors x stay constant this is dD/dt = rate·(gain·C − D), which `damage.py` solves exactly.
"""

from typing import NamedTuple

from ..config.toxicant import FEEDBACKS, Toxicant
from ..numerics.compiled import inline


class Feedbacks(NamedTuple):
    """1 for each feedback that acts, else 0."""

    uptake: float
    elimination: float
    growth: float
    reproduction: float

    @classmethod
    def of(cls, toxicant: Toxicant) -> "Feedbacks":
        return cls(*(float(name in toxicant.damage_feedbacks) for name in FEEDBACKS))


@inline
def rate_and_gain(
    feedbacks: Feedbacks, k_d: float, relative_length: float, growth_rate: float, egg_loss: float
) -> tuple[float, float]:
    """For an animal of L / L_m = `relative_length` that grows at (dL/dt) / L = `growth_rate`.

    `egg_loss` is the share of its body that leaves as eggs in a day.
    As in DEBtox2019, shrinking does not concentrate damage.
    """
    x_u = 1.0 / relative_length if feedbacks.uptake else 1.0
    x_e = 1.0 / relative_length if feedbacks.elimination else 1.0
    x_G = 3.0 * max(growth_rate, 0.0) if feedbacks.growth else 0.0
    x_R = egg_loss if feedbacks.reproduction else 0.0
    rate = k_d * x_e + x_G + x_R
    return rate, k_d * x_u / rate
