"""What a user must know where a scenario leaves the ground on which the model stands."""

from collections.abc import Sequence

import numpy as np

from ...config.scenario import Scenario
from .species import Species

HOT = 27.0  # °C; our margin above the temperatures of the midge's data, not a measured limit


def heat(species: Species, celsius: np.ndarray) -> list[str]:
    if not (species.model == "hax" or "chironomus" in species.species.lower()) or celsius.max() <= HOT:
        return []
    days = f"on {np.count_nonzero(celsius > HOT)} days, " * (len(celsius) > 1)
    return [
        f"the water is above {HOT:g} °C {days}at up to {celsius.max():.4g} °C. The midge's parameters come from 12 to "
        "23 °C (Koch et al. 2024), and in the model heat only speeds life up and never kills"
    ]


def matching_factors(scenario: Scenario) -> list[str]:
    names = [each.name for each in scenario.model.parameters.values() if each.section == "matching"]
    on = [f"{name} = {getattr(scenario.species, name):g}" for name in names if getattr(scenario.species, name) != 1]
    if not (on and scenario.toxicant):
        return []
    return [
        f"matching factors are on in a run with a toxicant ({', '.join(on)}). They were fitted to the original "
        "program's unexposed beakers; set them to 1 for the model as it is described"
    ]


def of(scenarios: Sequence[Scenario]) -> list[str]:
    hottest = max(scenarios, key=lambda each: each.temperature.max())
    return heat(hottest.keys, hottest.temperature) + [text for each in scenarios for text in matching_factors(each)]
