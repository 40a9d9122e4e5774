"""The findings of `endpoints` and `assay`."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...wording import has_noec, is_known, listed, noec_in_words, typeset
from ..figures.style import read_table
from . import laboratory_tables as tables
from .laboratory_tables import label_of
from .parts import Findings, amount, span

TERMS = {
    "Emergence ratio": "Midges that emerged over larvae introduced, by vessel.",
    "Development rate": "The mean of 1 / days to emergence, by vessel, with emergence half-way between inspections.",
    "ECx": "The concentration that lowers the endpoint by x% of the fitted control.",
    "NOEC, LOEC": "The LOEC is the lowest tested concentration with a significant fall, and the NOEC the one below it.",
}
TERMS_OF_THE_CHOICE = {
    "Monotonic": "A response is monotonic if it does not recover at higher concentrations.",
    "Step-down test": "It begins at the highest concentration, and stops at the first that is not significant.",
    "MDD": "The minimum detectable difference: the least fall, in % of the control, that the test calls significant.",
    "AIC": "Akaike's criterion. The curve with the lower value fits better, but a difference below 2 means little.",
    "Lack of fit": "A p below 0.05 says that the treatments lie further from the curve than chance explains.",
}
METHOD = (
    "A {curve} curve with a free control is fitted to the vessels: by binomial likelihood for emergence, and else by "
    "least squares. The NOEC is tested one-sided at 5%. The choice of its test, the formulas of the endpoints and some "
    "criteria of validity are recalled from OECD's guidelines and its guidance 54, and were not checked against their "
    "text."
)
COVERAGE = "The intervals are profiles of the fit. They cover the scatter of the vessels, not the choice of the curve."


def _sentence(label: str, row: dict[str, Any], unit: str) -> str:
    note, parts = row["note"] if is_known(row["note"]) else "", []
    for name in ("EC10", "EC50"):
        if is_known(row[name]):
            interval = "" if "Spearman" in note else f" (95% interval {span(row[f'{name}_low'], row[f'{name}_high'])})"
            parts.append(f"{name} is {amount(row[name], unit)}{interval}")
    if has_noec(row):
        parts.append(f"the NOEC is {noec_in_words(row)} {unit}".rstrip())
    if is_known(row["LOEC"]) and row.get("NOEC_is") != "<":
        parts.append(f"the LOEC is {amount(row['LOEC'], unit)}")
    return f"{label}: " + "; ".join(filter(None, [listed(parts), note])) + "."


def _conclusion(record: dict[str, Any], effects: pd.DataFrame, validity: pd.DataFrame, unit: str) -> list[str]:
    """A test that is not valid says so first. The rate of one sex is told if it is the more sensitive."""
    failed = [
        f"{row['criterion']} is {row['found']}" + (f" in {row['control']}" if is_known(row.get("control")) else "")
        for row in validity[validity.verdict == "not met"].to_dict("records")
    ]
    sentences = [f"The test is not valid: {listed(failed)}."] if failed else []
    lowest = effects.set_index("endpoint").LOEC.fillna(float("inf"))
    for row in effects.to_dict("records"):
        of_both = row["endpoint"].replace("_females", "").replace("_males", "")
        if row["endpoint"] == of_both or lowest[row["endpoint"]] < lowest[of_both]:
            sentences.append(_sentence(label_of(record, row["endpoint"]), row, unit))
    verdicts = validity.verdict[validity.required.notna()].value_counts()
    counts = [f"{count} {'is' if count == 1 else 'are'} {name}" for name, count in verdicts.items()]
    return [*sentences, f"Of the criteria of validity, {listed(counts)}."]


def _by_measured(out: Path, record: dict[str, Any]) -> list[str]:
    unit, rows = typeset(record["measured_unit"] or ""), read_table(out / "effects_measured.csv").to_dict("records")
    return [
        _sentence(f"{label_of(record, row['endpoint'])}, by the measured time-weighted mean", row, unit)
        for row in rows
        if row["basis"] != "first" and "males" not in row["endpoint"]
    ]


def _design(record: dict[str, Any]) -> str:
    design = record["design"]
    course = f"falls with a half-life of {design['half_life']:g} days" if design["half_life"] else "is constant"
    text = (
        f"A level has {design['vessels']} vessels of {design['larvae']} larvae on {design['area']:g} cm², "
        f"for {design['days']} days. Each vessel is one run of the model. The concentration {course}."
    )
    if record["guideline"] == 233:
        text += " The second generation starts as exposed eggs, and inherits nothing."
    return text


def of_test(out: Path, record: dict[str, Any]) -> Findings:
    effects, treatments, validity = (read_table(out / f"{name}.csv") for name in ("effects", "treatments", "validity"))
    unit, terms = typeset(record["dose_unit"] or ""), dict(TERMS)
    conclusion = _conclusion(record, effects, validity, unit)
    shown = [tables.of_effects(record, effects, unit)] if effects.test.notna().any() else []
    if "measured_unit" in record:
        shown += tables.of_measured(out, record, unit)
        conclusion += ["The results above are by the nominal concentrations.", *_by_measured(out, record)]
    shown += [tables.of_validity(validity), tables.of_treatments(treatments)]
    if "curve" in record:  # older results have no path
        shown += tables.of_each_endpoint(out, record, unit)
        terms |= TERMS_OF_THE_CHOICE
    title = f"Evaluation of an OECD {record['guideline']} test"
    method = [METHOD.format(curve=record.get("curve", "log-logistic").replace("weibull", "Weibull"))]
    if design := record.get("design"):
        title, method = f"Virtual OECD {record['guideline']} test", [_design(record), *method]
        if design["repeats"] > 1:
            shown.insert(1, tables.of_power(read_table(out / "power.csv"), record, unit))
            terms["Power"] = f"The share of {design['repeats']} tests that find an effect at or below a concentration."
            conclusion.append("These figures are of the first test; the table of power has all.")
    return Findings(title, conclusion, (), shown, terms, method, [COVERAGE])
