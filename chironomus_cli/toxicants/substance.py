"""A chemical with its exposure. It is all that a model asks when it sets up a toxicant."""

from dataclasses import dataclass

import numpy as np

from ..config.toxicant import Toxicant
from . import damage, effects
from .exposure import Exposure


@dataclass(frozen=True, eq=False)
class Substance:
    toxicant: Toxicant
    exposure: Exposure | None = None  # a scenario that is only described has none

    def acts(self, *wanted: str) -> bool:
        """Whether it has one of these effects."""
        return not set(wanted).isdisjoint(self.toxicant.acting)

    def profile(self, days: float) -> tuple[np.ndarray, np.ndarray]:
        """The times and concentrations of a run, between which the concentration is linear."""
        assert self.exposure
        return self.exposure.for_run(self.toxicant, days)

    def profile_with(self, days: float, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same profile, with further points at these times."""
        return damage.with_points(*self.profile(days), times)

    def damage_rate(self, T_ref: float, celsius: np.ndarray) -> np.ndarray:
        return effects.damage_rate(self.toxicant, T_ref, celsius)
