"""What the model predicts for each observed value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....config.scenario import Scenario
from ....config.toxicant import Toxicant
from ....inputs.chronic.series import Kind, Series
from ....models.cohort import Measure, Threads, Treatment

MEASURES = {
    Kind.EMERGENCE: Measure.EMERGED,
    Kind.SURVIVAL: Measure.SURVIVAL,
    Kind.SURVIVORS: Measure.SURVIVAL,
    Kind.LENGTH: Measure.LENGTH,
    Kind.DRY_WEIGHT: Measure.DRY_WEIGHT,
    Kind.YOUNG: Measure.YOUNG,
    Kind.CLUTCH: Measure.CLUTCH,
    Kind.AGE: Measure.AGE,
}
PATIENCE = 2.5  # a mean of the emerged is over those that take at most so many times as long as a well-fed larva


@dataclass(frozen=True)
class Laboratory:
    """All that is known of the tests before a fit."""

    scenario: Scenario  # gives the species, and the temperature where a table has none
    toxicant: Toxicant  # which effects act, and how
    age: float  # of the animals on day 0
    lead: float  # days before day 0 on which the larvae were introduced
    threads: Threads

    def with_keys(self, changes: Mapping[str, float | None]) -> "Laboratory":
        """With other values for these keys of the species."""
        if not changes:
            return self
        keys = self.scenario.keys
        return replace(self, scenario=replace(self.scenario, keys=type(keys)(**vars(keys) | dict(changes))))

    def temperatures(self, series: Series) -> np.ndarray:
        return self.scenario.temperature if series.celsius is None else np.array([series.celsius])

    def last_emergence(self, celsius: float) -> float:
        """The day up to which a mean of the emerged is taken."""
        clean = replace(self.scenario, substances=())
        history = clean.model.life.history(clean, 1.0, celsius, 1.0)
        return float(round(PATIENCE * (history.get("t_e") or history.get("t_j") or 100.0)))


class Predictor:
    """Series with the same exposure and temperature share one cohort."""

    def __init__(self, laboratory: Laboratory, series: Sequence[Series]) -> None:
        self.laboratory, self.series = laboratory, series
        conditions: dict[tuple[bytes, bytes, float | None], tuple[Series, dict[tuple[Measure, float], int]]] = {}
        places, last_days = list[tuple[int, list[int]]](), dict[float | None, float]()
        for each in series:
            line = (each.times.tobytes(), each.concentrations.tobytes()) if each.is_exposed else (b"", b"")
            _, questions = conditions.setdefault((*line, each.celsius), (each, {}))
            if not each.kind.has_days and each.celsius not in last_days:
                last_days[each.celsius] = laboratory.last_emergence(float(np.median(laboratory.temperatures(each))))
            days = each.days.tolist() if each.kind.has_days else [last_days[each.celsius]] * len(each.days)
            columns = [questions.setdefault((MEASURES[each.kind], day), len(questions)) for day in days]
            places.append((list(conditions).index((*line, each.celsius)), columns))
        self._treatments = [
            Treatment(
                each.times,
                each.concentrations,
                laboratory.temperatures(each),
                list(questions),
                laboratory.age,
                laboratory.lead,
            )
            for each, questions in conditions.values()
        ]
        width = max(len(treatment.questions) for treatment in self._treatments)
        # For each series, the columns of `predict` that hold its values. Two more hold the constants 0 and 1.
        self.columns = [treatment * width + np.array(columns) for treatment, columns in places]
        self.zero, self.one = width * len(conditions), width * len(conditions) + 1
        self.use(laboratory)

    def use(self, laboratory: Laboratory) -> None:
        """Go on with another species or toxicant."""
        scenario = laboratory.scenario
        self._cohorts = scenario.model.life.cohorts(scenario, laboratory.toxicant, self._treatments)

    def predict(self, sets: np.ndarray) -> np.ndarray:
        """A row for each set."""
        count = len(self._treatments)
        found = self.laboratory.threads.predict(
            self._cohorts, np.repeat(sets, count), np.tile(np.arange(count), len(sets))
        )
        return np.column_stack([found.reshape(len(sets), -1), np.zeros(len(sets)), np.ones(len(sets))])
