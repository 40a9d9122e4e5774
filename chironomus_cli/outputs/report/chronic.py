"""The findings of `fit --species`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ... import models as all_models
from ...config.declare import as_text
from ...inputs.scenario.toxicant import PARAMETERS
from ...wording import as_sentence, listed
from .. import record as records
from . import parameters
from .guts import CRITERIA, DAMAGE, MODELS
from .individual import COHORT, STRESS
from .parts import Findings, Table, shown, span

MODES = {
    "feeding": "The animal eats 1 − s times as much.",
    "assimilation": "It gains 1 − s times as much from its food.",
    "maintenance": "Maintenance costs 1 + s times as much.",
    "growth": "New structure costs 1 + s times as much.",
    "reproduction": "The eggs are multiplied by 1 − s.",
    "egg_cost": "The eggs are divided by 1 + s.",
    "egg_hazard": "The eggs are multiplied by exp(−s).",
}
OF_CONTROLS = {"f": "Food level; 1 is unlimited food", "h_b": "Background hazard, per day"}


def _distinct(found: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Modes that share a fit come once, under all their names."""
    firsts = {frozenset([name, *found["models"][name]["same_as"]]): name for name in reversed(found["ranking"])}
    names = sorted(firsts.values(), key=found["ranking"].index)
    return {" = ".join([name, *found["models"][name]["same_as"]]): found["models"][name] for name in names}


def _parameters(title: str, modes: dict[str, Any], unit: str, folded: bool) -> Table:
    rows = [
        (
            mode,
            name,
            each["value"],
            span(each["low"], each["high"]) if each["bounds"] or each["value"] is None else "fixed",
            parameters.unit_of(PARAMETERS[name], {"unit": unit}) if name in PARAMETERS else "1/d",
            listed([f"no {'lower' if side == 'low' else 'upper'} limit" for side in each["at_bound"]]),
        )
        for mode, model in modes.items()
        for name, each in model["parameters"].items()
    ]
    heading = ("Mode", "Parameter", "Best value", "95% interval", "Unit", "The data give")
    return Table(title, heading, rows, marked=[n for n, row in enumerate(rows) if row[-1]], folded=folded)


def _criteria(modes: dict[str, Any]) -> Table:
    rows = [
        (mode, role, test["file"], test["kind"].replace("_", " "), test["nrmse"], test["ppc"])
        + (max(test["sppe"].values(), key=abs, default=None), "passed" if test["passed"] else "failed")
        for mode, model in modes.items()
        for role in ("calibration", "validation")
        for test in model[role]
    ]
    heading = ("Mode", "Use", "File", "Data", "NRMSE (%)", "PPC (%)", "Worst SPPE", "Verdict")
    note = "EFSA set these limits for survival. They are applied here to emergence and to measurements too."
    return Table("EFSA's criteria", heading, rows, note, [n for n, row in enumerate(rows) if row[-1] == "failed"])


def _of_species(found: dict[str, Any], species: dict[str, Any]) -> Iterator[Table]:
    declared = all_models.named(species["model"]).parameters
    rows = [
        (
            name,
            each["value"],
            "fitted" if each["fitted"] else "fixed",
            OF_CONTROLS.get(name) or parameters.meaning_of(declared[name]),
        )
        for name, each in found["controls"].items()
    ]
    yield Table("Controls", ("Name", "Value", "How", "Meaning"), rows)
    if of_others := found["validation_controls"]:
        names = list(found["controls"])
        yield Table(
            "Controls of the predicted tests",
            ("File", *names),
            [(file, *(own[name] for name in names)) for file, own in of_others.items()],
        )
    keys = [
        (name, as_text(value), parameters.unit_of(declared[name], {}), parameters.meaning_of(declared[name]))
        for name, value in species.items()
        if name not in found["controls"]
    ]
    yield Table("Parameters of the species", ("Name", "Value", "Unit", "Meaning"), keys, folded=True)


def _conclusion(found: dict[str, Any], modes: dict[str, Any]) -> Iterator[str]:
    (name, best), *others = modes.items()
    lead = f" The next, {others[0][0]}, is {others[0][1]['delta_aic']:.1f} worse in AIC." if others else ""
    if best["parameters"]["c_0"]["value"] is None:
        yield (
            f"Deaths alone explain the data best, with no sublethal effect that shows in them.{lead}"
            if others
            else "Only deaths are fitted."
        )
    else:
        yield f"The mode of action {name.replace(' = ', ' or ')} " + (
            f"fits best.{lead}" if others else "was fitted, and no other."
        )
    passes = all(test["passed"] for test in best["calibration"] + best["validation"])
    also = ", also on the tests that it was not fitted to" if passes and best["validation"] else ""
    nrmse = max((test["nrmse"] or 0.0 for test in best["calibration"] + best["validation"]), default=0.0)
    yield (
        f"The fit {'meets' if passes else 'does not meet'} EFSA's criteria{also}. Its largest NRMSE is "
        f"{shown(nrmse, 2)}%."
    )


def of_fit(out: Path, record: dict[str, Any]) -> Findings:
    found = records.read(out / "fit.json")
    modes, given = _distinct(found), record["parameters"]
    (name, best), *others = modes.items()
    ranking = [
        (mode, f"{each['minus_log_likelihood']:.2f}", f"{each['aic']:.2f}", f"{each['delta_aic']:.2f}")
        for mode, each in modes.items()
    ]
    tables = [
        Table("Modes of action", ("Mode", "Minus log-likelihood", "AIC", "Above the best"), ranking, marked=[0]),
        _parameters("Parameters", {name: best}, found["unit"], False),
        *([_parameters("Parameters of the other modes", dict(others), found["unit"], True)] if others else []),
        _criteria(modes),
        *_of_species(found, record["species"]),
    ]
    method = [
        COHORT,
        f"{DAMAGE} {STRESS}",
        f"The animals are {found['age']:g} days old on day 0. The controls are fitted first, and their values are then "
        "fixed. Counts are multinomial, and measurements are normal on their square roots, with a variance for "
        "each kind.",
    ]
    method.append(f"The parameters hold for concentrations{parameters.medium_of(given)}.")
    if given.get("damage_feedbacks"):
        method.append(f"These feedbacks act on damage, as in DEBtox2019: {listed(given['damage_feedbacks'])}.")
    if given.get("threshold_scales_with_length"):
        method.append("The threshold m_w is multiplied by L_m / L, so small animals bear more.")
    terms = {mode: text for mode, text in MODES.items() if any(mode in each.split("+") for each in found["ranking"])}
    terms |= {lethal: text for lethal, text in MODELS.items() if lethal == found["lethal"]}
    terms |= {
        "AIC": (
            "Akaike's information criterion. The lower fits better, and a mode within 4 of the best is not ruled out."
        )
    }
    coverage = [
        "An interval is the range over all parameters whose log-likelihood is within 1.92 of the best, with the "
        "uncertainty of the controls. It does not cover errors in the concentrations or the species, nor a "
        "wrong mode of action. "
        "Repeated measurements of one animal count as independent, which makes their intervals too narrow."
    ]
    warnings = [] if best["validation"] else ["no further test was predicted, so the fit is not validated (--validate)"]
    return Findings(
        "Fit of chronic tests",
        list(_conclusion(found, modes)),
        warnings,
        tables,
        terms | CRITERIA,
        method,
        coverage,
        open_questions=list(map(as_sentence, found["cannot_tell"])),
    )
