"""What a user must know where a scenario leaves the ground on which the model stands."""

from collections.abc import Sequence

import numpy as np

from .scenario import DECLARED, Scenario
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
    names = [each.name for each in DECLARED["species"] if each.section == "matching"]
    on = [f"{name} = {getattr(scenario.species, name):g}" for name in names if getattr(scenario.species, name) != 1]
    if not (on and scenario.toxicant):
        return []
    return [
        f"matching factors are on in a run with a toxicant ({', '.join(on)}). They were fitted to the original "
        "program's unexposed beakers; set them to 1 for the model as it is described"
    ]


def idle_toxicant(scenario: Scenario) -> list[str]:
    is_idle = scenario.toxicant is not None and not scenario.toxicant.acting
    return ["the toxicant has no effect: it needs lethal, mode_of_action, or the keys for eggs or food"] * is_idle


def unused_exposure(scenario: Scenario) -> list[str]:
    toxicant, exposure = scenario.toxicant, scenario.exposure
    text = exposure.left_out(toxicant, scenario.settings.days) if toxicant and exposure else ""
    return [f"{exposure.source}: {text}"] if exposure and text else []


def of(scenarios: Sequence[Scenario], whole_profile: bool = False) -> list[str]:
    """With `whole_profile`, the study itself moves through the exposure."""
    hottest = max(scenarios, key=lambda each: each.temperature.max())
    found = heat(hottest.species, hottest.temperature)
    for each in scenarios:
        found += matching_factors(each) + idle_toxicant(each) + ([] if whole_profile else unused_exposure(each))
    return list(dict.fromkeys(found))
