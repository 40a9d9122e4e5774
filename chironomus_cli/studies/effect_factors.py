"""Population EPx: runs over exposure factors, each paired with its control."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..config.scenario import Scenario
from ..engine.observation import Columns
from ..errors import RunError
from . import dose_response
from .endpoints import abundance, eggs_made
from .runner import Runner, Task

ENDPOINTS = ("mean_abundance", "total_emerged", "total_eggs")
STRIDE = math.sqrt(10)  # between the factors of the search
SMALLEST, LARGEST = 1e-6, 1e6
HALVINGS = 4  # of each bracket, which leaves 7% between its ends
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


def cases(scenario: Scenario, each_effect: bool, window: int | None, step: int) -> list[Case]:
    toxicant, exposure = scenario.toxicant, scenario.exposure
    assert toxicant and exposure
    found = [Case({}, scenario)]
    if each_effect:
        alone = [
            Case({"effects": each}, replace(scenario, toxicant=replace(toxicant, effects=(each,))))
            for each in toxicant.acting
        ]
        found = [Case({"effects": "all"}, scenario), *alone]
    if window is None:
        return found
    length = exposure.times[-1] - exposure.entered if np.ptp(exposure.values) else 0
    last = length if exposure.repeats else max(length - window, 0)
    windows = {
        start: replace(exposure, entered=exposure.entered + start)
        for start in np.unique(np.r_[np.arange(0, last, step), last]).tolist()
    }
    exposed = {start: each for start, each in windows.items() if each.cut(window)[1].any()} or {0.0: exposure}
    return [
        Case(labels | {"window_start": start}, replace(base, exposure=each))
        for labels, base in found
        for start, each in exposed.items()
    ]


def _keep(period: tuple[int, int], totals: Columns) -> np.ndarray:
    """The endpoints, the eggs laid, and then abundance by day."""
    days, alive = slice(period[0], period[1] + 1), abundance(totals)
    return np.r_[
        alive[days].mean(),
        totals["emerged"][days].sum(),
        eggs_made(totals)[days].sum(),
        totals["new_eggs"].sum(),
        alive,
    ]


class Curve:
    def __init__(self, case: Case, plan: Plan, runner: Runner, seed: int, control: np.ndarray | None) -> None:
        self.case, self.plan, self.runner, self.seed = case, plan, runner, seed
        self.control = self._simulate([0.0])[0] if control is None else control  # [run, what _keep gives]
        self._exposed: dict[float, np.ndarray] = {}
        self._add(plan.factors or [1.0])
        if not plan.factors:
            self._search()

    def _simulate(self, factors: Sequence[float]) -> np.ndarray:
        scenario, runs, keep = self.case.scenario, self.plan.runs, partial(_keep, self.plan.period)
        toxicant = scenario.toxicant
        assert toxicant
        scaled = (
            replace(scenario, toxicant=replace(toxicant, exposure_factor=toxicant.exposure_factor * each))
            for each in factors
        )
        tasks = (Task(each, self.seed, run + 1, keep) for each in scaled for run in range(runs))
        outcomes = list(self.runner.map(tasks, runs * len(factors)))
        for n, outcome in enumerate(outcomes):
            if isinstance(outcome, str):
                raise RunError(f"run {n % runs + 1} at the exposure factor {factors[n // runs]:g} failed: {outcome}")
        return np.array(outcomes).reshape(len(factors), runs, -1)

    def _add(self, factors: Sequence[float]) -> None:
        if new := sorted({float(f"{each:.6g}") for each in factors} - self._exposed.keys()):
            self._exposed = dict(sorted((self._exposed | dict(zip(new, self._simulate(new), strict=True))).items()))

    @property
    def factors(self) -> np.ndarray:
        return np.array(list(self._exposed))

    def _effects(self) -> np.ndarray:
        """In %, as [factor, endpoint], for the endpoints that the control has."""
        control = self.control[:, : len(ENDPOINTS)].mean(axis=0)
        exposed = np.array([runs[:, : len(ENDPOINTS)].mean(axis=0) for runs in self._exposed.values()])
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

    def _endpoints(self) -> Iterator[tuple[int, str]]:
        return (
            (n, name)
            for n, name in enumerate(ENDPOINTS)
            if name != "total_emerged" or self.case.scenario.species.emerges
        )

    def estimates(self) -> Iterator[Row]:
        for n, name in self._endpoints():
            row, notes = self.case.labels | {"endpoint": name}, []
            for level in self.plan.levels:
                *values, note = dose_response.estimate(self.factors, *self._of(n), level)
                row |= {
                    f"EP{level:g}{end}": value and float(f"{value:.4g}")
                    for end, value in zip(("", "_low", "_high"), values, strict=True)
                }
                notes.append(note)
            yield row | {"note": "; ".join(filter(None, dict.fromkeys(notes)))}

    def response(self) -> Iterator[Row]:
        for n, name in self._endpoints():
            control, exposed = self._of(n)
            for factor, runs in zip(self._exposed, exposed, strict=True):
                ratio = runs.mean() / (control.mean() or math.nan)
                half = float(dose_response.margin(runs - ratio * control)) / (control.mean() or math.nan)
                means = {"endpoint": name, "factor": factor, "control": control.mean(), "exposed": runs.mean()}
                ratios = {"ratio": ratio, "ratio_low": max(ratio - half, 0.0), "ratio_high": ratio + half}
                yield self.case.labels | means | ratios | {"effect_pct": 100 * (1 - ratio)}

    def abundance(self) -> dict[float, np.ndarray]:
        """The mean by day for each factor, 0 first."""
        return {
            factor: runs[:, len(ENDPOINTS) + 1 :].mean(axis=0)
            for factor, runs in ({0.0: self.control} | self._exposed).items()
        }

    def recovery(self) -> Iterator[Row]:
        by_day, breeds = self.abundance(), bool(self.control[:, len(ENDPOINTS)].any())
        for factor in self._exposed:
            yield self.case.labels | {"factor": factor} | dose_response.recovery(by_day[0], by_day[factor], breeds)


def worst_windows(rows: Sequence[Row], levels: Sequence[float]) -> list[Row]:
    """For each endpoint and level, the window with the lowest factor."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row.get("effects", ""), row["endpoint"]), []).append(row)
    worst = []
    for windows in groups.values():
        found, notes = {key: value for key, value in windows[0].items() if key in ("effects", "endpoint")}, []
        for name in (f"EP{level:g}" for level in levels):
            lowest = min(windows, key=lambda row: row[name] or math.inf)  # noqa: B023 - used at once
            found |= {name + end: lowest[name + end] for end in ("", "_low", "_high")}
            found[f"{name}_window_start"] = lowest["window_start"] if lowest[name] else None
            unclear = [row for row in windows if row[name] is None and "never reached" not in row["note"]]
            notes += [
                lowest["note"],
                f"{len(unclear)} windows have no {name} and may be worse; see windows.csv" * bool(unclear),
            ]
        worst.append(found | {"note": "; ".join(filter(None, dict.fromkeys(notes)))})
    return worst
