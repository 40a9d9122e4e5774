"""`chiro fit --toxicant A --toxicant B --validate`: predicts a test of a mixture from the substances alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...config.toxicant import Toxicant
from ...errors import InputError, Place
from ...inputs.decoding.text import Document, matching
from ...inputs.scenario import cautions, mixture, values
from ...inputs.scenario import toxicant as toxicant_file
from ...inputs.scenario.toxicant import PARAMETERS
from ...inputs.survival import mixture as reading
from ...inputs.survival.groups import Group
from ...notices import Code, coded, for_record
from ...numerics.arithmetic import exp, interpolate
from ...outputs import record, tables
from ...outputs.result import StudyResult
from ...toxicants.courses import Courses
from ...toxicants.mixture import groups_of
from ...version import __version__
from ...wording import number
from ..execution.context import StudyContext, plain_record
from . import criteria
from .model import background
from .options import FitOptions, background_of

RULES = ("addition", "independent")
FILES = ["fit.json", "counts.csv", "curves.csv"]


def _survival(
    toxicants: Sequence[Toxicant], rule: str, alike: Sequence[Group], h_b: float, days: np.ndarray
) -> np.ndarray:
    """`alike` is one group as each substance has it."""
    courses = Courses.of(
        [(each.times, each.concentrations) for each in alike], [np.array([each.k_d or 1.0]) for each in toxicants], days
    )
    return interpolate(days, courses.time, courses.survival(groups_of(toxicants, rule))) * exp(-h_b * days)


def _background(choice: str | float, groups: Sequence[Sequence[Group]], place: Place) -> float:
    if isinstance(given := background_of(choice), float):
        return given
    found = background([alike[0] for alike in groups if not any(each.is_exposed for each in alike)])
    if found is None or given == "joint":
        raise InputError("needs an unexposed group, or --background with a hazard per day", place)
    return found


def _toxicants(documents: Sequence[Document], written: list[values.Written], notices: list[str]) -> dict[str, Toxicant]:
    names, found = mixture.names_of(documents), {}
    for name, document in zip(names, documents, strict=True):
        changes = values.direct(mixture.written_for(name, names, written, PARAMETERS), PARAMETERS)
        found[name] = toxicant = toxicant_file.read(document, changes, notices)[0]
        if toxicant.lethal == "none" or toxicant.threshold_scales_with_length:
            raise InputError(
                "cannot predict survival without a species; expected SD or IT, with no size rule", document.at()
            )
        notices += cautions.of_toxicant(toxicant, name)
    return found


def study(
    context: StudyContext, data: Sequence[str], options: FitOptions, written: list[values.Written]
) -> StudyResult:
    if data:
        raise InputError(
            "fits nothing with --toxicant; expected the mixture's test under --validate alone", Place("DATA")
        )
    documents, notices = [Document.read(path) for path in options.toxicant], list[str]()
    by_name = _toxicants(documents, written, notices)
    toxicants, keys = (
        list(by_name.values()),
        values.plain(values.direct([each for each in written if "." not in each.name], PARAMETERS)),
    )
    rules = (
        [keys["mixture"]]
        if "mixture" in keys
        else RULES
        if len({each.lethal for each in toxicants}) == 1
        else RULES[1:]
    )
    mixture.require_compatible(by_name, rules[0])
    counts, curves, readings = list[dict[str, Any]](), list[dict[str, Any]](), list[str]()
    judged: dict[str, list[dict[str, Any]]] = {rule: [] for rule in rules}
    for document in map(Document.read, matching(options.validate)):
        tests = reading.read(document, keys, list(by_name), toxicants, notices)
        groups = list(zip(*(test.groups for test in tests), strict=True))
        h_b, label = (
            _background(options.background, groups, document.at()),
            {"role": "validation", "file": document.name},
        )
        documents.append(document)
        readings += [test.line for test in tests]
        for group in tests[0].groups:
            counts += [
                label | {"group": group.name, "day": t, "alive": n}
                for t, n in zip(group.counted, group.alive, strict=True)
            ]
        for rule in rules:
            predicted = np.concatenate([_survival(toxicants, rule, alike, h_b, alike[0].counted) for alike in groups])
            judged[rule].append(criteria.judged(tests[0], predicted, predicted, predicted, h_b))
            for alike in groups:
                days = criteria.curve_days(alike[0])
                curves += [
                    label
                    | {"group": alike[0].name, "model": rule, "day": day, "survival": left, "low": left, "high": left}
                    for day, left in zip(
                        days.tolist(), _survival(toxicants, rule, alike, h_b, days).round(5).tolist(), strict=True
                    )
                ]
    warnings = [
        f"{rule} fails EFSA's criteria on {each['file']}"
        for rule in rules
        for each in judged[rule]
        if not each["passed"]
    ]
    context.tell(readings, [*notices, *warnings])
    inputs = [{"file": each.name, "sha256": each.checksum} for each in documents]
    models = {rule: {"calibration": [], "validation": own} for rule, own in judged.items()}
    found = {
        "version": __version__,
        "substances": list(by_name),
        "inputs": inputs,
        "warnings": notices + warnings,
        "models": models,
    }
    content: dict[str, Any] = {
        "fit.json": record.as_bytes(found),
        "counts.csv": tables.from_rows(counts),
        "curves.csv": tables.from_rows(curves),
    }
    of_run = plain_record("fit", (), options.stated(), {}, {f"file {n}": each for n, each in enumerate(documents, 1)})
    of_run["arguments"] += [word for each in written for word in ("--set", f"{each.name}={each.text}")]
    of_run |= {"variant": "mixture", "readings": readings, "parameters": {"substance": " and ".join(by_name)}}
    of_run |= for_record([*coded(Code.READING, notices), *coded(Code.FIT, warnings)])
    rows: list[list[Any]] = [["Rule", "File", "NRMSE (%)", "PPC (%)", "Worst SPPE", "EFSA's criteria"]]
    for rule, each in ((name, each) for name, own in judged.items() for each in own):
        worst = number(max(each["sppe"].values(), key=abs), 3)
        rows.append([rule, each["file"], each["nrmse"], each["ppc"], worst, "passed" if each["passed"] else "FAILED"])
    return StudyResult(of_run, content, rows, ["A negative SPPE means that the effect is underestimated."])
