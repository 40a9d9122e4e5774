"""A chemical with its exposure. It is all that a model asks when it sets up a toxicant."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..config.scenario import Scenario
from ..config.toxicant import Toxicant
from . import damage, effects, mixture
from .courses import on_common_times
from .exposure import Exposure


@dataclass(frozen=True, eq=False)
class Substance:
    toxicant: Toxicant
    exposure: Exposure | None = None  # a scenario that is only described has none
    name: str = ""  # in a mixture: what stands before the dot in its keys

    def acts(self, *wanted: str) -> bool:
        """Whether it has one of these effects."""
        return not set(wanted).isdisjoint(self.toxicant.acting)

    def with_keys(self, **keys: Any) -> "Substance":
        return replace(self, toxicant=replace(self.toxicant, **keys))

    def times(self, factor: float) -> "Substance":
        """With its exposure multiplied."""
        return self.with_keys(exposure_factor=self.toxicant.exposure_factor * factor)

    @property
    def harmful_level(self) -> float:
        """About the concentration at which it begins to act. It only serves to weigh one substance against another."""
        toxicant = self.toxicant
        levels = [(toxicant.c_0 or 0) + 0.1 * (toxicant.c_T or 0), toxicant.egg_m_w, toxicant.ssd_scale]
        levels.append((toxicant.m_w or 0) + (0.01 / toxicant.b_w if toxicant.b_w else 0))
        return min(filter(None, levels), default=1.0)

    def profile(self, days: float) -> tuple[np.ndarray, np.ndarray]:
        """The times and concentrations of a run, between which the concentration is linear."""
        assert self.exposure
        return self.exposure.for_run(self.toxicant, days)

    def profile_with(self, days: float, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same profile, with further points at these times."""
        return damage.with_points(*self.profile(days), times)

    def damage_rate(self, T_ref: float, celsius: np.ndarray) -> np.ndarray:
        return effects.damage_rate(self.toxicant, T_ref, celsius)


def groups_in(scenario: Scenario) -> np.ndarray:
    """Those in which the scenario's substances act together."""
    return mixture.groups_of([each.toxicant for each in scenario.substances], scenario.keys.mixture)


def overall_profile(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """When a run is exposed, and how much: the one profile, or the sum of all, each over its harmful level."""
    lines = [each.profile(scenario.keys.days) for each in scenario.substances]
    if not scenario.is_mixture:
        return lines[0]
    times, values = on_common_times(lines, np.zeros(0))
    return times, sum((values[:, n] / each.harmful_level for n, each in enumerate(scenario.substances)), 0 * times)
