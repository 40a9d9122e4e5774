"""`chiro fit --species`, from its files to its result."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .... import machine
from ....errors import InputError, Place
from ....inputs.chronic import files as reading
from ....inputs.chronic.series import Kind, Series, Test
from ....inputs.decoding.text import matching
from ....inputs.scenario import unused, values
from ....inputs.scenario.toxicant import PARAMETERS
from ....models.cohort import Threads
from ....notices import Code, coded, for_record
from ....outputs import record
from ....outputs.result import StudyResult
from ....version import __version__
from ....wording import as_sentence, number, with_interval
from ...execution.context import StudyContext, plain_record
from .. import region
from ..options import FitOptions, background_of
from . import controls, criteria, doubts, files, modes, setup
from .controls import Controls
from .files import Case
from .modes import FittedMode
from .predictions import Laboratory
from .setup import Given

BEST = "best"  # the folder that repeats the mode with the lowest AIC
UNKNOWN = {"value": None, "low": None, "high": None, "bounds": None, "at_bound": ["low", "high"]}


def files_of(options: FitOptions) -> list[str]:
    folders = [*setup.modes_of(options.mode_of_action), BEST]
    in_folders = [f"{folder}/{name}" for folder in folders for name in ("toxicant.txt", "sample.csv")]
    return ["fit.json", "spec.xml", *(f"{name}.csv" for name in files.TABLES), *in_folders]


def _read(
    data: Sequence[str], options: FitOptions, given: Given, notices: list[str]
) -> tuple[list[Test], list[Test], str]:
    """The tests to fit, those to predict, and their unit."""
    paths, validate, destructive = matching(data), matching(options.validate), matching(options.destructive)
    by_place = {Path(path).resolve(): path for path in [*paths, *validate]}
    if len(by_place) < len(paths) + len(validate):
        raise InputError("a file is named twice; expected each once, and other tests under --validate", Place("DATA"))
    for path in (path for path in destructive if Path(path).resolve() not in by_place):
        raise InputError(f"{path} is not among the files; expected one of DATA or --validate", Place("--destructive"))
    destructive = [str(Path(by_place[Path(path).resolve()])) for path in destructive]
    sources = [
        reading.Source(paths, options.measured, options.half_life, destructive),
        reading.Source(validate, options.validate_measured, options.half_life, destructive),
    ]
    emerges = given.scenario.model.life.emerges(given.scenario)
    tests = [
        test
        for source in sources
        for test in reading.read(source, given.keys, emerges, options.unit, options.table, notices)
    ]
    used = (key for test in tests for table in test.tables for key in table.used)
    unused.report(given.changes, unused.not_taken_up(given.changes, used), {}, PARAMETERS)
    tests, unit = reading.in_one_unit(tests, options.unit, notices)
    if any(each.celsius is None for test in tests for each in test.series):
        setup.require_steady(given.scenario)
    return tests[: len(paths)], tests[len(paths) :], unit


def _controls(laboratory: Laboratory, series: Sequence[Series], options: FitOptions) -> tuple[Laboratory, Controls]:
    """And the laboratory with the species that they have set."""
    scenario, background = laboratory.scenario, background_of(options.background)
    of_species = vars(scenario.keys)
    freed = controls.freed_keys(options.fit_control, scenario.model.parameters, of_species)
    kinds = {each.kind for each in series if each.is_exposed}
    unexposed = {each.kind for each in series if not each.is_exposed}
    if not kinds:
        raise InputError("has no exposed treatment; expected at least one", Place("DATA"))
    if (kinds - {Kind.SURVIVAL, Kind.SURVIVORS} or freed) and not unexposed - {Kind.SURVIVAL, Kind.SURVIVORS}:
        raise InputError(
            "has no controls that show growth or development; expected some, to set the food level", Place("DATA")
        )
    if background == "controls" and modes.shows_deaths(series) and not any(kind.is_counted for kind in unexposed):
        cause = "has no unexposed group; expected one, or --background joint, or --background with a hazard per day"
        raise InputError(cause, Place("DATA"))
    known = {
        "f": 1.0,
        "sigma_p_Am": of_species["sigma_p_Am"],
        "h_b": background if isinstance(background, float) else 0.0,
    }
    known |= {name: of_species[name] for name in freed}
    laboratory = controls.without_zoom(laboratory, freed)
    found = controls.fit(laboratory, series, known, freed, ["h_b"] if isinstance(background, float) else [])
    return laboratory.with_keys(found.of_species), found


def _bounds(
    laboratory: Laboratory, series: Sequence[Series], options: FitOptions, given: Given
) -> dict[str, tuple[float, float]]:
    """A key of `--set` is fixed."""
    is_joint = background_of(options.background) == "joint" and modes.shows_deaths(series)
    bounds = modes.bounds_of(laboratory, series, is_joint)
    for name in {"m_w", "b_w", "F_s"} & given.changes.keys() - bounds.keys():
        raise InputError(
            f"{name} has no effect where lethal is {laboratory.toxicant.lethal}", given.changes[name].place
        )
    bounds |= {name: (given.keys[name],) * 2 for name in bounds if name in given.keys}
    if all(low == high for low, high in bounds.values()):
        raise InputError("fixes every parameter; expected at least one to fit", Place("--set"))
    return bounds


def _described(fitted: FittedMode, cases: Sequence[Case], series: Sequence[Series]) -> dict[str, Any]:
    """As fit.json has a mode."""
    deviations = criteria.deviations(fitted, cases[0].controls, series)
    judged = [(role, row) for role, test, own in cases for row in criteria.of(fitted, own, test, deviations)]
    return {
        "minus_log_likelihood": float(fitted.sample[0, -1]),
        "aic": fitted.aic,
        "parameters": fitted.parameters() | ({} if "c_0" in fitted.bounds else {"c_0": UNKNOWN, "c_T": UNKNOWN}),
        **{use: [row for role, row in judged if role == use] for use in ("calibration", "validation")},
    }


def _summary(models: Mapping[str, Any], twins: Sequence[Sequence[str]], unit: str) -> list[list[Any]]:
    """A row for each fit, with the intervals of the best below it."""
    rows: list[list[Any]] = [["Mode of action", "AIC", "Above the best", "EFSA's criteria"]]
    for names in twins:
        model = models[names[0]]
        passed = all(test["passed"] for test in model["calibration"] + model["validation"])
        rows.append(
            [" = ".join(names), f"{model['aic']:.2f}", f"{model['delta_aic']:.2f}", "passed" if passed else "FAILED"]
        )
    rows += [[""], [f"Parameters of {twins[0][0]}", "Best (95% interval)"]]
    for name, each in models[twins[0][0]]["parameters"].items():
        own = (
            PARAMETERS[name].unit.replace("/unit", f"/({unit})").replace("unit", unit) if name in PARAMETERS else "1/d"
        )
        shown = with_interval(each["value"], each["low"], each["high"]) if each["value"] is not None else "unknown"
        shown += "".join(
            f", no {'lower' if side == 'low' else 'upper'} limit" for side in each["at_bound"] if each["bounds"]
        )
        rows.append([name + (f" [{own}]" if own else ""), shown])
    return rows


def _warnings(best: str, model: Mapping[str, Any], cases: Sequence[Case]) -> list[str]:
    found = [*doubts.of_controls(cases[0].controls)]
    for role, test, own in cases:
        found += doubts.of_controls(own, test.name) if role == "validation" else ()
        if criteria.controls_differ(test):
            found.append(f"the controls of {test.name} differ, and are pooled all the same; leave one out with select")
        if role == "calibration" and criteria.vessels_differ(test):
            found.append(
                f"the vessels of {test.name} differ more than chance explains, so the intervals are too narrow"
            )
    failed = [(role, row) for role in ("calibration", "validation") for row in model[role] if not row["passed"]]
    return found + [
        f"{best} fails EFSA's criteria in the {role} on {row['file']} ({row['kind']})" for role, row in failed
    ]


def _fit_all(
    context: StudyContext,
    laboratory: Laboratory,
    series: Sequence[Series],
    found: Controls,
    options: FitOptions,
    given: Given,
) -> tuple[dict[str, FittedMode], list[list[str]]]:
    """The fit of each mode, and the groups of modes that share one. Both have the best first."""
    twins: dict[tuple[str, ...], list[str]] = {}
    for name, acting in setup.modes_of(options.mode_of_action).items():
        twins.setdefault(setup.as_fitted(acting) if modes.told_by(series, acting) else (), []).append(name)
    lethal = (options.lethal or "SD") if modes.shows_deaths(series) else "none"
    if lethal == "none":
        twins.pop((), None)
    if not twins:
        raise InputError(
            "changes nothing that was observed; expected another mode, or counts of eggs", Place("--mode-of-action")
        )
    for name in given.changes.keys() & {"c_0", "c_T"} if list(twins) == [()] else ():
        raise InputError(f"{name} has no effect, as no mode changes what was observed", given.changes[name].place)
    fits, steps, count = dict[str, FittedMode](), itertools.count(1), region.STEPS * len(twins)
    with context.progress("steps", count) as progress:
        for acting, names in twins.items():
            own = replace(laboratory, toxicant=given.toxicant(lethal, acting, laboratory.toxicant.unit or ""))

            def advance(name: str = names[0]) -> None:
                progress(min(next(steps), count), name)

            fits |= dict.fromkeys(names, modes.fit(own, series, found, _bounds(own, series, options, given), advance))
    ranked = sorted(twins.values(), key=lambda names: fits[names[0]].aic)
    return {name: fits[name] for names in ranked for name in names}, ranked


def study(
    context: StudyContext, data: Sequence[str], options: FitOptions, written: list[values.Written]
) -> StudyResult:
    assert options.species
    asked, given = setup.modes_of(options.mode_of_action), setup.given(options.species, written)
    notices = given.scenario.model.life.cautions(given.scenario)
    tests, others, unit = _read(data, options, given, notices)
    series, lead = [each for test in tests for each in test.series], float(options.guideline == 219)
    age = lead if options.age is None else options.age
    if options.guideline is None and options.age is None and any(each.kind == Kind.EMERGENCE for each in series):
        notices.append("the larvae are taken to hatch on day 0, as in OECD 218; for spiked water add --guideline 219")
    emerges = given.scenario.model.life.emerges(given.scenario)
    medium = setup.medium_of(tests, unit, given.keys.get("medium"), emerges)
    readings = [line for test in [*tests, *others] for line in test.line.splitlines()]
    context.tell(readings, notices)
    with Threads(context.threads or machine.all_cores()) as threads:
        laboratory = Laboratory(given.scenario, given.toxicant("none", (), unit), age, min(lead, age), threads)
        laboratory, of_controls = _controls(laboratory, series, options)
        fits, twins = _fit_all(context, laboratory, series, of_controls, options, given)
        cases = [Case("calibration", test, of_controls) for test in tests]
        cases += [
            Case("validation", test, controls.fit(laboratory, test.series, of_controls.values, ())) for test in others
        ]
        described = {names[0]: _described(fits[names[0]], cases, series) for names in twins}
        content = files.tables_of({names[0]: fits[names[0]] for names in twins}, cases)

    best, models = twins[0][0], dict[str, Any]()
    of_all = doubts.untried(asked)
    if any(getattr(notice, "code", None) == Code.NOMINAL_CONCENTRATIONS for notice in notices):
        of_all.append("concentrations were taken as constant; if they fell, the substance is more toxic")
    of_ranking = doubts.of_ranking({name: fitted.aic for name, fitted in fits.items()}, twins)
    for name, fitted in fits.items():
        names = next(group for group in twins if name in group)
        own = described[names[0]]
        cautions, delta = doubts.of_mode(name, fitted, series), fitted.aic - fits[best].aic
        models[name] = own | {
            "delta_aic": delta,
            "same_as": [each for each in names if each != name],
            "cannot_tell": [*cautions, *doubts.unlimited(own["parameters"])],
        }
        cautions += [*doubts.of_use(name, models[name], fits, of_controls), *of_all]
        acting = asked[name] if fitted.laboratory.toxicant.mode_of_action else ()
        toxicant = replace(
            fitted.laboratory.toxicant, mode_of_action=acting, medium=medium, caution=". Also, ".join(cautions) or None
        )
        for folder in [name, BEST] if name == best else [name]:
            content |= files.of_mode(folder, fitted, toxicant)
    cannot_tell = [*of_ranking, *models[best]["cannot_tell"], *of_all, *doubts.of_temperatures(fits[best], series)]
    warnings = _warnings(best, models[best], cases)
    context.notify(warnings)

    documents = {f"data {n}": test.document for n, test in enumerate([*tests, *others], 1)}
    of_measured = {table.document.name: table.document for test in [*tests, *others] for table in test.tables[1:]}
    of_measured = {
        name: each
        for name, each in of_measured.items()
        if name in map(str, map(Path, [*options.measured, *options.validate_measured]))
    }
    documents |= {f"measured {n}": each for n, each in enumerate(of_measured.values(), 1)} | given.inputs.documents
    found = {
        "version": __version__,
        "unit": unit,
        "medium": medium,
        "lethal": fits[best].laboratory.toxicant.lethal,
        "background": background_of(options.background),
        "age": age,
        "inputs": [{"file": each.name, "sha256": each.checksum} for each in documents.values()],
        "controls": {
            name: {"value": value, "fitted": name in of_controls.fitted} for name, value in of_controls.values.items()
        },
        "validation_controls": {case.test.name: case.controls.values for case in cases if case.role == "validation"},
        "ranking": list(fits),
        "cannot_tell": cannot_tell,
        "warnings": [*dict.fromkeys(notices), *warnings],
        "models": models,
    }
    content = {
        "fit.json": record.as_bytes(found),
        "spec.xml": files.species(given.inputs, laboratory.scenario, of_controls),
    } | content
    of_run = plain_record(
        "fit", data, options.stated() | {"unit": unit}, given.changes | given.inputs.changes, documents
    )
    of_run |= {
        "variant": "chronic",
        "readings": readings,
        "species": given.scenario.model.life.of_cohorts(laboratory.scenario),
    }
    of_run |= {
        "parameters": {"unit": unit} | {name: given.keys.get(name) for name in setup.OF_STRUCTURE} | {"medium": medium}
    }
    of_run |= for_record([*coded(Code.READING, notices), *coded(Code.FIT, warnings)])
    said = ", ".join(f"{name} {number(of_controls.values[name], 3)}" for name in of_controls.fitted)
    remarks = [f"The controls gave {said}."] if said else []
    remarks += ["", "What the data cannot tell:", *(f"- {as_sentence(text)}" for text in cannot_tell)]
    return StudyResult(of_run, content, _summary(models, twins, unit), remarks)
