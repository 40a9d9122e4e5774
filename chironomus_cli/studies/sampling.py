"""Runs a scenario at the points of a sensitivity design. All points share their random numbers."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..config.scenario import Scenario
from ..errors import InputError, Place, quoted
from ..inputs.experiments import ranges
from ..inputs.experiments.ranges import Range
from ..inputs.scenario.folder import Inputs
from . import sensitivity
from .endpoints import ENDPOINTS
from .runner import Runner
from .tasks import Task


def chosen_endpoints(texts: Sequence[str], scenario: Scenario) -> list[str]:
    known = {name.lower(): name for name in ENDPOINTS}
    for text in texts:
        if text.lower() not in known:
            raise InputError(f"found {quoted(text)}; expected one of {', '.join(ENDPOINTS)}", Place("--endpoint"))
    usual = ["mean_abundance", "mean_adults"] if scenario.breeds else ["emerged_pct", "EmT50", "eggs_per_female"]
    return list(dict.fromkeys(known[text.lower()] for text in texts)) or usual


def in_words(counts: dict[str, int]) -> str:
    died_out, failed = (counts[name] or "none" for name in ("died_out", "failed"))
    return f"{counts['points']} points were run. In {died_out} of them the population died out, and {failed} failed."


class Sampling:
    def __init__(
        self, inputs: Inputs, varied: Sequence[Range], endpoints: Sequence[str], method: str, samples: int, seed: int
    ) -> None:
        self.inputs, self.varied, self.endpoints, self.method, self.seed = inputs, varied, endpoints, method, seed
        self.points = sensitivity.design(method, len(varied), samples, seed)
        low, high = np.array([(each.low, each.high) for each in varied], float).T
        self.changes = [ranges.changes(varied, values) for values in low + self.points * (high - low)]
        self.results = np.full((len(self.points), len(endpoints)), np.nan)
        self.died_out = np.zeros(len(self.points), int)  # runs at each point
        self.failures: dict[int, str] = {}

    def run(self, runner: Runner, runs: int) -> None:
        started: list[int] = []

        def tasks() -> Iterator[Task]:
            for n, changes in enumerate(self.changes):
                try:
                    scenario = self.inputs.scenario(changes)
                except InputError as error:
                    self.failures[n] = str(error)
                    continue
                started.append(n)
                keep = partial(sensitivity.keep, self.endpoints, scenario.breeds)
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
            used = int(sensitivity.usable(self.method, len(self.varied), results).sum())
            found = list(sensitivity.analyse(self.method, self.points, results, self.seed))
            note = "" if found else "too few results, or all the same"
            for index in found or [sensitivity.Index("", *np.full((3, len(self.varied)), np.nan))]:
                for n in np.argsort(-np.abs(index.value), kind="stable"):
                    numbers = {key: float(f"{getattr(index, key)[n]:.6g}") for key in ("value", "low", "high")}
                    labels = {"endpoint": endpoint, "index": index.name, "parameter": self.varied[n].name}
                    rows.append(labels | numbers | {"points_used": used, "note": note})
        return rows
