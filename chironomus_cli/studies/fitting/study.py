"""`chiro fit`, from its files to its result."""

import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...config.toxicant import Toxicant
from ...errors import InputError, Place
from ...inputs.decoding.text import matching
from ...inputs.scenario import values, writer
from ...inputs.scenario.toxicant import PARAMETERS
from ...inputs.series import media
from ...inputs.survival import files
from ...inputs.survival.groups import Survival
from ...notices import Code, coded, for_record
from ...numerics.arithmetic import exp
from ...outputs import record, tables
from ...outputs.result import StudyResult
from ...version import __version__
from ...wording import number, with_interval
from ..execution.context import StudyContext, plain_record
from . import criteria, region
from .model import LEAST_BACKGROUND, Fitted, background, fit
from .options import FitOptions, background_of

MODELS = ("SD", "IT")
FILES = ["fit.json", *(f"{name}.csv" for name in ("lcx", "counts", "exposure", "curves", "profiles"))]
FILES += [f"{model}/{name}" for model in MODELS for name in ("toxicant.txt", "sample.csv")]


def _background(choice: str | float, tests: Sequence[Survival]) -> tuple[str | float, float | None]:
    """As fit.json names it, and the hazard if that is fixed."""
    text = background_of(choice)
    if text == "joint":
        return text, None
    if text == "controls":
        if (found := background([group for test in tests for group in test.groups])) is None:
            cause = "has no unexposed group; expected one, or --background joint, or --background with a hazard per day"
            raise InputError(cause, Place(tests[0].name))
        return text, found
    return text, float(text)


def _warnings(name: str, model: dict[str, Any]) -> Iterator[str]:
    for key, each in model["parameters"].items():
        for side in each["at_bound"] if key != "beta" else ():
            word, bound = ("lower", each["bounds"][0]) if side == "low" else ("upper", each["bounds"][1])
            yield f"{name}: the data give no {word} limit for {key}; its interval ends at the bound, {bound:.4g}"
    for role in ("calibration", "validation"):
        yield from (
            f"{name} fails EFSA's criteria in the {role} on {each['file']}"
            for each in model[role]
            if not each["passed"]
        )


def _files_of(fitted: Fitted, unit: str, substance: str | None, medium: str | None) -> dict[str, Any]:
    best = dict(zip(fitted.names[:3], fitted.sample[0].tolist(), strict=False))
    keys = {"unit": unit, "lethal": fitted.name, **best} | ({"substance": substance} if substance else {})
    keys |= {"medium": medium} if medium else {}
    text = "# Fitted by chiro fit. sample.csv holds the uncertainty.\n" + writer.key_values(
        PARAMETERS, Toxicant.FILE, keys
    )
    sample = dict(zip([*fitted.names, "minus_log_likelihood"], fitted.sample.T, strict=True))
    return {f"{fitted.name}/toxicant.txt": text.encode(), f"{fitted.name}/sample.csv": sample}


def _tables(fits: Sequence[Fitted], tests: Sequence[tuple[str, Survival, float | None]]) -> dict[str, Any]:
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in ("lcx", "counts", "exposure", "curves", "profiles")}
    for role, test, h_b in tests:
        label = {"role": role, "file": test.name}
        for group in test.groups:
            named = label | {"group": group.name}
            rows["counts"] += [named | {"day": t, "alive": n} for t, n in zip(group.counted, group.alive, strict=True)]
            points = zip(group.times, group.concentrations, strict=True)
            rows["exposure"] += [named | {"day": t, "concentration": C} for t, C in points]
        rows["curves"] += [label | row for each in fits for row in criteria.curves(each, test, h_b)]
    for fitted in fits:
        rows["lcx"] += [{"model": fitted.name} | row for row in fitted.lcx]
        for n, profile in fitted.region.profiles.items():
            known = [*profile.tolist(), fitted.region.best.tolist()]
            rows["profiles"] += [
                {
                    "model": fitted.name,
                    "parameter": fitted.names[n],
                    "value": exp(row[n]),
                    "rise": round(row[-1] - known[-1][-1], 4),
                }
                for row in sorted(known, key=lambda row: row[n])
            ]
    return {f"{name}.csv": tables.from_rows(row) for name, row in rows.items()}


def _summary(models: dict[str, Any], last_day: float, unit: str) -> list[list[Any]]:
    def shown(each: dict[str, Any] | None) -> str:
        return (
            with_interval(each["value"], each["low"], each["high"]) + ("*" if each.get("at_bound") else "")
            if each
            else ""
        )

    rows: list[list[Any]] = [["", *models]]
    for key, own in (("k_d", "1/d"), ("m_w", unit), ("b_w", f"1/({unit})/d"), ("F_s", ""), ("h_b", "1/d")):
        cells = [shown(model["parameters"].get(key)) for model in models.values()]
        if any(cells):
            rows.append([key + (f" [{own}]" if own else ""), *cells])
    lethal = [row for model in models.values() for row in model["lcx"] if (row["day"], row["x"]) == (last_day, 50)]
    rows += [[f"LC50, day {last_day:g} [{unit}]", *map(shown, lethal)]]
    rows += [["AIC", *(number(model["aic"], 6) for model in models.values())]]
    passed = (all(test["passed"] for test in model["calibration"] + model["validation"]) for model in models.values())
    return [*rows, ["EFSA's criteria", *("passed" if each else "FAILED" for each in passed)]]


def study(
    context: StudyContext, data: Sequence[str], options: FitOptions, written: list[values.Written]
) -> StudyResult:
    names = [options.lethal] if options.lethal else list(MODELS)
    data, validate = matching(data), matching(options.validate)
    changes = values.direct(written, PARAMETERS)
    read, unit, notices = files.read([*data, *validate], options.unit, options.table, changes)
    tests, others = read[: len(data)], read[len(data) :]
    groups = [group for test in tests for group in test.groups]
    if not any(group.is_exposed for group in groups):
        raise InputError("has no exposed group; expected at least one", Place(str(data[0]) if data else "DATA"))
    choice, h_b = _background(options.background, tests)
    context.tell([test.line for test in read], notices)
    steps = itertools.count(1)
    with (
        context.progress("steps", region.STEPS * len(names)) as progress,
        ThreadPoolExecutor(context.threads or 2) as pool,
    ):
        advance = lambda: progress(min(next(steps), region.STEPS * len(names)), "")  # noqa: E731
        fits = list(pool.map(lambda name: fit(name, groups, h_b, advance), names))
    cases = [("calibration", test, None) for test in tests] + [
        ("validation", survival, background(survival.groups)) for survival in others
    ]
    models: dict[str, dict[str, Any]] = {
        each.name: {
            "minus_log_likelihood": float(each.sample[0, -1]),
            "aic": each.aic,
            "parameters": each.parameters(),
            "lcx": each.lcx,
            **{
                role: [criteria.of(each, *case[1:]) for case in cases if case[0] == role]
                for role in ("calibration", "validation")
            },
        }
        for each in fits
    }
    warnings = [text for name, model in models.items() for text in _warnings(name, model)]
    if choice == "controls" and h_b == LEAST_BACKGROUND:
        warnings.append(
            "no control died, so every death counts as the substance's. If some were not, the intervals are too "
            "narrow; compare with --background joint"
        )
    context.notify(warnings)
    inputs = [{"file": test.name, "sha256": test.document.checksum} for test in read]
    found = {
        "version": __version__,
        "unit": unit,
        "background": choice,
        "inputs": inputs,
        "warnings": notices + warnings,
    }
    content = {"fit.json": record.as_bytes(found | {"models": models})} | _tables(fits, cases)
    substance = values.plain(changes).get("substance")
    medium = values.plain(changes).get("medium") or media.of_unit(unit)
    for fitted in fits:
        content |= _files_of(fitted, unit, substance, medium)
    documents = {f"data {n}": test.document for n, test in enumerate(read, 1)}
    of_run = plain_record("fit", data, options.stated() | {"validate": validate, "unit": unit}, changes, documents)
    of_run |= {
        "parameters": {"unit": unit, "substance": substance, "medium": medium},
        "readings": [test.line for test in read],
    }
    last_day = max(group.counted[-1] for group in groups)
    remark = "With 95% intervals."
    if any(each["at_bound"] for model in models.values() for each in model["parameters"].values()):
        remark += " * reaches a bound."
    of_run |= for_record([*coded(Code.READING, notices), *coded(Code.FIT, warnings)])
    return StudyResult(of_run, content, _summary(models, last_day, unit), [remark])
