"""How far a set of parameter values lies from the observations."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...config.scenario import Scenario
from ...errors import InputError, Place
from ...inputs.experiments import ranges
from ...inputs.experiments.observations import Observations
from ...inputs.experiments.ranges import Range
from ...inputs.experiments.treatments import Treatment
from ...inputs.scenario.folder import Inputs
from ...inputs.scenario.values import Entry
from ...models.parts import Columns
from ...models.protocol import Model
from ..execution.runner import Runner
from ..execution.tasks import Task

ANIMALS_FOR_A_SPREAD, FEWEST_VESSELS, MOST_VESSELS = 20_000, 8, 200  # of a treatment


def at_observations(model: Model, observed: Observations, totals: Columns) -> np.ndarray:
    """The simulated value for each observation. Between days, and on days without a clutch, it is interpolated."""
    simulated = np.zeros(len(observed.day))
    for name in set(observed.variable.tolist()):
        column, rows = (
            model.tables.derived[name].of(totals) if name in model.tables.derived else totals[name],
            observed.variable == name,
        )
        if (known := ~np.isnan(column)).any():
            simulated[rows] = np.interp(observed.day[rows], totals["day"][known], column[known])
    return simulated


def _most_animals(model: Model, totals: Columns) -> np.ndarray:
    return np.array([model.effects.abundance(totals).max()])


class Objective:
    """Works on points of the unit cube. A parameter that is above 0 throughout its range is on a log scale."""

    def __init__(
        self, inputs: Inputs, treatments: Sequence[Treatment], observed: Observations, fitted: Sequence[Range]
    ) -> None:
        self.inputs, self.treatments, self.observed, self.fitted = inputs, treatments, observed, fitted
        self.parts = {int(position): observed.of_treatment(position) for position in np.unique(observed.treatment)}
        self.weights = np.array([treatments[position].weight for position in observed.treatment])
        self.logarithmic = np.array([each.low > 0 for each in fitted])
        self._low = self.scaled(np.array([each.low for each in fitted], float))
        self.span = self.scaled(np.array([each.high for each in fitted], float)) - self._low
        for treatment in treatments:
            for name in treatment.changes.keys() & {each.name for each in fitted}:
                raise InputError(
                    f"{name} is set by a treatment, so it cannot be fitted too", treatment.changes[name].place
                )
        if not self.weights.any():
            raise InputError("every observed treatment has the weight 0; expected one above 0", Place("--treatments"))
        # The largest runs go first, so that no core waits long for the last.
        sizes = {
            position: scenario.founders * scenario.settings.days for position, scenario in self.scenarios(self.start())
        }
        self.parts = dict(sorted(self.parts.items(), key=lambda item: -sizes[item[0]]))

    def scaled(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.logarithmic, np.log(np.where(self.logarithmic, values, 1.0)), values)

    def values(self, point: np.ndarray) -> np.ndarray:
        """Rounded to ten digits, so that what is reported is exactly what was run."""
        scaled = self._low + np.clip(point, 0, 1) * self.span
        exact = np.where(self.logarithmic, np.exp(np.where(self.logarithmic, scaled, 0.0)), scaled)
        return np.array(
            [each.entry(float(f"{value:.10g}")).value for each, value in zip(self.fitted, exact, strict=True)], float
        )

    def start(self) -> np.ndarray:
        """The scenario's own values; the middle of the range for one that is unset or outside it."""
        inside = [each.given is not None and each.low <= each.given <= each.high for each in self.fitted]
        given = np.array([each.given if ok else each.low for each, ok in zip(self.fitted, inside, strict=True)], float)
        return np.where(inside, (self.scaled(given) - self._low) / self.span, 0.5)

    def scenarios(self, point: np.ndarray) -> Iterator[tuple[int, Scenario]]:
        """Each observed treatment with its position, to be run to its last observation."""
        changes, place = ranges.changes(self.fitted, self.values(point)), Place("--observed")
        for position, part in self.parts.items():
            days = Entry(max(1, math.ceil(part.day.max())), place)
            yield position, self.inputs.scenario(self.treatments[position].changes | changes | {"days": days})

    def simulate(self, runner: Runner, point: np.ndarray, seed: int, replicates: range) -> np.ndarray | str:
        """The mean over the replicates for each observation, or why there is none."""
        plan, refusals = [(position, replicate) for position in self.parts for replicate in replicates], []

        def tasks() -> Iterator[Task]:  # made one by one, while the first are already running
            try:
                for position, scenario in self.scenarios(point):
                    keep = partial(at_observations, scenario.model, self.parts[position])
                    yield from (Task(scenario, seed, replicate, keep) for replicate in replicates)
            except InputError as error:
                refusals.append(str(error))

        outcomes = list(runner.map(tasks(), len(plan)))
        if refusals:
            return refusals[0]
        simulated = np.zeros(len(self.weights))
        for (position, _), outcome in zip(plan, outcomes, strict=True):
            if isinstance(outcome, str):
                return outcome
            simulated[self.observed.treatment == position] += outcome / len(replicates)
        return simulated

    def animals(self, runner: Runner, seed: int) -> dict[int, float]:
        """By treatment: the most that live at once in one run from the start."""
        scenarios = dict(self.scenarios(self.start()))
        tasks = (Task(scenario, seed, 1, partial(_most_animals, scenario.model)) for scenario in scenarios.values())
        return {
            position: scenario.founders
            if isinstance(outcome, str)
            else max(outcome[0] * scenario.area, scenario.founders)
            for (position, scenario), outcome in zip(scenarios.items(), runner.map(tasks, len(scenarios)), strict=True)
        }

    def vessels(self, runner: Runner, point: np.ndarray, seed: int, first: int) -> dict[int, np.ndarray]:
        """By treatment: what single runs give for its observations, as [run, observation], from replicate `first`."""
        found, animals = {}, self.animals(runner, seed)
        for position, scenario in self.scenarios(point):
            count = int(np.clip(ANIMALS_FOR_A_SPREAD / max(animals[position], 1), FEWEST_VESSELS, MOST_VESSELS))
            keep = partial(at_observations, scenario.model, self.parts[position])
            outcomes = runner.map((Task(scenario, seed, first + n, keep) for n in range(count)), count)
            found[position] = np.array([outcome for outcome in outcomes if not isinstance(outcome, str)])
        return found

    def sum_of_squares(self, simulated: np.ndarray) -> float:
        return math.fsum(self.weights * (simulated - self.observed.value) ** 2)
