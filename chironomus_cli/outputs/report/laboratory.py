"""The findings of `endpoints` and `assay`."""

from pathlib import Path
from typing import Any

from ...wording import is_known, typeset
from ..figures.laboratory import LABELS
from ..figures.style import read_table
from .parts import Findings, Table, amount, listed, span, with_span

TERMS = {
    "Emergence ratio": "Midges that emerged over larvae introduced, by vessel.",
    "Development rate": "The mean of 1 / days to emergence, by vessel, with emergence half-way between inspections.",
    "ECx": "The concentration that lowers the endpoint by x% of the fitted control.",
    "NOEC, LOEC": "The highest tested concentration without a significant fall, and the next.",
}
METHOD = (
    "A log-logistic curve with a free control is fitted to the vessels: by binomial likelihood for emergence, and else "
    "by least squares. The NOEC is tested one-sided at 5%. These methods are chiro's choice. The formulas of the "
    "endpoints and some criteria of validity are recalled from the guidelines, and were not checked against their text."
)


def _label(record: dict[str, Any], key: str) -> str:
    each = record["curves"][key]
    return LABELS[each["endpoint"]].removesuffix(" (1/d)") + (f", {each['generation']}" if "generation" in each else "")


def _sentence(label: str, row: dict[str, Any], unit: str) -> str:
    found = [
        f"EC{x} is {amount(row[f'EC{x}'], unit)} (95% interval {span(row[f'EC{x}_low'], row[f'EC{x}_high'])})"
        for x in (10, 50)
        if is_known(row[f"EC{x}"])
    ] + [f"the NOEC is {amount(each, unit)}" for each in [row["NOEC"]] if is_known(each)]
    return f"{label}: " + "; ".join(filter(None, [listed(found), row["note"] if is_known(row["note"]) else ""])) + "."


def of_test(out: Path, record: dict[str, Any]) -> Findings:
    effects, treatments, validity = (read_table(out / f"{name}.csv") for name in ("effects", "treatments", "validity"))
    unit, rows = typeset(record["dose_unit"] or ""), effects.to_dict("records")
    verdicts = validity.verdict[validity.required.notna()].value_counts()
    conclusion = [
        _sentence(_label(record, row["endpoint"]), row, unit) for row in rows if "males" not in row["endpoint"]
    ]
    counts = [f"{count} {'is' if count == 1 else 'are'} {name}" for name, count in verdicts.items()]
    conclusion.append(f"Of the criteria of validity, {listed(counts)}.")
    by_endpoint = [
        (
            _label(record, row["endpoint"]),
            *(with_span(row, f"EC{x}") for x in (10, 20, 50)),
            row["NOEC"],
            row["LOEC"],
            row["test"],
        )
        for row in rows
    ]
    notes = " ".join(
        f"{_label(record, row['endpoint'])}: {row['note']}."
        for row in rows
        if "males" in row["endpoint"] and is_known(row["note"])
    )
    columns = {
        "generation": "Generation",
        "treatment": "Treatment",
        "vessels": "Vessels",
        "emergence_ratio": "Emergence ratio",
    }
    columns |= {
        "development_rate": "Rate (1/d)",
        "development_rate_males": "Males",
        "development_rate_females": "Females",
    }
    columns |= {
        "sex_ratio": "Share of males",
        "sex_ratio_p": "Its p (χ²)",
        "fecundity": "Ropes",
        "fertility": "Fertile",
    }
    columns = {name: label for name, label in columns.items() if name in treatments and treatments[name].notna().any()}
    tables = [
        Table(
            "Effects" + (f" ({unit})" if unit else ""),
            ("Endpoint", "EC10", "EC20", "EC50", "NOEC", "LOEC", "Test"),
            by_endpoint,
            notes,
        ),
        Table(
            "Treatments",
            list(columns.values()),
            treatments[list(columns)].to_numpy().tolist(),
            "Each vessel is in vessels.csv.",
            folded=False,
        ),
        Table(
            "Validity of the test",
            [each.capitalize() for each in validity],
            validity.to_numpy().tolist(),
            marked=validity.index[validity.verdict == "not met"].tolist(),
            folded=False,
        ),
    ][int(effects.test.isna().all()) :]
    title, method, terms = f"Evaluation of an OECD {record['guideline']} test", [METHOD], dict(TERMS)
    if design := record.get("design"):
        title = f"Virtual OECD {record['guideline']} test"
        course = f"falls with a half-life of {design['half_life']:g} days" if design["half_life"] else "is constant"
        method.insert(
            0,
            f"A level has {design['vessels']} vessels of {design['larvae']} larvae on {design['area']:g} cm², "
            f"for {design['days']} days. Each vessel is one run of the model. The concentration {course}."
            + (
                " The second generation starts as exposed eggs, and inherits nothing."
                if record["guideline"] == 233
                else ""
            ),
        )
        if design["repeats"] > 1:
            power = read_table(out / "power.csv")
            found = [
                (_label(record, row[0]) if row[0] in record["curves"] else row[0], *row[1:4], 100 * row[4])
                for row in power.to_numpy().tolist()
            ]
            tables.append(
                Table(
                    "Power of this design",
                    ("Endpoint", f"Concentration ({unit})", "Tests", "Mean effect (%)", "Power (%)"),
                    found,
                    folded=False,
                )
            )
            terms["Power"] = f"The share of {design['repeats']} tests that find an effect at or below a concentration."
            conclusion.append("These figures are of the first test; the table of power has all.")
    coverage = [
        "The intervals are profiles of the fit. They cover the scatter of the vessels, not the choice of the curve."
    ]
    return Findings(title, conclusion, (), tables, terms, method, coverage)
