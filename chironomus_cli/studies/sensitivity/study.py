"""Runs a scenario at the points of a sensitivity design. All points share their random numbers."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...config.options import Period
from ...config.scenario import Scenario
from ...errors import InputError, Place, RunError, quoted
from ...inputs.experiments import ranges
from ...inputs.experiments.ranges import Range
from ...inputs.scenario.folder import Inputs
from ...models.parts import Columns
from ...notices import Code
from ...outputs.result import StudyResult
from ...outputs.tables import from_rows
from ...wording import points_in_words
from ..execution.context import TOTALS_ONLY, Job, StudyContext
from ..execution.runner import Runner
from ..execution.tasks import Task
from . import indices
from .options import SensitivityOptions

SAMPLES = {"lhs": 200, "morris": 20, "sobol": 256}  # by default


def chosen_endpoints(texts: Sequence[str], scenario: Scenario) -> list[str]:
    known = {name.lower(): name for name in scenario.model.endpoints.declared}
    for text in texts:
        if text.lower() not in known:
            raise InputError(f"found {quoted(text)}; expected one of {', '.join(known.values())}", Place("--endpoint"))
    return list(dict.fromkeys(known[text.lower()] for text in texts)) or list(scenario.model.endpoints.ranked(scenario))


def _keep(scenario: Scenario, names: Sequence[str], period: tuple[int, int], totals: Columns) -> np.ndarray:
    """The endpoints, and then whether the population died out."""
    found = scenario.model.endpoints.of(scenario.model.tables.within(totals, *period))
    return np.array([*(found[name] for name in names), scenario.model.endpoints.died_out(totals, scenario)], float)


class Sampling:
    def __init__(
        self, inputs: Inputs, varied: Sequence[Range], endpoints: Sequence[str], method: str, samples: int, seed: int
    ) -> None:
        self.inputs, self.varied, self.endpoints, self.method, self.seed = inputs, varied, endpoints, method, seed
        self.points = indices.design(method, len(varied), samples, seed)
        low, high = np.array([(each.low, each.high) for each in varied], float).T
        self.changes = [ranges.changes(varied, values) for values in low + self.points * (high - low)]
        self.results = np.full((len(self.points), len(endpoints)), np.nan)
        self.died_out = np.zeros(len(self.points), int)  # runs at each point
        self.failures: dict[int, str] = {}

    def run(self, runner: Runner, runs: int, counted: Period) -> None:
        started: list[int] = []

        def tasks() -> Iterator[Task]:
            for n, changes in enumerate(self.changes):
                try:
                    scenario = self.inputs.scenario(changes)
                    period = counted.period(scenario.keys.days)
                except InputError as error:
                    self.failures[n] = str(error)
                    continue
                started.append(n)
                keep = partial(_keep, scenario, self.endpoints, period)
                yield from (Task(scenario, self.seed, run + 1, keep) for run in range(runs))

        outcomes = runner.map(tasks(), len(self.points) * runs)
        for position, group in enumerate(zip(*[outcomes] * runs, strict=True)):
            n = started[position]
            if reasons := [each for each in group if isinstance(each, str)]:
                self.failures[n] = reasons[0]
            else:
                self.results[n], self.died_out[n] = np.array(group)[:, :-1].mean(axis=0), np.array(group)[:, -1].sum()
        self.failures = dict(sorted(self.failures.items()))

    def table(self) -> dict[str, Any]:
        return {
            "sample": range(1, len(self.points) + 1),
            **{each.name: [changes[each.name].value for changes in self.changes] for each in self.varied},
            **dict(zip(self.endpoints, self.results.T, strict=True)),
            "died_out": self.died_out,
            "failure": [self.failures.get(n, "") for n in range(len(self.points))],
        }

    def indices(self) -> list[dict[str, Any]]:
        """For each endpoint and kind of index, the parameters from the most influential down."""
        rows: list[dict[str, Any]] = []
        for endpoint, results in zip(self.endpoints, self.results.T, strict=True):
            used = int(indices.usable(self.method, len(self.varied), results).sum())
            indexes = list(indices.analyse(self.method, self.points, results, self.seed))
            note = "" if indexes else "too few results, or all the same"
            for index in indexes or [indices.Index("", *np.full((3, len(self.varied)), np.nan))]:
                for n in np.argsort(-np.abs(index.value), kind="stable"):
                    numbers = {key: float(f"{getattr(index, key)[n]:.6g}") for key in ("value", "low", "high")}
                    labels = {"endpoint": endpoint, "index": index.name, "parameter": self.varied[n].name}
                    rows.append(labels | numbers | {"points_used": used, "note": note})
        return rows


def study(inputs: Inputs, context: StudyContext, options: SensitivityOptions) -> StudyResult:
    method, runs = options.method, options.runs
    varied = ranges.read(options.vary, "--vary", inputs.parameters, {}, needs_bounds=True)
    middle = ranges.changes(varied, [(each.low + each.high) / 2 for each in varied])
    scenario = inputs.scenario(middle)
    names, samples = chosen_endpoints(options.endpoint, scenario), options.samples or SAMPLES[method]
    period = options.period(scenario.keys.days)
    if samples < (fewest := indices.fewest_samples(method, len(varied))):
        raise InputError(
            f"found {samples}; expected at least {fewest} for {len(varied)} parameters", Place("--samples")
        )
    with context.open(
        Job(
            "sensitivity",
            inputs,
            [scenario],
            options.stated(),
            ["samples.csv", "indices.csv"],
            1,
            [middle],
            TOTALS_ONLY,
        )
    ):
        if method == "sobol" and samples & (samples - 1):
            context.remark(Code.METHOD, "Sobol indices are most precise when --samples is a power of two")
        sampling = Sampling(inputs, varied, names, method, samples, context.seed)
        with context.runner(len(sampling.points) * runs) as (runner, _):
            sampling.run(runner, runs, options)
        if len(sampling.failures) == len(sampling.points):
            context.abandon()
            raise RunError(f"every run failed; the first: {sampling.failures[0]}")
        context.remark(
            Code.BEYOND_THE_MODEL, *[f"sample {n + 1} failed: {why}" for n, why in sampling.failures.items()][:3]
        )
        context.look_for_findings(scenario, label="at the middle of the ranges")
        context.write("samples.csv", sampling.table())
        context.write("indices.csv", from_rows(ranking := sampling.indices()))
        counts = {
            "points": len(sampling.points),
            "died_out": int((sampling.died_out > 0).sum()),
            "failed": len(sampling.failures),
        }
        rows, bounds = (
            [list(ranking[0]), *(list(row.values()) for row in ranking)],
            {each.name: [each.low, each.high] for each in varied},
        )
        remarks = [points_in_words(counts), f"Seed {context.seed}."]
        return context.finish(rows, remarks, method=method, runs=runs, varied=bounds, counts=counts, period=period)
