"""`chiro endpoints`: from the vessels of a test, real or virtual, to its tables."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...errors import InputError, Place, quoted
from ...inputs.decoding.hints import Hints
from ...inputs.decoding.names import folded
from ...inputs.decoding.text import Document
from ...inputs.emergence import measured as measurements
from ...inputs.emergence import sheet as sheets
from ...inputs.emergence.measured import Measured
from ...inputs.emergence.sheet import Sheet, Vessel
from ...inputs.scenario import unused, values
from ...inputs.scenario.toxicant import PARAMETERS
from ...inputs.sheets import doses
from ...inputs.sheets.toxicity_test import Keys
from ...inputs.sheets.words import CONTROL
from ...notices import Code, Notice, coded, for_record
from ...outputs.result import StudyResult
from ...outputs.tables import Table, from_rows
from ...wording import noec_in_words, with_interval
from ..execution.context import StudyContext, plain_record
from . import controls, effects, validity
from .controls import Control
from .options import EndpointsOptions
from .vessels import PER_FEMALE, RATES, Row, row_of, summary

T = TypeVar("T")
COLUMNS = {  # of the tables that may have no row
    "tests": "endpoint test concentration statistic significant statistic_name p p_adjusted critical_value mdd_pct "
    "vessels mean sd pct_of_control",
    "emergence": "treatment day emerged_pct",
    "path": "endpoint question check statistic p answer",
    "curves": "endpoint curve used EC10 EC20 EC50 AIC lack_of_fit_p",
}
FILES = [
    f"{name}.csv" for name in ("vessels", "treatments", "effects", "tests", "validity", "emergence", "path", "curves")
]
MEASURED_FILES = ["measured.csv", "effects_measured.csv"]
BASES = {"first": "first", "weighted_mean": "time-weighted mean"}  # of the results by measured concentrations


class Evaluation(NamedTuple):
    tables: dict[str, Table]
    details: dict[str, Any]  # for run.json
    notices: list[Notice]
    summary: list[list[Any]]


def grouped(items: Sequence[T], key: Callable[[T], Any]) -> dict[Any, list[T]]:
    found: dict[Any, list[T]] = {}
    for item in items:
        found.setdefault(key(item), []).append(item)
    return found


def endpoint_names(rows: Sequence[Row]) -> list[str]:
    by_sex = list(RATES)[1:] if any(row["males"] + row["females"] for row in rows) else []
    return ["emergence_ratio", "development_rate", *by_sex, *(name for name in PER_FEMALE if name in rows[0])]


def _controls(sheet: Sheet, wanted: str | None) -> list[str]:
    treatments = {vessel.treatment: vessel.concentration for vessel in sheet.vessels}
    found = [name for name, C in treatments.items() if C == 0 or (C is None and CONTROL.fullmatch(name))]
    if wanted:
        options = [name for name, C in treatments.items() if not C]
        if not (found := [name for name in options if folded(name) == folded(wanted)]):
            raise InputError(
                f"found {quoted(wanted)}; expected one of {', '.join(map(quoted, options))}", Place("--control")
            )
    for C, names in grouped([name for name, C in treatments.items() if C], treatments.get).items():
        if len(names) > 1:
            cause = f"{' and '.join(map(quoted, names[:4]))} are at {C:g}, so the table holds several tests"
            raise InputError(f"{cause}; pick one with select = COLUMN:VALUE", sheet.table.at())
    return found


def _cumulative(vessels: Sequence[Vessel], label: Row, to_day: float | None) -> Iterator[Row]:
    days = np.unique(np.concatenate([vessel.days for vessel in vessels]))
    for day in days[days <= (to_day or np.inf)].tolist():
        shares = [min(vessel.found[vessel.days <= day].sum() / vessel.introduced, 1) for vessel in vessels]
        yield label | {
            "treatment": vessels[0].treatment,
            "day": day,
            "emerged_pct": round(100 * float(np.mean(shares)), 6),
        }


def _cautions(sheet: Sheet, rows: Sequence[Row], choices: EndpointsOptions) -> Iterator[str]:
    place, marked = sheet.table.document.at(), sum(bool(vessel.outlier) for vessel in sheet.vessels)
    if surplus := [f"{row['vessel']} of {row['treatment']}" for row in rows if row["emerged"] > row["introduced"]]:
        names = "; ".join(surplus[:12])
        yield f"{place}: more emerged than were introduced, so the ratio counts as 1, in the vessels {names}"
    if marked or choices.without_outliers:
        fate = "are left out" if choices.without_outliers else "are kept; --without-outliers leaves them out"
        yield f"{place}: {marked} vessels that are marked as outliers {fate}"
    if sheet.unit is None and any(vessel.concentration for vessel in sheet.vessels):
        yield f"{place}: states no unit, so the results are in that of its concentrations (exposure_unit)"


def _in_brief(rows: Sequence[Row]) -> list[list[Any]]:
    shown = [
        [
            row["endpoint"],
            *(with_interval(*(row[f"EC{x}{end}"] for end in ("", "_low", "_high"))) for x in (10, 50)),
            noec_in_words(row),
            row["note"],
        ]
        for row in rows
    ]
    return [["endpoint", "EC10", "EC50", "NOEC", "note"], *shown]


def _validity(rows: Sequence[Row], vessels: Sequence[Vessel], controls: Sequence[str], guideline: int) -> list[Row]:
    """Each control is judged by itself."""
    present, judged = [name for name in controls if any(row["treatment"] == name for row in rows)], []
    for name in present or [""]:
        own = (
            [row for row in rows if row["treatment"] == name],
            [vessel for vessel in vessels if vessel.treatment == name],
        )
        judged += [row | ({"control": name} if len(present) > 1 else {}) for row in validity.criteria(*own, guideline)]
    return judged


def _measured_rows(sheet: Sheet, measured: Measured, last_day: float, notices: list[str]) -> list[Row]:
    rows, factor = [], doses.factor(measured.unit, sheet.unit) if measured.unit and sheet.unit else 1.0
    for nominal, course in measured.courses.items():
        own = {"first": effects.rounded(course.values[0]), "weighted_mean": effects.rounded(course.weighted_mean())}
        shares = {
            f"{name}_pct": factor and effects.rounded(100 * factor * (value or 0) / nominal)
            for name, value in own.items()
        }
        days = {"first_day": course.days[0], "last_day": course.days[-1]}
        rows.append({"concentration": nominal, **days, **own, **shares, "measured_unit": measured.unit})
        if len(course.days) > 1 and not course.values.all():
            notices.append(
                f"a measurement at {nominal:g} is 0, so its time-weighted mean takes a straight line there, which is "
                "too high if the substance was gone earlier"
            )
    if (earliest := min(rows, key=lambda row: row["last_day"]))["last_day"] < 0.75 * last_day:
        notices.append(
            f"the measurements at {earliest['concentration']:g} end on day {earliest['last_day']:g} and the test on "
            f"day {last_day:g}, so the time-weighted mean is too high if the concentration went on falling"
        )
    if far := [row["weighted_mean_pct"] for row in rows if factor and abs(row["weighted_mean_pct"] - 100) > 20]:
        notices.append(
            f"time-weighted means are {min(far):.3g} to {max(far):.3g}% of the nominal concentrations, so the nominal "
            "results may mislead; effects_measured.csv has those by the measured ones"
        )
    if len({tuple(course.days) for course in measured.courses.values()}) > 1:
        notices.append("the concentrations were not all measured on the same days, so their means differ in kind")
    if any((np.diff([row[name] for row in rows]) <= 0).any() for name in BASES):
        notices.append(
            "the measured concentrations do not rise with the nominal ones; the tests go by the nominal order"
        )
    return rows


def _add_endpoint(
    tables: dict[str, list[Row]], rows: Sequence[Row], control: Control, name: str, key: str, choices: EndpointsOptions
) -> dict[str, Any]:
    """Adds its rows to the tables under this `key`, and returns what run.json keeps of it."""
    dosed = [
        row for row in rows if row["concentration"] or (row["concentration"] == 0 and row["treatment"] in control.names)
    ]
    tested, label = effects.tested(dosed, name, choices.noec), {"endpoint": key}
    is_limit_test = len({row["concentration"] for row in dosed} - {0}) == 1
    result = effects.of(tested, is_limit_test, choices.curve, control.note)
    tables["effects"].append(label | result.row)
    tables["curves"] += [label | row for row in result.curves]
    tables["tests"] += effects.comparison_rows(tested, key)
    for step in (*control.path, *(tested.choice.path if tested.choice else ())):
        tables["path"].append(
            label | step._asdict() | {"statistic": effects.rounded(step.statistic), "p": effects.rounded(step.p)}
        )
    bases = BASES if "measured" in tables else {}
    for column, basis in bases.items():
        measured = {row["concentration"]: row[column] for row in tables["measured"]}
        by_measured = effects.of(tested, is_limit_test, choices.curve, control.note, measured)
        unit = {"unit": tables["measured"][0]["measured_unit"]}
        tables["effects_measured"].append(label | {"basis": basis} | by_measured.row | unit)
    of_control = effects.described(tested.by_vessel[0]) | {"names": control.names} if tested.comparisons else None
    return {"endpoint": name, "curve": result.curve and result.curve._asdict(), "control": of_control}


def evaluate(sheet: Sheet, choices: EndpointsOptions, measured: Measured | None = None) -> Evaluation:
    notices: list[str] = [*coded(Code.READING, [*sheet.table.notices, *sheet.table.document.notices])]
    names, curves = _controls(sheet, choices.control), {}
    tables = {name.removesuffix(".csv"): list[Row]() for name in FILES}
    if measured:
        notices += coded(Code.READING, measured.table.notices)
        last_day = min(max(vessel.days[-1] for vessel in sheet.vessels), choices.to_day or np.inf)
        tables |= {"measured": _measured_rows(sheet, measured, last_day, notices), "effects_measured": []}
    generations = grouped(sheet.vessels, lambda vessel: folded(vessel.generation))
    for number, key in enumerate(sorted(generations, key=lambda name: (name not in ("p", "parent", "parental"), name))):
        vessels = sorted(generations[key], key=lambda vessel: vessel.concentration or 0)
        rows = [row_of(vessel, choices.to_day, choices.without_outliers) for vessel in vessels]
        label, suffix = (
            {"generation": vessels[0].generation} if key else {},
            f"_{vessels[0].generation}" if number else "",
        )
        by_endpoint = {name: controls.of(rows, names, name) for name in endpoint_names(rows)}
        control_rows = [row for row in rows if row["treatment"] in by_endpoint["emergence_ratio"].names]
        tables["vessels"] += rows
        tables["treatments"] += [
            summary(own, control_rows) for own in grouped(rows, lambda row: row["treatment"]).values()
        ]
        kept = [vessel for vessel, row in zip(vessels, rows, strict=True) if row["left_out"] != "all"]
        for own in grouped(kept, lambda vessel: vessel.treatment).values():
            tables["emergence"] += _cumulative(own, label, choices.to_day)
        tables["validity"] += [label | row for row in _validity(rows, kept, names, choices.guideline)]
        for name, control in by_endpoint.items():
            curves[name + suffix] = _add_endpoint(tables, rows, control, name, name + suffix, choices) | label
            if control.note:
                notices.append(f"{name + suffix}: {control.note}")
        if len(pooled := by_endpoint["emergence_ratio"].names) > 1:
            notices.append(f"{' and '.join(map(quoted, pooled))} are pooled as the control; --control picks one")
    notices += _cautions(sheet, tables["vessels"], choices)
    for row in (row for row in tables["validity"] if row["verdict"] == "not met"):
        where = quoted(row["control"]) if "control" in row else "the control"
        notices.append(
            f"the test is not valid: {row['criterion']} is {row['found']} in {where}; expected {row['required']}"
        )
    files: dict[str, Table] = {
        f"{name}.csv": from_rows(rows) or {column: [] for column in COLUMNS[name].split()}
        for name, rows in tables.items()
    }
    details = {"guideline": choices.guideline, "dose_unit": sheet.unit, "curves": curves, "curve": choices.curve}
    details |= {"measured_unit": measured.unit} if measured else {}
    return Evaluation(files, details, coded(Code.TEST, notices), _in_brief(tables["effects"]))


def study(context: StudyContext, path: Path, choices: EndpointsOptions, written: list[values.Written]) -> StudyResult:
    changes, document = values.direct(written, PARAMETERS), Document.read(path)
    keys = values.plain(changes)
    hints = Hints.of(keys, "observed")
    if choices.control:  # the other groups without the substance are then no part of the control
        hints = hints._replace(columns=(*hints.columns, "controls:=named"))
    sheet = sheets.read(document, hints, Keys.of(keys))
    documents, measured, readings, taken = {"raw table": document}, None, [sheet.line], sheet.table.used
    if choices.measured:
        documents["measured"] = Document.read(choices.measured)
        measured = measurements.read(documents["measured"], measurements.hints_of(keys), Keys.of(keys), sheet)
        readings, taken = [*readings, measured.line], taken | measured.table.used
    used = {*Hints._fields, *Keys._fields, "substance"} - {"duplicate_times"}
    idle = unused.because("endpoints has no use for it", changes.keys() - used) | unused.not_taken_up(changes, taken)
    unused.report(changes, idle, {}, PARAMETERS)
    evaluation = evaluate(sheet, choices, measured)
    context.tell(readings, evaluation.notices)
    record = plain_record("endpoints", [path], choices.stated(), changes, documents) | evaluation.details
    record |= {"parameters": {"substance": keys.get("substance")}, "readings": readings}
    remark = f"With 95% intervals, in {sheet.unit}." if sheet.unit else "With 95% intervals."
    remarks = [remark, "These are nominal concentrations."] if measured else [remark]
    return StudyResult(record | for_record(evaluation.notices), evaluation.tables, evaluation.summary, remarks)
