"""Population EPx: runs over exposure factors, each paired with its control."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...config.scenario import Scenario
from ...errors import RunError
from ...models.protocol import Columns
from ..execution.runner import Runner
from ..execution.tasks import Task
from . import dose_response

STRIDE = math.sqrt(10)  # between the factors of the search
SMALLEST, LARGEST = 1e-6, 1e6
HALVINGS = 4  # of each bracket, which leaves 7% between its ends
SHARP = 1.02  # the widest bracket of a factor that is reported
Row = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    runs: int
    levels: Sequence[float]
    factors: Sequence[float]  # empty: found by search
    period: tuple[int, int]  # first and last day of the endpoints


class Case(NamedTuple):
    """One curve: the whole exposure, or one window of it, with all effects or one."""

    labels: Row
    scenario: Scenario


class Target(NamedTuple):
    endpoint: int  # its place among the model's
    level: float


def cases(scenario: Scenario, each_effect: bool) -> list[Case]:
    toxicant = scenario.toxicant
    assert toxicant
    if not each_effect:
        return [Case({}, scenario)]
    alone = {each: replace(scenario, toxicant=replace(toxicant, effects=(each,))) for each in toxicant.acting}
    return [Case({"effects": name}, each) for name, each in ({"all": scenario} | alone).items()]


def _keep(scenario: Scenario, period: tuple[int, int], totals: Columns) -> np.ndarray:
    """The endpoints, whether the population can recover, and then abundance by day."""
    model = scenario.model
    found = model.effect_endpoints(scenario, totals, slice(period[0], period[1] + 1))
    return np.r_[
        [found[name] for name in model.effect_names(scenario)], model.can_recover(totals), model.abundance(totals)
    ]


class Trials:
    """Does the runs of a study, and holds its control."""

    def __init__(self, scenario: Scenario, plan: Plan, runner: Runner, seed: int) -> None:
        self.plan, self.runner, self.seed = plan, runner, seed
        self.endpoints = dict(enumerate(scenario.model.effect_names(scenario)))
        self._keep = partial(_keep, Scenario(scenario.model, scenario.keys, {}), plan.period)
        [self.control], [self.control_by_day] = self.simulate([(scenario, 0.0)])
        self.targets = [Target(n, level) for n in self.endpoints if self.control[:, n].any() for level in plan.levels]

    def simulate(
        self, exposures: Sequence[tuple[Scenario, float]], runs: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each scenario and factor: what `_keep` gives before the abundance, by run; and the mean abundance."""
        runs, keep = runs or self.plan.runs, self._keep

        def tasks() -> Iterator[Task]:
            for scenario, factor in exposures:
                assert scenario.toxicant
                toxicant = replace(scenario.toxicant, exposure_factor=scenario.toxicant.exposure_factor * factor)
                scaled = replace(scenario, toxicant=toxicant)
                yield from (Task(scaled, self.seed, run + 1, keep) for run in range(runs))

        outcomes = list(self.runner.map(tasks(), runs * len(exposures)))
        for n, outcome in enumerate(outcomes):
            if isinstance(outcome, str):
                factor = exposures[n // runs][1]
                raise RunError(f"run {n % runs + 1} at the exposure factor {factor:g} failed: {outcome}")
        kept = np.array(outcomes).reshape(len(exposures), runs, -1)
        return kept[:, :, : len(self.endpoints) + 1].copy(), kept[:, :, len(self.endpoints) + 1 :].mean(axis=1)


class Curve:
    def __init__(self, case: Case, trials: Trials) -> None:
        self.case, self.trials, self.plan, self.control = case, trials, trials.plan, trials.control
        self._exposed: dict[float, np.ndarray] = {}
        self._by_day = {0.0: trials.control_by_day}
        self._estimates: dict[Target, dose_response.Estimate] = {}
        self._add(self.plan.factors or [1.0])
        if not self.plan.factors:
            self._search()

    def _add(self, factors: Sequence[float]) -> None:
        if new := sorted({float(f"{each:.6g}") for each in factors} - self._exposed.keys()):
            by_run, by_day = self.trials.simulate([(self.case.scenario, factor) for factor in new])
            self._exposed = dict(sorted((self._exposed | dict(zip(new, by_run, strict=True))).items()))
            self._by_day |= zip(new, by_day, strict=True)
            self._estimates.clear()

    @property
    def factors(self) -> np.ndarray:
        return np.array(list(self._exposed))

    def _effects(self) -> np.ndarray:
        """In %, as [factor, endpoint], for the endpoints that the control has."""
        control = self.control[:, :-1].mean(axis=0)
        exposed = np.array([runs[:, :-1].mean(axis=0) for runs in self._exposed.values()])
        return 100 * (1 - exposed[:, control > 0] / control[control > 0])

    def _search(self) -> None:
        """Widen the range until it holds every level, then narrow each bracket."""
        levels = self.plan.levels
        while self.factors[-1] * STRIDE < 1.01 * LARGEST and (self._effects()[-1] < (max(levels) + 100) / 2).any():
            self._add([self.factors[-1] * STRIDE])
        while self.factors[0] / STRIDE > 0.99 * SMALLEST and (self._effects()[0] > min(levels) / 4).any():
            self._add([self.factors[0] / STRIDE])
        for _ in range(HALVINGS):
            firsts = {int(np.argmax(effects >= level)) for effects in self._effects().T for level in levels} - {0}
            self._add([math.sqrt(self.factors[n - 1] * self.factors[n]) for n in firsts])

    def _of(self, endpoint: int) -> tuple[np.ndarray, np.ndarray]:
        return self.control[:, endpoint], np.array([runs[:, endpoint] for runs in self._exposed.values()])

    def sharpen(self, targets: Sequence[Target]) -> bool:
        """Narrow the brackets of these estimates and of their intervals' ends. Returns whether any was still wide."""
        count = len(self._exposed)
        while not self.plan.factors:
            found = {n for each in targets for n in dose_response.brackets(*self._of(each.endpoint), each.level)} - {0}
            pairs = [self.factors[n - 1 : n + 1] for n in found]
            if not (middles := [math.sqrt(low * high) for low, high in pairs if high > SHARP * low]):
                break
            self._add(middles)
        return len(self._exposed) > count

    def estimate(self, target: Target) -> dose_response.Estimate:
        if target not in self._estimates:
            self._estimates[target] = dose_response.estimate(self.factors, *self._of(target.endpoint), target.level)
        return self._estimates[target]

    def estimates(self) -> Iterator[Row]:
        for n, name in self.trials.endpoints.items():
            row, notes = self.case.labels | {"endpoint": name}, []
            for level in self.plan.levels:
                *values, note = self.estimate(Target(n, level))
                row |= {
                    f"EP{level:g}{end}": value and float(f"{value:.4g}")
                    for end, value in zip(("", "_low", "_high"), values, strict=True)
                }
                notes.append(note)
            yield row | {"note": "; ".join(filter(None, dict.fromkeys(notes)))}

    def response(self) -> Iterator[Row]:
        for n, name in self.trials.endpoints.items():
            control, exposed = self._of(n)
            for factor, runs in zip(self._exposed, exposed, strict=True):
                ratio = runs.mean() / (control.mean() or math.nan)
                half = float(dose_response.margin(runs - ratio * control)) / (control.mean() or math.nan)
                means = {"endpoint": name, "factor": factor, "control": control.mean(), "exposed": runs.mean()}
                ratios = {"ratio": ratio, "ratio_low": max(ratio - half, 0.0), "ratio_high": ratio + half}
                yield self.case.labels | means | ratios | {"effect_pct": 100 * (1 - ratio)}

    def abundance(self) -> dict[float, np.ndarray]:
        """The mean by day for each factor, 0 first."""
        return dict(sorted(self._by_day.items()))

    def recovery(self) -> Iterator[Row]:
        by_day, breeds = self.abundance(), bool(self.control[:, -1].any())
        for factor in self._exposed:
            yield self.case.labels | {"factor": factor} | dose_response.recovery(by_day[0], by_day[factor], breeds)
