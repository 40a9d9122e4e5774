"""What the data of a chronic fit cannot tell, each with the measurement that would settle it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....config.toxicant import MODES
from ....inputs.chronic.series import Kind, Series
from ....wording import listed
from . import modes
from .controls import Controls
from .modes import FittedMode
from .setup import as_fitted

ALIKE = 4.0  # in AIC; a mode that is no worse cannot be ruled out
OVERFED = 1.05  # a food level f above this needs a word
SETTLED_BY = {
    "k_d": "a test with a pulse, or survival counted over the first days",
    "T_A_kd": "tests at temperatures that lie further apart",
    "m_w": "more concentrations near the lowest that kills, or an acute test",
    "b_w": "counts of survivors over time",
    "F_s": "more concentrations at which only some die",
    "c_0": "lengths, weights or eggs at low concentrations",
    "c_T": "lengths, weights or eggs at a concentration with a clear effect",
    "h_b": "more controls",
}


def unlimited(parameters: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    for name, each in parameters.items():
        if each["at_bound"] and each["value"] is not None:
            sides = " or ".join("lower" if side == "low" else "upper" for side in each["at_bound"])
            yield f"the data give no {sides} limit for {name}; {SETTLED_BY[name]} would give one"


def of_mode(name: str, fitted: FittedMode, series: Sequence[Series]) -> list[str]:
    """What every use of these parameters should repeat."""
    toxicant, found = fitted.laboratory.toxicant, []
    kinds, parameters = {each.kind for each in series if each.is_exposed}, fitted.parameters()
    has_eggs = not kinds.isdisjoint((Kind.YOUNG, Kind.CLUTCH))
    counted = [each for each in series if each.is_exposed and each.kind.is_counted]
    if fitted.may_be_harmless:
        found.append(
            "the tests show NO sure effect, so the best values mean nothing, and only the lower end of an effect "
            "factor's interval counts; higher concentrations would settle it"
        )
    if counted and not any(each.values.any() if each.kind == Kind.EMERGENCE else each.values[-1] for each in counted):
        found.append(
            "every exposed treatment was wiped out, so no concentration is known to be safe, and effect factors may "
            "be far too high; lower concentrations would settle it"
        )
    if toxicant.lethal == "none":
        found.append(
            "no survivors were counted, so the substance kills only by starving; counts of survivors would add them"
        )
    if not toxicant.mode_of_action:
        found.append(
            f"the mode {name} changes nothing that was observed, so c_0 and c_T are unknown and the sublethal effect "
            "is left out; counts of eggs would settle it"
        )
    elif not has_eggs:
        found.append(
            f"no eggs were counted, so an effect on eggs follows from the mode {name} alone, and a direct one is "
            "unknown; eggs per female, as in OECD 233 or 211, would settle it"
        )
    if any("high" in parameters[key]["at_bound"] for key in ("c_0", "c_T") if key in parameters):
        found.append("the data show no sure sublethal effect, so the best c_0 and c_T mean little; use the sample")
    return found


def of_ranking(aic: Mapping[str, float], twins: Sequence[Sequence[str]]) -> list[str]:
    """`aic` is by mode, with the best first. `twins` are the groups of modes that share one fit."""
    best, found = next(iter(aic)), []
    own = next(group for group in twins if best in group)
    if {"feeding", "assimilation"} <= set(own):
        found.append(
            "feeding and assimilation are the same for an animal with enough food, and differ only in what it leaves "
            "for others; a feeding rate would tell them apart"
        )
    if rivals := [name for name, value in aic.items() if name not in own and value - aic[best] < ALIKE]:
        found.append(
            f"the data do not tell {best} from {listed(rivals)}; assess with each, or measure dry weights and eggs"
        )
    return found


def untried(asked: Mapping[str, Sequence[str]]) -> list[str]:
    tried = {mode for modes in asked.values() for mode in as_fitted(modes)}
    others = [mode for mode in MODES if as_fitted([mode])[0] not in tried]
    return [f"the modes {listed(others)} were not tried, and one may fit better"] if others else []


def of_controls(controls: Controls, of_file: str = "") -> Iterator[str]:
    whose = f"the controls of {of_file}" if of_file else "the controls"
    if controls.values["f"] > OVERFED:
        yield (
            f"{whose} need f = {controls.values['f']:.3g}, which is more than unlimited food gives. The species' "
            "parameters may not suit this strain, or the temperature or the age on day 0 may be wrong"
        )
    for name in controls.at_bound:
        if name == "h_b" and controls.values[name] < 0.5:
            yield f"none of {whose} died, so every death counts as the substance's"
        else:
            yield (
                f"{whose} drive {name} to the end of its range, {controls.values[name]:.3g}; check the species and "
                "the days"
            )


def of_temperatures(fitted: FittedMode, series: Sequence[Series]) -> list[str]:
    if "T_A_kd" in fitted.bounds or fitted.laboratory.toxicant.T_A_kd:
        return []
    celsius = modes.temperatures_of(fitted.laboratory, series)
    return [f"all tests were at about {celsius[0]:.3g} °C, so k_d is taken to be the same at any temperature"]


def of_use(name: str, model: Mapping[str, Any], fits: Mapping[str, FittedMode], controls: Controls) -> Iterator[str]:
    """What else a user of this mode's toxicant.txt must know. `model` is as fit.json has it."""
    best = next(iter(fits))
    rivals = [
        other for other, fitted in fits.items() if fitted is not fits[name] and fitted.aic - fits[best].aic < ALIKE
    ]
    if model["delta_aic"] >= ALIKE:
        yield f"the mode {best} fits clearly better, by {model['delta_aic']:.1f} in AIC"
    elif rivals:
        yield f"the data do not tell the mode {name} from {listed(rivals)}; assess with each"
    if not all(test["passed"] for test in model["calibration"] + model["validation"]):
        yield "the fit fails EFSA's criteria"
    if controls.values["f"] > OVERFED:
        yield (
            f"the test's animals had the food level f = {controls.values['f']:.3g}, which epx --individual takes as --f"
        )
    if controls.of_species:
        yield (
            f"they were fitted with other values of {listed(list(controls.of_species))}, and hold only with the "
            "fit's spec.xml (--spec)"
        )
