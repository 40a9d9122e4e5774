"""The tables in the report of `endpoints` and `assay`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ...wording import has_noec, is_known, listed, noec_in_words, typeset
from ..figures.laboratory import LABELS
from ..figures.style import read_table
from .parts import Table, with_span

TREATMENT_COLUMNS = {
    "generation": "Generation",
    "treatment": "Treatment",
    "vessels": "Vessels",
    "emergence_ratio": "Emergence ratio",
    "development_rate": "Rate (1/d)",
    "development_rate_males": "Males' rate",
    "development_rate_females": "Females' rate",
    "sex_ratio": "Share of males",
    "sex_ratio_p": "Its p (χ²)",
    "fecundity": "Ropes",
    "fertility": "Fertile",
}
COMPARISON_COLUMNS = {
    "concentration": "Concentration",
    "vessels": "Vessels",
    "mean": "Mean",
    "sd": "SD",
    "pct_of_control": "% of control",
    "statistic_name": "Statistic",
    "statistic": "Value",
    "critical_value": "Critical value",
    "p": "p",
    "p_adjusted": "Adjusted p",
    "mdd_pct": "MDD (%)",
    "significant": "Significant",
}
RESULTS = ("EC10", "EC20", "EC50", "NOEC", "LOEC")


def label_of(record: dict[str, Any], key: str) -> str:
    entry = record["curves"][key]
    generation = f", {entry['generation']}" if "generation" in entry else ""
    return LABELS[entry["endpoint"]].removesuffix(" (1/d)") + generation


def _in(unit: str) -> str:
    return f" ({unit})" if unit else ""


def _results(row: dict[str, Any]) -> list[Any]:
    noec = noec_in_words(row) if has_noec(row) else None
    return [*(with_span(row, name) for name in RESULTS[:3]), noec, row["LOEC"]]


def _notes(record: dict[str, Any], rows: list[dict[str, Any]]) -> str:
    return " ".join(f"{label_of(record, row['endpoint'])}: {row['note']}." for row in rows if is_known(row["note"]))


def of_effects(record: dict[str, Any], effects: pd.DataFrame, unit: str) -> Table:
    rows = effects.to_dict("records")
    cells = [(label_of(record, row["endpoint"]), *_results(row), row["test"]) for row in rows]
    by_sex = [row for row in rows if "males" in row["endpoint"]]  # the conclusion has the other notes
    return Table(f"Effects{_in(unit)}", ("Endpoint", *RESULTS, "Test"), cells, _notes(record, by_sex))


def of_measured(out: Path, record: dict[str, Any], nominal_unit: str) -> Iterator[Table]:
    unit = typeset(record["measured_unit"] or "")
    for basis, effects in read_table(out / "effects_measured.csv").groupby("basis", sort=False):
        rows = effects.to_dict("records")
        cells = [(label_of(record, row["endpoint"]), *_results(row)) for row in rows]
        title = f"Effects by the {basis} measured concentration{_in(unit)}"
        yield Table(title, ("Endpoint", *RESULTS), cells, _notes(record, rows))
    columns = {
        "concentration": f"Nominal{_in(nominal_unit)}",
        "first_day": "From day",
        "last_day": "To day",
        "first": f"First{_in(unit)}",
        "first_pct": "First, % of nominal",
        "weighted_mean": f"Time-weighted mean{_in(unit)}",
        "weighted_mean_pct": "Mean, % of nominal",
    }
    yield _picked("Measured concentrations", read_table(out / "measured.csv"), columns)


def _picked(title: str, table: pd.DataFrame, headings: dict[str, str], note: str = "") -> Table:
    """Of these columns, those that hold anything."""
    names = [name for name in headings if name in table and table[name].notna().any()]
    return Table(title, [headings[name] for name in names], table[names].to_numpy(object).tolist(), note, folded=False)


def of_treatments(treatments: pd.DataFrame) -> Table:
    return _picked("Treatments", treatments, TREATMENT_COLUMNS, "Each vessel is in vessels.csv.")


def of_validity(validity: pd.DataFrame) -> Table:
    headings, failed = [name.capitalize() for name in validity], validity.index[validity.verdict == "not met"].tolist()
    return Table("Validity of the test", headings, validity.to_numpy().tolist(), marked=failed, folded=False)


def of_power(power: pd.DataFrame, record: dict[str, Any], unit: str) -> Table:
    rows = [
        (label_of(record, row[0]) if row[0] in record["curves"] else row[0], *row[1:4], 100 * row[4])
        for row in power.to_numpy().tolist()
    ]
    headings = "Endpoint", f"Concentration ({unit})", "Tests", "Mean effect (%)", "Power (%)"
    return Table("Power of this design", headings, rows, folded=False)


def _comparisons(label: str, tests: pd.DataFrame, control: dict[str, Any], unit: str) -> Table:
    first = {"concentration": "Control", "pct_of_control": 100.0} | {n: control[n] for n in ("vessels", "mean", "sd")}
    table = pd.DataFrame([first, *tests.to_dict("records")])
    note = f"The control is {listed(control['names'])}. " if control["names"] != ["0"] else ""
    if (~(tests.significant == "yes") & ((tests.p <= 0.05) | (tests.statistic > tests.critical_value))).any():
        by_pairs = tests.p_adjusted.notna().any()
        note += "The adjusted p decides." if by_pairs else "The step-down test ends at its first 'no' from the top."
    headings = COMPARISON_COLUMNS | {"concentration": f"Concentration{_in(unit)}"}
    shown = _picked(f"{label}: {tests.test.iloc[0]} test against the control", table, headings, note.strip())
    return shown._replace(marked=table.index[table.significant == "yes"].tolist())


def of_each_endpoint(out: Path, record: dict[str, Any], unit: str) -> Iterator[Table]:
    """The path to its test, the test, and its curves. Those of one sex are folded away."""
    path, tests, curves = (read_table(out / f"{name}.csv") for name in ("path", "tests", "curves"))
    steps = {"question": "Question", "check": "Check", "statistic": "Statistic", "p": "p", "answer": "Answer"}
    fits = {"curve": "Curve", "used": "Used", **{name: name + _in(unit) for name in RESULTS[:3]}, "AIC": "AIC"}
    fits["lack_of_fit_p"] = "Lack of fit (p)"
    for key, entry in record["curves"].items():
        label, tables = label_of(record, key), []
        if len(own := path[path.endpoint == key]):
            tables.append(_picked(f"{label}: how the test was chosen", own, steps))
        if len(own := tests[tests.endpoint == key]):
            tables.append(_comparisons(label, own, entry["control"], unit))
        if len(own := curves[curves.endpoint == key]):
            tables.append(_picked(f"{label}: the curves compared", own, fits))
        yield from (table._replace(folded="males" in key) for table in tables)
