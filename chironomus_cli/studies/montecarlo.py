"""Many runs of one scenario: a table for each variable, a summary by day, and endpoints by run."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..arithmetic import total
from ..config.scenario import Scenario
from ..engine.observation import Columns, column_names
from .endpoints import DERIVED, ENDPOINTS, endpoints
from .tasks import Outcome, Task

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


def file_names(scenario: Scenario) -> list[str]:
    """Of the tables that an `Ensemble` gives."""
    names = column_names(scenario)
    by_cell = [f"cells/{name}" for name in names if len(scenario.chosen_cells)]
    return [f"{name}.csv" for name in (*names, *DERIVED, "summary", "endpoints", *by_cell)]


def table_bytes(scenario: Scenario) -> int:
    """What one run adds to the memory."""
    return 8 * len(column_names(scenario)) * (scenario.settings.days + 1) * (1 + len(scenario.chosen_cells))


class Ensemble:
    """The runs of one scenario. A failed run has NaN throughout."""

    def __init__(self, scenario: Scenario, outcomes: Iterable[Outcome], runs: int) -> None:
        self.scenario, self.names = scenario, column_names(scenario)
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
        for name, derive in DERIVED.items():
            yield name, np.array([derive(self.totals(run + 1)) for run in range(len(self.values))])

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
        x, y = np.tile(self.scenario.map.coordinates[chosen].T, len(self.days))
        for index, name in enumerate(self.names if len(chosen) else ()):
            by_run = {f"run_{n}": column for n, column in enumerate(self.values[:, len(self.days) :, index], 1)}
            yield f"cells/{name}.csv", {"day": np.repeat(self.days, len(chosen)), "x": x, "y": y, **by_run}

    def endpoints(self) -> list[dict[str, Any]]:
        return [
            {"run": run, **(dict.fromkeys(ENDPOINTS) if run in self.failures else endpoints(self.totals(run)))}
            for run in range(1, len(self.values) + 1)
        ]
