"""`chiro epx --individual`, from a scenario to its tables."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ... import machine
from ...config.scenario import Scenario
from ...config.toxicant import Toxicant
from ...errors import InputError, Place
from ...inputs.decoding.text import Document
from ...inputs.scenario import unused
from ...inputs.scenario.folder import Inputs
from ...inputs.survival import sample
from ...models.cohort import Threads
from ...notices import Code
from ...numerics.arithmetic import geometric_steps
from ...outputs import individual_conclusion
from ...outputs.result import StudyResult
from ...outputs.tables import from_rows
from ...statuses import Status
from ..execution.context import Job, StudyContext
from . import curves
from .curves import LARGEST, SMALLEST, Row
from .individual import FEW, OF_SURVIVORS, SURVIVORS, Factors, Individuals, worst_of
from .options import EpxOptions
from .windows import Windows

CURVE_POINTS, CURVE_SETS = 33, 60
MOST_EMERGE = 0.9  # of the control; with fewer, a delay counts as a loss
FELT = ("survival", "sublethal")


class Found(NamedTuple):
    """The rows of each table."""

    epx: list[Row]
    dose_response: list[Row]
    windows: list[Row]
    sample_factors: list[Row]


def _rounded(value: float) -> float | None:
    return float(f"{value:.4g}") if math.isfinite(value) else None


def _estimate(level: float, value: float, bound: float) -> tuple[Row, str]:
    """The columns of one level, and a note."""
    if math.isnan(value):
        status, note = Status.NO_CONTROL, "the control has none, so no effect is defined"
    elif value <= 1.001 * SMALLEST:
        status, note = Status.BELOW, f"{level:g}% is already exceeded at the lowest factor, {SMALLEST:g}"
    elif math.isfinite(value):
        status, note = Status.FOUND, ""
    elif bound < 0.999 * LARGEST:
        status, note = (
            Status.ABOVE,
            f"{level:g}% is not reached before {1 - FEW:.0%} are lost, at a factor of {bound:.4g}",
        )
    else:
        status, note = Status.ABOVE, f"{level:g}% is never reached, up to a factor of {LARGEST:g}"
    name, has_bound = f"EP{level:g}", status in (Status.ABOVE, Status.BELOW)
    row = {name: _rounded(value) if status == Status.FOUND else None, f"{name}_low": None, f"{name}_high": None}
    return row | {f"{name}_status": status.value, f"{name}_bound": _rounded(bound) if has_bound else None}, note


def _row(labels: Row, estimates: Sequence[tuple[Row, str]], notes: Sequence[str] = ()) -> Row:
    """With the columns in the order of a population's."""
    columns = {name: value for row, _ in estimates for name, value in row.items()}
    last = {name: value for name, value in columns.items() if name.endswith(("_status", "_bound"))}
    note = "; ".join(dict.fromkeys(filter(None, [*(text for _, text in estimates), *notes])))
    return labels | {name: value for name, value in columns.items() if name not in last} | {"note": note} | last


def _range(name: str, factors: np.ndarray) -> tuple[Row, str]:
    """Over the sets. The upper end is empty if a set never reaches the level."""
    lacking = np.count_nonzero(np.isinf(factors))
    ends = {f"{name}_sample_low": _rounded(factors.min()), f"{name}_sample_high": _rounded(factors.max())}
    return ends, f"{lacking} of {len(factors)} sets have no {name}" if 0 < lacking < len(factors) else ""


class Search:
    """The factors of one toxicant, in the whole run or in each window."""

    def __init__(self, scenario: Scenario, places: Windows | None, options: EpxOptions, threads: Threads) -> None:
        self.options, self.starts = options, places.starts[:: options.window_step or 1].tolist() if places else []
        scenarios = [places.scenario_at(scenario, start) for start in self.starts] if places else [scenario]
        self.day = last_day(scenario, options)
        self.individuals = Individuals(scenarios, options.f or 1.0, self.day, threads)

    def _labels(self, labels: Row, place: int, endpoint: str) -> Row:
        return labels | ({"window_start": self.starts[place]} if self.starts else {}) | {"endpoint": endpoint}

    def _curves(self, labels: Row, sets: np.ndarray, found: Factors, places: Sequence[int]) -> Iterator[Row]:
        lowest = np.fmin.reduce(found.values, axis=0)
        known, individuals = lowest[np.isfinite(lowest)], self.individuals
        low, high = (known.min() / 4, known.max() * 3) if len(known) else (1.0, LARGEST)
        factors = np.array(
            self.options.factors or [float(f"{each:.4g}") for each in geometric_steps(low, high, CURVE_POINTS)]
        )
        for place in places:
            count = len(sets) * len(factors)
            ratios = individuals.ratios(
                np.repeat(sets, len(factors)), np.full(count, place), np.tile(factors, len(sets))
            )
            ratios = ratios.reshape(len(sets), len(factors), -1).round(6)
            for n, endpoint in enumerate(individuals.endpoints):
                control = individuals.controls[place, n]
                for factor, own in zip(factors.tolist(), ratios[:, :, n].T, strict=True):
                    values = {"factor": factor, "control": control, "exposed": control * own[0], "ratio": own[0]}
                    band = {"ratio_low": np.fmin.reduce(own), "ratio_high": np.fmax.reduce(own)}
                    yield self._labels(labels, place, endpoint) | values | band | {"effect_pct": 100 * (1 - own[0])}

    def doubts(self) -> list[str]:
        """Where the control leaves an endpoint undefined, or makes it mean something else."""
        individuals, found = self.individuals, []
        advice = f"by day {self.day:g}; a longer run (days) or more food (--f) would change that"
        lacking = int(np.count_nonzero(~individuals.has_control[:, SURVIVORS]))
        late = int(np.count_nonzero(individuals.controls[:, SURVIVORS] < MOST_EMERGE)) - lacking
        verb = "emerge" if "emergence_ratio" in individuals.endpoints else "live"

        def where(count: int) -> str:
            return f"in {count} of {len(self.starts)} windows, " if self.starts else ""

        if lacking:
            found.append(f"{where(lacking)}NO effect is judged, as hardly any of the control {verb} {advice}")
        if late:
            found.append(
                f"{where(late)}a delay counts as a loss, as under {MOST_EMERGE:.0%} of the control {verb} {advice}"
            )
        return found

    def tables(self, labels: Row, toxicants: Sequence[Toxicant], varied: Sequence[str], notes: Sequence[str]) -> Found:
        """The first of the toxicants is the best, and `varied` are the keys in which the others differ from it."""
        individuals, levels, tables = self.individuals, self.options.levels, Found([], [], [], [])
        sets = individuals.sets(toxicants)
        sets["factor"] = [each.exposure_factor / (toxicants[0].exposure_factor or 1.0) for each in toxicants]
        found, worst_places = individuals.everywhere(sets[:1], levels), list[int]()
        by_set = individuals.of_sample(sets, levels, found) if varied else None
        for n, endpoint in enumerate(individuals.endpoints):
            estimates, ranges = [], []
            for m, level in enumerate(levels):
                values, bounds = found.values[:, n, m], found.bounds[:, n, m]
                is_reached = np.isfinite(values).any()
                place = worst_of(values if is_reached else np.where(np.isnan(values), np.nan, bounds))
                estimates.append(_estimate(level, values[place], bounds[place]))
                if self.starts:
                    estimates[-1][0][f"EP{level:g}_window_start"] = self.starts[place] if is_reached else None
                ranges += [_range(f"EP{level:g}", by_set[:, n, m])] if by_set is not None else []
                worst_places += [place] if is_reached or n != OF_SURVIVORS else []
            tables.epx.append(_row(labels | {"endpoint": endpoint}, [*estimates, *ranges], notes))
        for place, (n, endpoint) in (
            (place, each) for place in range(len(self.starts)) for each in enumerate(individuals.endpoints)
        ):
            estimates = [
                _estimate(*each) for each in zip(levels, found.values[place, n], found.bounds[place, n], strict=True)
            ]
            tables.windows.append(_row(self._labels(labels, place, endpoint), estimates))
        for number, (toxicant, own) in enumerate(zip(toxicants, () if by_set is None else by_set, strict=False), 1):
            keys = {"sample": number} | {name: getattr(toxicant, name) for name in varied} | labels
            for endpoint, factors in zip(individuals.endpoints, own, strict=True):
                named = {f"EP{level:g}": _rounded(factor) for level, factor in zip(levels, factors, strict=True)}
                tables.sample_factors.append(keys | {"endpoint": endpoint} | named)
        tables.dose_response.extend(self._curves(labels, sets[:CURVE_SETS], found, sorted(set(worst_places))))
        return tables


def last_day(scenario: Scenario, options: EpxOptions) -> float:
    """An insect is followed to the run's end. Another animal could recover after a window, and so ends with it."""
    assert scenario.toxicant
    if options.to_day or not options.window or scenario.model.life.emerges(scenario):
        return float(options.period(scenario.keys.days)[1])
    return options.window + scenario.toxicant.exposure_delay


def unfelt(scenario: Scenario) -> list[str]:
    """Refuses a toxicant of which a cohort feels nothing."""
    assert scenario.toxicant
    scenario.model.life.emerges(scenario)
    if not scenario.has_effect(*FELT):
        cause = "follows animals from hatching at a set food level; expected a toxicant with lethal or mode_of_action"
        raise InputError(cause, Place("--individual"))
    others = [effect for effect in scenario.toxicant.acting if effect not in FELT]
    return [f"the effect on {effect} is left out, as a cohort starts hatched and has its food set" for effect in others]


def study(
    inputs: Inputs,
    context: StudyContext,
    options: EpxOptions,
    scenario: Scenario,
    places: Windows | None,
    left_out: str,
) -> StudyResult:
    assert scenario.toxicant
    life, doubts, toxicants, varied = scenario.model.life, unfelt(scenario), [scenario.toxicant], list[str]()
    if options.sample:
        inputs.documents["sample"] = Document.read(options.sample)
        toxicants, varied = sample.read(inputs.documents["sample"], scenario.toxicant)
        toxicants = toxicants[: options.sets]
    names = ["epx", "dose_response", *(["windows"] if places else []), *(["sample_factors"] if options.sample else [])]
    unfelt_keys = {*life.unfelt_keys} - {*life.felt_by_cohorts, "seed"}
    idle = unused.because("", unfelt_keys) | unused.because(
        "a cohort does not feel it", unfelt_keys & inputs.changes.keys()
    )
    idle |= unused.because("--window replaces it", "exposure_duration") if places else {}
    files, tables = [f"{name}.csv" for name in names], Found([], [], [], [])
    with context.open(Job("epx", inputs, [scenario], options.stated(), files, 1, (), idle, bool(places))):
        variants = [each for each in curves.by_effect(scenario, options.each_effect) if each[1].has_effect(*FELT)]
        with (
            Threads(context.threads or machine.all_cores()) as threads,
            context.progress("searches", len(variants)) as progress,
        ):
            for done, (labels, variant) in enumerate(variants, 1):
                assert variant.toxicant
                search = Search(variant, places, options, threads)
                own = [replace(toxicant, effects=variant.toxicant.effects) for toxicant in toxicants]
                for rows, more in zip(
                    tables, search.tables(labels, own, varied, [left_out, *search.doubts()]), strict=True
                ):
                    rows += more
                progress(done, "")
        context.remark(Code.EXPOSURE_MISSED, *doubts, *search.doubts())
        for name in names:
            context.write(f"{name}.csv", from_rows(getattr(tables, name)))
        toxicant_keys = [name for name in scenario.values() if scenario.model.parameters[name].file == Toxicant.FILE]
        details: dict[str, Any] = {
            "variant": "individual",
            "f": options.f or 1.0,
            "levels": options.levels,
            "last_day": search.day,
            "window": options.window,
            "window_dates": places and places.first_date and places.first_date.isoformat(),
            "sets": len(toxicants) if options.sample else 0,
            "felt": [*life.of_cohorts(scenario), *toxicant_keys, "temperature"],
        }
        sentences = individual_conclusion.sentences(tables.epx, details)
        return context.finish(individual_conclusion.table(tables.epx, details), sentences, **details)
