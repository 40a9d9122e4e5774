"""What a user must know of a scenario before trusting its results."""

from collections.abc import Sequence

from ...config.scenario import Scenario
from ...config.toxicant import Toxicant
from ...notices import Code, Notice, coded


def idle_toxicant(scenario: Scenario) -> list[str]:
    text = "has no effect: it needs lethal, mode_of_action, or the keys for eggs or food"
    return [f"{each.name or 'the toxicant'} {text}" for each in scenario.substances if not each.toxicant.acting]


def unused_exposure(scenario: Scenario) -> list[str]:
    pairs = [(each.exposure, each.toxicant) for each in scenario.substances if each.exposure]
    return [
        f"{exposure.source}: {text}"
        for exposure, toxicant in pairs
        if (text := exposure.left_out(toxicant, scenario.keys.days))
    ]


def of_toxicant(toxicant: Toxicant, name: str = "") -> list[Notice]:
    return [Notice(Code.FIT, f"{name or 'the toxicant'}'s parameters: {toxicant.caution}")] if toxicant.caution else []


def of(scenarios: Sequence[Scenario], whole_profile: bool = False) -> list[Notice]:
    """With `whole_profile`, the study itself moves through the exposure."""
    notices = coded(Code.BEYOND_THE_MODEL, scenarios[0].model.checks.cautions(scenarios))
    for scenario in scenarios:
        notices += coded(Code.EXPOSURE_MISSED, idle_toxicant(scenario))
        notices += [notice for each in scenario.substances for notice in of_toxicant(each.toxicant, each.name)]
        if not whole_profile:
            notices += coded(Code.PROFILE_UNUSED, unused_exposure(scenario))
    return list(dict.fromkeys(notices))
