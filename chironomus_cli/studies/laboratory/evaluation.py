"""`chiro endpoints`: from the vessels of a test, real or virtual, to its tables."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...errors import InputError, Place, quoted
from ...inputs.decoding.hints import Hints
from ...inputs.decoding.names import folded
from ...inputs.decoding.text import Document
from ...inputs.emergence import sheet as sheets
from ...inputs.emergence.sheet import Sheet, Vessel
from ...inputs.scenario import unused, values
from ...inputs.scenario.toxicant import PARAMETERS
from ...inputs.sheets.toxicity_test import Keys
from ...inputs.sheets.words import CONTROL
from ...notices import Code, Notice, coded, for_record
from ...outputs.result import StudyResult
from ...outputs.tables import Table, from_rows
from ...wording import with_interval
from ..execution.context import StudyContext, plain_record
from . import effects, validity
from .options import EndpointsOptions
from .vessels import PER_FEMALE, RATES, Row, row_of, summary

T = TypeVar("T")
FILES = [f"{name}.csv" for name in ("vessels", "treatments", "effects", "tests", "validity", "emergence")]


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


def _controls(sheet: Sheet, wanted: str | None, notices: list[str]) -> list[str]:
    treatments = {vessel.treatment: vessel.concentration for vessel in sheet.vessels}
    found = [name for name, C in treatments.items() if C == 0 or (C is None and CONTROL.fullmatch(name))]
    if wanted:
        options = [name for name, C in treatments.items() if not C]
        if not (found := [name for name in options if folded(name) == folded(wanted)]):
            raise InputError(
                f"found {quoted(wanted)}; expected one of {', '.join(map(quoted, options))}", Place("--control")
            )
    if len(found) > 1:
        notices.append(f"{' and '.join(map(quoted, found))} are pooled as the control; --control picks one")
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
            row["NOEC"],
            row["note"],
        ]
        for row in rows
    ]
    return [["endpoint", "EC10", "EC50", "NOEC", "note"], *shown]


def evaluate(sheet: Sheet, choices: EndpointsOptions) -> Evaluation:
    notices: list[str] = [*coded(Code.READING, [*sheet.table.notices, *sheet.table.document.notices])]
    curves = {}
    controls, found = (
        _controls(sheet, choices.control, notices),
        {name.removesuffix(".csv"): list[Row]() for name in FILES},
    )
    generations = grouped(sheet.vessels, lambda vessel: folded(vessel.generation))
    for number, key in enumerate(sorted(generations, key=lambda name: (name not in ("p", "parent", "parental"), name))):
        vessels = sorted(generations[key], key=lambda vessel: vessel.concentration or 0)
        rows = [row_of(vessel, choices.to_day, choices.without_outliers) for vessel in vessels]
        label, suffix = (
            {"generation": vessels[0].generation} if key else {},
            f"_{vessels[0].generation}" if number else "",
        )
        control = [row for row in rows if row["treatment"] in controls]
        found["vessels"] += rows
        found["treatments"] += [summary(each, control) for each in grouped(rows, lambda row: row["treatment"]).values()]
        kept = [vessel for vessel, row in zip(vessels, rows, strict=True) if row["left_out"] != "all"]
        for own in grouped(kept, lambda vessel: vessel.treatment).values():
            found["emergence"] += _cumulative(own, label, choices.to_day)
        judged = validity.criteria(
            control, [vessel for vessel in kept if vessel.treatment in controls], choices.guideline
        )
        found["validity"] += [label | row for row in judged]
        dosed = [row for row in rows if row["concentration"] or (row["concentration"] == 0 and row in control)]
        for name in endpoint_names(rows):
            tested = effects.tested(dosed, name, choices.noec)
            if not dosed:
                tested = tested._replace(statement="the table has no concentrations")
            row, curve = effects.row_of(tested, name + suffix, len({each["concentration"] for each in dosed} - {0}))
            found["effects"].append(row)
            curves[name + suffix] = {"endpoint": name, **label, "curve": curve and curve._asdict()}
            found["tests"] += [
                {
                    "endpoint": name + suffix,
                    "test": tested.test,
                    "concentration": C,
                    "statistic": float(f"{value:.6g}"),
                    "significant": "yes" if is_lower else "no",
                }
                for C, (value, is_lower) in zip(tested.levels[1:], tested.verdicts, strict=False)
            ]
    notices += _cautions(sheet, found["vessels"], choices)
    notices += [
        f"the test is not valid: {row['criterion']} is {row['found']} in the control; expected {row['required']}"
        for row in found["validity"]
        if row["verdict"] == "not met"
    ]
    empty = {"tests": "endpoint test concentration statistic significant", "emergence": "treatment day emerged_pct"}
    tables: dict[str, Table] = {
        f"{name}.csv": from_rows(rows) or {key: [] for key in empty[name].split()} for name, rows in found.items()
    }
    details = {"guideline": choices.guideline, "dose_unit": sheet.unit, "curves": curves}
    return Evaluation(tables, details, coded(Code.TEST, notices), _in_brief(found["effects"]))


def study(context: StudyContext, path: Path, choices: EndpointsOptions, written: list[values.Written]) -> StudyResult:
    changes, document = values.direct(written, PARAMETERS), Document.read(path)
    keys = values.plain(changes)
    hints = Hints.of(keys, "observed")
    if choices.control:  # the other groups without the substance are then no part of the control
        hints = hints._replace(columns=(*hints.columns, "controls:=named"))
    sheet = sheets.read(document, hints, Keys.of(keys))
    used = {*Hints._fields, *Keys._fields, "substance"} - {"duplicate_times"}
    idle = unused.because("endpoints has no use for it", changes.keys() - used) | unused.not_taken_up(
        changes, sheet.table.used
    )
    unused.report(changes, idle, {}, PARAMETERS)
    evaluation = evaluate(sheet, choices)
    context.tell([sheet.line], evaluation.notices)
    record = plain_record("endpoints", [path], choices.stated(), changes, {"raw table": document}) | evaluation.details
    record |= {"parameters": {"substance": keys.get("substance")}, "readings": [sheet.line]} | for_record(
        evaluation.notices
    )
    remark = "With 95% intervals" + (f", in {sheet.unit}" if sheet.unit else "") + "."
    return StudyResult(record, evaluation.tables, evaluation.summary, [remark])
