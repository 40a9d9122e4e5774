"""Many runs of one scenario: a table for each variable, a summary by day, and endpoints by run."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import numpy as np

from .. import machine
from ..arithmetic import total
from ..config.scenario import Scenario
from ..errors import RunError
from ..inputs.experiments.design import describe, read_experiment
from ..inputs.scenario.folder import Inputs
from ..models.protocol import Columns
from ..outputs import names
from ..outputs.result import StudyResult
from ..outputs.tables import from_rows
from ..wording import number
from .tasks import Outcome, Task
from .work import Job, Work, whole

QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}


def as_array(table: Columns) -> np.ndarray:
    return np.column_stack([column for name, column in table.items() if name not in ("day", "x", "y")])


def quantiles(runs: np.ndarray, levels: list[float]) -> np.ndarray:
    """As `np.nanquantile` over the runs, which goes day by day and would take a minute for a run of decades."""
    ordered, last = np.sort(runs, axis=0), np.maximum((~np.isnan(runs)).sum(axis=0) - 1, 0)
    position = np.outer(levels, last)
    below, above = (np.take_along_axis(ordered, side(position).astype(int), axis=0) for side in (np.floor, np.ceil))
    return below + (above - below) * (position % 1)


def tasks(scenario: Scenario, seed: int, runs: int) -> Iterator[Task]:
    return (Task(scenario, seed, run, as_array, len(scenario.chosen_cells) > 0) for run in range(1, runs + 1))


def file_names(scenario: Scenario, unlisted: Collection[str]) -> list[str]:
    """Of the tables that an `Ensemble` gives."""
    names = scenario.model.column_names(scenario)
    by_cell = [f"cells/{name}" for name in names if len(scenario.chosen_cells)]
    return [
        f"{name}.csv"
        for name in (*names, *scenario.model.derived, "summary", "endpoints", *by_cell)
        if name not in unlisted
    ]


def table_bytes(scenario: Scenario) -> int:
    """What one run adds to the memory."""
    return (
        8 * len(scenario.model.column_names(scenario)) * (scenario.settings.days + 1) * (1 + len(scenario.chosen_cells))
    )


class Ensemble:
    """The runs of one scenario. A failed run has NaN throughout."""

    def __init__(
        self, scenario: Scenario, outcomes: Iterable[Outcome], runs: int, unlisted: Collection[str] = ()
    ) -> None:
        self.unlisted = unlisted
        self.scenario, self.names = scenario, scenario.model.column_names(scenario)
        self.days = np.arange(scenario.settings.days + 1)
        self.values = np.full((runs, len(self.days) * (1 + len(scenario.chosen_cells)), len(self.names)), np.nan)
        self.failures: dict[int, str] = {}
        for run, outcome in enumerate(outcomes, 1):
            if isinstance(outcome, str):
                self.failures[run] = outcome
            else:
                self.values[run - 1] = outcome

    def totals(self, run: int) -> Columns:
        return {"day": self.days, **dict(zip(self.names, self.values[run - 1, : len(self.days)].T, strict=True))}

    def _variables(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each variable as [run, day]."""
        yield from zip(self.names, np.moveaxis(self.values[:, : len(self.days)], 2, 0), strict=True)
        for name, variable in self.scenario.model.derived.items():
            if name not in self.unlisted:
                yield name, np.array([variable.of(self.totals(run + 1)) for run in range(len(self.values))])

    def _summary(self) -> Columns:
        parts = []
        for name, runs in self._variables():
            spread = dict(zip(QUANTILES, quantiles(runs, list(QUANTILES.values())), strict=True))
            count = np.count_nonzero(~np.isnan(runs), axis=0)
            mean = total(np.nan_to_num(runs)) / np.where(count > 0, count, np.nan)
            squares = total(np.square(np.nan_to_num(runs - mean)))
            moments = {"mean": mean, "sd": np.sqrt(squares / np.where(count > 1, count - 1, np.nan))}
            parts.append(
                {"day": self.days, "variable": np.full(len(self.days), name), "runs": count, **moments, **spread}
            )
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def tables(self) -> Iterator[tuple[str, Columns]]:
        """File names and their tables, one at a time."""
        for name, runs in self._variables():
            yield f"{name}.csv", {"day": self.days, **{f"run_{n}": column for n, column in enumerate(runs, 1)}}
        yield "summary.csv", self._summary()
        chosen = self.scenario.chosen_cells
        if not (len(chosen) and self.scenario.map):
            return
        x, y = np.tile(self.scenario.map.coordinates[chosen].T, len(self.days))
        for index, name in enumerate(self.names):
            by_run = {f"run_{n}": column for n, column in enumerate(self.values[:, len(self.days) :, index], 1)}
            yield f"cells/{name}.csv", {"day": np.repeat(self.days, len(chosen)), "x": x, "y": y, **by_run}

    def endpoints(self) -> list[dict[str, Any]]:
        model = self.scenario.model
        rows = []
        for run in range(1, len(self.values) + 1):
            found = {} if run in self.failures else model.endpoints_of(self.totals(run))
            rows.append(
                {"run": run, **{name: found.get(name) for name in model.endpoints if name not in self.unlisted}}
            )
        return rows


def _mean_and_sd(values: list[float | None]) -> str:
    known = [value for value in values if value is not None and not math.isnan(value)]
    return number(fmean(known) if known else None) + (f" ({number(stdev(known), 2)})" if len(known) > 1 else "")


def study(inputs: Inputs, work: Work, runs: int, treatments: Path | None, observed: Path | None) -> StudyResult:
    whole("runs", runs)
    design, scenarios, points = read_experiment(inputs, treatments, observed)
    folders, main = (
        names.folder_names(each.name for each in design) if design[0].name else [""],
        inputs.model.main_endpoints,
    )
    if (needed := runs * max(map(table_bytes, scenarios))) > machine.free_memory():
        raise RunError(
            f"the tables of {runs} runs take {needed / 1e9:.1f} GB, more than is free; use fewer runs or output_cells"
        )
    unlisted = inputs.model.unlisted(scenarios)
    parts = list(zip(design, scenarios, folders, strict=True))
    files = [Path(folder, name).as_posix() for _, scenario, folder in parts for name in file_names(scenario, unlisted)]
    files += ["endpoints.csv", *["observed.csv"] * bool(points)]
    widest = runs + (3 if any(len(each.chosen_cells) for each in scenarios) else 1)
    options = {"runs": runs, "treatments": treatments, "observed": observed}
    all_rows, failures, shown = [], [], [["treatment", *main]]
    with work.doing(Job("montecarlo", inputs, scenarios, options, files, widest, [each.changes for each in design])):
        if runs > 1 and not inputs.model.is_random:
            work.remark(["nothing in this model is random, so all runs of a treatment are alike; --runs 1 will do"])
        with work.runner(runs * len(scenarios)) as (runner, _):
            every = chain.from_iterable(tasks(scenario, work.seed, runs) for scenario in scenarios)
            outcomes = runner.map(every, runs * len(scenarios))
            for treatment, scenario, folder in parts:
                ensemble = Ensemble(scenario, islice(outcomes, runs), runs, unlisted)
                rows = ensemble.endpoints()
                work.look_for_findings(scenario, ensemble.totals(1), treatment.name)
                for name, table in ensemble.tables():
                    work.write(Path(folder, name), table)
                work.write(Path(folder, "endpoints.csv"), from_rows(rows))
                all_rows += [{"treatment": treatment.name, **row} for row in rows]
                label = f" of {treatment.name}" if treatment.name else ""
                failures += [f"run {run}{label} failed: {reason}" for run, reason in ensemble.failures.items()]
                shown.append([treatment.name or "all", *(_mean_and_sd([row[name] for row in rows]) for name in main)])
        if len(failures) == len(all_rows):
            work.abandon()
            raise RunError("\n".join([*failures[:20], "Every run failed, so nothing was written."]))
        if design[0].name:
            work.write("endpoints.csv", from_rows(all_rows))
        if points:
            work.write("observed.csv", points.table(design))
        listed = [describe(treatment, scenario) | {"folder": folder} for treatment, scenario, folder in parts]
        remark = f"Mean (SD) of {runs} runs, seed {work.seed}."
        return work.finish(
            shown, [remark], runs=runs, treatments=listed, failures=failures, observed=points is not None
        )
