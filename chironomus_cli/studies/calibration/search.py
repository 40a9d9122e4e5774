"""The search for the parameter values that fit best."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from ...errors import RunError
from ..execution.runner import Runner
from . import uncertainty
from .objective import Objective

IMPOSSIBLE = 1e100  # the sum of squares of values with which the model cannot run
RESTING = {True: 1e-3, False: 1e-8}  # the least gain of a step that least squares goes on for, with chance or without
WIDER = 12  # points over the range of each parameter in which the loss is flat


@dataclass(frozen=True)
class Method:
    name: str
    starts: int
    runs: int  # per treatment and evaluation
    tolerance: float
    max_evaluations: int  # per start


class _Spent(Exception):
    """The evaluations allowed for this start are used up."""


def goodness(observed: np.ndarray, simulated: np.ndarray) -> dict[str, float]:
    """Without weights. NRMSE is the RMSE over the mean observation."""
    squared, mean, variance = float(np.mean((simulated - observed) ** 2)), float(observed.mean()), float(observed.var())
    return {
        "points": len(observed),
        "rmse": math.sqrt(squared),
        "nrmse": math.sqrt(squared) / mean if mean else math.nan,
        "r2": 1 - squared / variance if variance else math.nan,
    }


class Calibration:
    """Every evaluation uses the same seed and replicates, so that only the parameters differ between them."""

    def __init__(
        self, objective: Objective, method: Method, runner: Runner, seed: int, progress: Callable[[int, str], None]
    ) -> None:
        self.objective, self.method, self.runner, self.seed, self.progress = objective, method, runner, seed, progress
        self.evaluations = self.failures = self._limit = 0
        self._best_of_start: tuple[float, np.ndarray] = (math.inf, objective.start())
        self._best, self._failure = math.inf, ""

    def simulate(self, point: np.ndarray, first_replicate: int = 1) -> np.ndarray | str:
        replicates = range(first_replicate, first_replicate + self.method.runs)
        return self.objective.simulate(self.runner, point, self.seed, replicates)

    def _evaluate(self, point: np.ndarray) -> float:
        return self._run(point)[0]

    def _run(self, point: np.ndarray) -> tuple[float, np.ndarray | str]:
        """The sum of squares, and what was simulated."""
        if self.evaluations >= self._limit:
            raise _Spent
        self.evaluations += 1
        simulated = self.simulate(point)
        if isinstance(simulated, str):
            self.failures, self._failure = self.failures + 1, simulated
        squares = IMPOSSIBLE if isinstance(simulated, str) else self.objective.sum_of_squares(simulated)
        if squares < self._best_of_start[0]:
            self._best_of_start, self._best = (squares, point.copy()), min(self._best, squares)
        self.progress(self.evaluations, f"weighted RMSE {math.sqrt(self._best / self.objective.weights.sum()):.4g}")
        return squares, simulated

    def _steps(self) -> np.ndarray:
        return np.where(self.objective.logarithmic, np.minimum(0.4 / self.objective.span, 0.25), 0.15)

    def _flat_axes(self) -> list[int]:
        """Those along which a first step of the simplex, to one side or the other, leaves the loss as it is."""
        (squares, point), flat = self._best_of_start, []
        for n, step in enumerate(np.diag(self._steps())):
            sides = [side for side in (point - step, point + step) if 0 <= side[n] <= 1]
            if any(abs(self._evaluate(side) - squares) <= 1e-12 * squares for side in sides):
                flat.append(n)
        return flat

    def _look_wider(self, flat: list[int], random: np.random.Generator) -> bool:
        """Try the whole range of the flat axes, each alone and then all together. Returns whether that helped."""
        squares, point = self._best_of_start
        for axes in [*([n] for n in flat), *([flat] if len(flat) > 1 else [])]:
            count = WIDER * len(axes)
            for values in np.column_stack([random.permutation(count) / (count - 1) for _ in axes]):
                other = point.copy()
                other[axes] = values
                self._evaluate(other)
        return self._best_of_start[0] < squares - self.method.tolerance

    def _simplex(self, point: np.ndarray) -> bool:
        """Nelder-Mead, stopped like the original by the spread of the sum of squares alone."""
        steps = self._steps()
        corners = [point, *(point + np.diag(np.where(point + steps > 1, -steps, steps)))]
        settings = {"initial_simplex": corners, "fatol": self.method.tolerance, "xatol": math.inf, "maxiter": 10**9}
        # Beyond a bound the cube is mirrored. Clipping would flatten the simplex against the bound for good.
        return bool(
            optimize.minimize(
                lambda x: self._evaluate(1 - abs(1 - x % 2)), point, method="Nelder-Mead", options=settings
            ).success
        )

    def _descend(self, point: np.ndarray) -> tuple[bool, bool]:
        """A trust region on the residuals. Returns whether it came to rest, and whether some slope was 0."""
        objective, known = self.objective, dict[bytes, np.ndarray]()
        root, is_random = np.sqrt(objective.weights), objective.inputs.model.is_random

        def residuals(x: np.ndarray) -> np.ndarray:
            if x.tobytes() not in known:
                simulated = self._run(x)[1]
                known[x.tobytes()] = (
                    np.nan * root if isinstance(simulated, str) else (simulated - objective.observed.value) * root
                )
            return known[x.tobytes()]

        def slopes(x: np.ndarray) -> np.ndarray:
            """Each to one side, and the next time to the other, so that the errors of wide steps do not add up."""
            steps = uncertainty.steps(objective, x) * next(sides)
            steps = np.where(np.abs(x + steps - 0.5) <= 0.5, steps, -steps)
            columns = [(residuals(x + step) - residuals(x)) / step.sum() for step in np.diag(steps)]
            return np.nan_to_num(np.column_stack(columns))

        point, sides = np.clip(point, 1e-9, 1 - 1e-9), itertools.cycle((1, -1))
        if np.isnan(residuals(point)).any():
            return self._simplex(point), True
        found = optimize.least_squares(
            residuals,
            point,
            slopes,
            (0, 1),
            x_scale=self._steps(),
            ftol=RESTING[is_random],
            xtol=RESTING[is_random],
            gtol=1e-12,
        )
        return bool(found.success), not found.jac.any(axis=0).all()

    def _search(self, point: np.ndarray, random: np.random.Generator) -> dict[str, Any]:
        self._limit, self._best_of_start = self.evaluations + self.method.max_evaluations, (math.inf, point)
        before, converged, flat = self.evaluations, False, list[int]()
        with suppress(_Spent):
            if self.method.name == "differential-evolution":
                generations = max(1, self.method.max_evaluations * 2 // 3 // (10 * len(point)) - 1)
                bounds = [(0, 1)] * len(point)
                optimize.differential_evolution(
                    self._evaluate, bounds, x0=point, popsize=10, maxiter=generations, polish=False, rng=random
                )
            while True:
                flat = []
                start = self._best_of_start[1]
                is_met, may_be_flat = (
                    self._descend(start) if self.method.name == "least-squares" else (self._simplex(start), True)
                )
                flat = self._flat_axes() if may_be_flat else []
                if not (flat and self._look_wider(flat, random)):
                    break
            converged = is_met and not flat
        squares, best = self._best_of_start
        return {
            "point": best,
            "sum_of_squares": squares,
            "evaluations": self.evaluations - before,
            "converged": converged,
            "flat": [self.objective.fitted[n].name for n in flat],
        }

    def _named(self, point: np.ndarray) -> dict[str, float]:
        pairs = zip(self.objective.fitted, self.objective.values(point), strict=True)
        return {each.name: each.entry(value).value for each, value in pairs}

    def _starts(self, random: np.random.Generator) -> list[np.ndarray]:
        """The scenario's own values, and then a Latin hypercube over the bounds."""
        if self.method.starts == 1:
            return [self.objective.start()]
        from scipy.stats import qmc

        return [
            self.objective.start(),
            *qmc.LatinHypercube(len(self.objective.fitted), rng=random).random(self.method.starts - 1),
        ]

    def run(self) -> tuple[dict[str, Any], np.ndarray]:
        """The content of calibration.json, and the simulated value for each observation."""
        objective, observed, random = self.objective, self.objective.observed, np.random.default_rng(self.seed)
        searches = [self._search(point, random) for point in self._starts(random)]
        best = min(searches, key=lambda search: search["sum_of_squares"])
        simulated = self.simulate(best["point"])
        if isinstance(simulated, str):
            raise RunError(f"no evaluation could be run: {simulated}")
        runs, vessels = self.method.runs, {}
        if objective.inputs.model.is_random:
            vessels = objective.vessels(self.runner, best["point"], self.seed, runs + 1)
        intervals = uncertainty.estimate(objective, best["point"], simulated, self.simulate, vessels, runs)
        fresh = self.simulate(best["point"], self.method.runs + 1)
        if best["flat"]:
            intervals["warnings"].append(
                f"the search has not converged: the loss is flat in {', '.join(best['flat'])}, so other values fit "
                "as well; try other bounds, or --method differential-evolution"
            )
        elif not best["converged"]:
            intervals["warnings"].append("the search ended at --max-evaluations, before it met the tolerance")
        if self.failures:
            intervals["warnings"].append(f"{self.failures} evaluations could not be run; the last: {self._failure}")

        def goodness_where(rows: np.ndarray) -> dict[str, float]:
            return goodness(observed.value[rows], simulated[rows])

        return {
            "parameters": self._named(best["point"]),
            **goodness(observed.value, simulated),
            "rmse_other_random_numbers": None if isinstance(fresh, str) else goodness(observed.value, fresh)["rmse"],
            "sum_of_squares": best["sum_of_squares"],
            **intervals,
            "bounds": {each.name: [each.low, each.high] for each in objective.fitted},
            "by_treatment": {
                objective.treatments[n].name: goodness_where(observed.treatment == n) for n in sorted(objective.parts)
            },
            "by_variable": {
                str(name): goodness_where(observed.variable == name) for name in np.unique(observed.variable)
            },
            "method": self.method.name,
            "evaluations": self.evaluations,
            "converged": best["converged"],
            "starts": [{"parameters": self._named(search.pop("point")), **search} for search in searches],
        }, simulated
