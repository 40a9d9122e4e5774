"""What a user must know of a scenario before trusting its results."""

from collections.abc import Sequence

from ...config.scenario import Scenario
from ...config.toxicant import Toxicant
from ...notices import Code, Notice, coded


def idle_toxicant(scenario: Scenario) -> list[str]:
    is_idle = scenario.toxicant is not None and not scenario.toxicant.acting
    return (
        ["the toxicant has no effect: it needs lethal, mode_of_action, or the keys for eggs or food"] if is_idle else []
    )


def unused_exposure(scenario: Scenario) -> list[str]:
    toxicant, exposure = scenario.toxicant, scenario.exposure
    text = exposure.left_out(toxicant, scenario.settings.days) if toxicant and exposure else ""
    return [f"{exposure.source}: {text}"] if exposure and text else []


def of_toxicant(toxicant: Toxicant | None) -> list[Notice]:
    return [Notice(Code.FIT, f"the toxicant's parameters: {toxicant.caution}")] if toxicant and toxicant.caution else []


def of(scenarios: Sequence[Scenario], whole_profile: bool = False) -> list[Notice]:
    """With `whole_profile`, the study itself moves through the exposure."""
    notices = coded(Code.BEYOND_THE_MODEL, scenarios[0].model.checks.cautions(scenarios))
    for scenario in scenarios:
        notices += coded(Code.EXPOSURE_MISSED, idle_toxicant(scenario))
        notices += of_toxicant(scenario.toxicant)
        if not whole_profile:
            notices += coded(Code.PROFILE_UNUSED, unused_exposure(scenario))
    return list(dict.fromkeys(notices))
