"""The findings of `fit` and `lpx`."""

from pathlib import Path
from typing import Any

from ...wording import is_known, listed, typeset
from .. import record as records
from ..figures.style import read_table
from .parameters import RULES, medium_of
from .parts import Findings, Table, shown, span

MODELS = {
    "SD": "Stochastic death: every animal has the hazard b_w × (damage − m_w) while damage exceeds the threshold m_w.",
    "IT": "Individual tolerance: an animal dies when damage first exceeds its own threshold. The thresholds are "
    "log-logistic, with the median m_w; 95% lie within a factor F_s of it.",
}
DAMAGE = (
    "This is the reduced General Unified Threshold model of Survival (GUTS; Jager and Ashauer 2018). Damage follows "
    "the concentration C as dD/dt = k_d × (C − D), solved exactly for a concentration that is linear between points."
)
CRITERIA = {
    "NRMSE": "Root mean square of count less prediction, over the mean count. It passes below 50%.",
    "PPC": "Share of the counts within the 95% limits of their prediction. It passes from 50%. The limits are chiro's.",
    "SPPE": "Observed less predicted survival at a group's end; negative where the effect is underestimated. It "
    "passes within ±50 points. We could not check these three limits against the text of EFSA's opinion of 2018.",
}


def _parameters(found: dict[str, Any]) -> Table:
    units = {"k_d": "1/d", "m_w": typeset(found["unit"]), "b_w": typeset(f"1/({found['unit']})/d"), "h_b": "1/d"}
    rows = [
        (
            name,
            key,
            each["value"],
            span(each["low"], each["high"]) if each["bounds"] else "fixed",
            units.get(key, ""),
            listed([f"no {'lower' if side == 'low' else 'upper'} limit" for side in each["at_bound"]]),
        )
        for name, model in found["models"].items()
        for key, each in model["parameters"].items()
    ]
    heading = ("Model", "Parameter", "Best value", "95% interval", "Unit", "The data give")
    return Table("Parameters", heading, rows, marked=[n for n, row in enumerate(rows) if row[-1]])


def _criteria(models: dict[str, Any]) -> list[Table]:
    tests = [
        (name, role, test)
        for name, model in models.items()
        for role in ("calibration", "validation")
        for test in model[role]
    ]
    rows = [
        (
            name,
            role,
            test["file"],
            test["h_b"],
            test["nrmse"],
            test["ppc"],
            max(test["sppe"].values(), key=abs),
            "passed" if test["passed"] else "failed",
        )
        for name, role, test in tests
    ]
    heading = ("Model", "Use", "File", "h_b (1/d)", "NRMSE (%)", "PPC (%)", "Worst SPPE", "Verdict")
    by_group = [
        (name, test["file"], group, round(value, 2)) for name, _, test in tests for group, value in test["sppe"].items()
    ]
    return [
        Table("EFSA's criteria", heading, rows, marked=[n for n, row in enumerate(rows) if row[-1] == "failed"]),
        Table("SPPE of each group", ("Model", "File", "Group", "SPPE (points)"), by_group, folded=True),
    ]


def of_fit(out: Path, record: dict[str, Any]) -> Findings:
    found, counts = records.read(out / "fit.json"), read_table(out / "counts.csv")
    models, unit, last = found["models"], typeset(found["unit"]), counts.day[counts.role == "calibration"].max()
    conclusion = []
    for name, model in models.items():
        lethal = min((row for row in model["lcx"] if row["x"] == 50), key=lambda row: abs(row["day"] - last))
        passes = all(test["passed"] for test in model["calibration"] + model["validation"])
        conclusion.append(
            f"By {name}, a constant {shown(lethal['value'])} {unit} kills half in {last:g} days (95% interval "
            f"{span(lethal['low'], lethal['high'])}). It {'meets' if passes else 'does not meet'} EFSA's criteria"
            + (", also on the tests that it was not fitted to." if passes and model["validation"] else ".")
        )
    if len(models) > 1:
        better, worse = sorted(models, key=lambda name: models[name]["aic"])
        gap = models[worse]["aic"] - models[better]["aic"]
        conclusion.append(
            f"{better} fits better, by {gap:.1f} in AIC." if gap >= 2 else "The two fit about equally well."
        )
    lcx = [
        (
            name,
            day,
            *(f"{shown(row['value'])} ({span(row['low'], row['high'])})" for row in model["lcx"] if row["day"] == day),
        )
        for name, model in models.items()
        for day in dict.fromkeys(row["day"] for row in model["lcx"])
    ]
    likelihoods = [
        (name, f"{model['minus_log_likelihood']:.3f}", f"{model['aic']:.2f}") for name, model in models.items()
    ]
    tables = [
        _parameters(found),
        *_criteria(models),
        Table("Likelihood", ("Model", "Minus log-likelihood", "AIC"), likelihoods),
        Table(
            f"Lethal concentrations ({unit})",
            ("Model", "Day", "LC10", "LC20", "LC50"),
            lcx,
            f"Days after {last:g} are extrapolated.",
            folded=False,
        ),
    ]
    how = {"controls": "fitted to the unexposed groups, and then fixed", "joint": "fitted with the other parameters"}
    method = [
        DAMAGE,
        f"The background hazard h_b was {how.get(found['background'], 'given')}. The likelihood is multinomial, and "
        "the bounds of the search are those of openGUTS 1.2. It starts from a grid over all of them.",
    ]
    method += [f"The parameters hold for concentrations{medium_of(record['parameters'])}."] * bool(
        record["parameters"].get("medium")
    )
    terms = {name: MODELS[name] for name in models} | {
        "LCx": "The constant concentration that kills x% by that day, without background mortality.",
        "AIC": "Akaike's information criterion. The lower fits better.",
    }
    coverage = [
        "An interval is the range over all parameters whose log-likelihood is within 1.92 of the best. It covers the "
        "chance in the counts. It does not cover errors in the concentrations, a fixed h_b, or a model that is wrong."
    ]
    is_validated = any(model["validation"] for model in models.values())
    warnings = ["no further test was predicted, so the fit is not validated (--validate)"] if not is_validated else []
    return Findings("GUTS fit", conclusion, warnings, tables, terms | CRITERIA, method, coverage)


def of_mixture(out: Path, record: dict[str, Any]) -> Findings:
    models, conclusion = records.read(out / "fit.json")["models"], []
    for rule, model in models.items():
        passes = all(test["passed"] for test in model["validation"])
        least, group = min((value, group) for test in model["validation"] for group, value in test["sppe"].items())
        worst = f" It underestimates the effect most in {group}, by {-least:.0f} points." if least < -1 else ""
        conclusion.append(
            f"The prediction by {RULES[rule]} {'meets' if passes else 'does not meet'} EFSA's criteria.{worst}"
        )
    method = [
        DAMAGE,
        "Nothing was fitted to this test but its background hazard. The toxicants' parameters count as exact.",
    ]
    return Findings("Prediction of a mixture", conclusion, (), _criteria(models), CRITERIA, method)


def of_lpx(out: Path, record: dict[str, Any]) -> Findings:
    table, names, has_sample = read_table(out / "lpx.csv"), [f"LP{x:g}" for x in record["levels"]], record["sets"] > 1
    conclusion, lethal, window = [], record["parameters"]["lethal"], record.get("window")
    whole, rule = table, record["parameters"].get("mixture")
    table = table[table.substance == "mixture"] if rule else table
    for name, level in zip(names, record["levels"], strict=True):
        if table[name].isna().all():
            conclusion.append(f"No factor on the exposure kills {level:g}%.")
            continue
        row = table.loc[table[name].idxmin()]
        interval = f" (95% interval {span(row[name + '_low'], row[name + '_high'])})" if has_sample else ""
        lowest = f", the lowest of the {len(table)} profiles" if len(table) > 1 else ""
        when = f" in the {window} days from its day {row[name + '_window_start']:g}" if window else ""
        conclusion.append(
            f"{shown(row[name])} times the exposure of {row.profile} kills {level:g}%{when}{interval}{lowest}."
        )
    rows = [
        (
            row["profile"] + (f" ({row['substance']})" if rule else ""),
            *(
                shown(row[n])
                + (f" ({span(row[n + '_low'], row[n + '_high'])})" if has_sample and is_known(row[n]) else "")
                for n in names
            ),
        )
        for row in whole.to_dict("records")
    ]
    conclusion.append(
        f"The exposure is that{medium_of(record['parameters'])}."
        if not rule
        else f"The substances act by {RULES[rule]}."
    )
    coverage = (
        f"The intervals are the range over {record['sets']} sets of parameters from the 95% region of their fit. "
        "They do not cover the exposure, or a model that is wrong."
        if has_sample
        else "There is no interval, as no sample of the parameters was given (--sample)."
    )
    terms = {
        "LPx": f"The factor on {'the worst window of a' if window else 'a whole'} profile at which x% die by its end, "
        "without background mortality. Below 1, the exposure itself kills more.",
        lethal: MODELS[lethal],
    }
    return Findings(
        "Lethal profile factors",
        conclusion,
        (),
        [Table("Factors", ("Profile", *names), rows)],
        terms,
        [DAMAGE],
        [coverage],
    )
