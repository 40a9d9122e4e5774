"""The likelihood of all series, and residuals whose squares have the same slope, for the search.

Counts are multinomial. Measurements are normal on their square roots, with a variance for each kind that is
profiled out.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....inputs.chronic.series import Kind, Series
from ....numerics.arithmetic import log, total
from .predictions import Predictor

STRAYS = 1e-3  # the share of the larvae that is spread evenly over the inspections, so that no one midge decides a fit
TRACE = 1e-9  # the same for survival, where it only keeps the logarithm finite
FINEST = 0.005  # of the mean square root; no measurement counts as more exact, or a lone one would fit without bound


class Fate(NamedTuple):
    """One cell of a multinomial. Its chance is the difference of two predictions, with a share spread evenly."""

    more: int
    less: int
    spread: float
    cells: int


def _fates(series: Series, columns: list[int], zero: int, one: int) -> Iterator[tuple[Fate, float, float]]:
    """Each with the animals that met it, and all that could have."""
    values, animals = series.values.tolist(), series.animals.tolist()
    if series.kind == Kind.SURVIVORS:
        for column, alive, size in zip(columns, values, animals, strict=True):
            yield Fate(column, zero, TRACE, 2), alive, size
            yield Fate(one, column, TRACE, 2), size - alive, size
    elif series.kind == Kind.SURVIVAL:
        for more, less, before, after in zip(columns, [*columns[1:], zero], values, [*values[1:], 0], strict=True):
            yield Fate(more, less, TRACE, len(columns)), before - after, animals[0]
    else:
        counts = [*values, animals[0] - sum(values)]
        for more, less, count in zip([*columns, one], [zero, *columns], counts, strict=True):
            yield Fate(more, less, STRAYS, len(counts)), count, animals[0]


class Measured:
    """All values of one kind. Those of one prediction are pooled, which changes no sum of squares."""

    def __init__(self, columns: np.ndarray, values: np.ndarray, animals: np.ndarray) -> None:
        roots, self.count = np.sqrt(values), len(values)
        self.columns, places = np.unique(columns, return_inverse=True)
        self.weights = np.bincount(places, animals)
        self.means = np.bincount(places, animals * roots) / self.weights
        least = self.count * np.square(FINEST * (total(roots) / self.count or 1.0))
        self.within = total(animals * np.square(roots - self.means[places])) + least
        self.constant = 0.5 * (self.count * (1 + log(2 * math.pi)) - total(log(animals)))

    def misses(self, predicted: np.ndarray) -> np.ndarray:
        return (self.means - np.sqrt(predicted[:, self.columns])) * np.sqrt(self.weights)

    def variances(self, predicted: np.ndarray) -> np.ndarray:
        return (self.within + total(np.square(self.misses(predicted)), 1)) / self.count


class Judged(NamedTuple):
    """For each of some sets of parameters."""

    heights: np.ndarray  # minus the log-likelihood
    residuals: np.ndarray  # [set, residual]
    weights: np.ndarray  # of the residuals' squares


class Likelihood:
    def __init__(self, predictor: Predictor) -> None:
        self.predictor = predictor
        counts, animals = Counter[Fate](), Counter[Fate]()
        by_kind: dict[Kind, list[tuple[np.ndarray, ...]]] = {}
        for series, columns in zip(predictor.series, predictor.columns, strict=True):
            if series.kind.is_counted:
                for fate, count, size in _fates(series, columns.tolist(), predictor.zero, predictor.one):
                    counts[fate] += round(count)
                    animals[fate] += round(size)
            else:
                is_known = (series.days > 0) | (series.kind != Kind.YOUNG)  # no mother has young on day 0
                by_kind.setdefault(series.kind, []).append(
                    (columns[is_known], series.values[is_known], series.animals[is_known])
                )
        self._more, self._less = (np.array([fate[n] for fate in counts], int) for n in (0, 1))
        self._spread, self._cells = (np.array([fate[n] for fate in counts], float) for n in (2, 3))
        self._counts, self._animals = (np.array([each[fate] for fate in counts], float) for each in (counts, animals))
        joined = {kind: [*map(np.concatenate, zip(*parts, strict=True))] for kind, parts in by_kind.items()}
        self.measured = {kind: Measured(*parts) for kind, parts in joined.items() if len(parts[0])}

    def of(self, sets: np.ndarray) -> Judged:
        predicted, counts = self.predictor.predict(sets), self._counts
        chances = np.maximum(predicted[:, self._more] - predicted[:, self._less], 0)
        chances = chances * (1 - self._spread) + self._spread / self._cells
        expected, logarithms = chances * self._animals, log(chances)
        deviances = counts * (log(np.maximum(counts, 1) / self._animals) - logarithms) - (counts - expected)
        residuals = [np.sign(counts - expected) * np.sqrt(2 * np.maximum(deviances, 0))]
        heights, weights = -total(counts * logarithms, 1), [np.ones_like(expected)]
        for measured in self.measured.values():
            variances = measured.variances(predicted)
            heights = heights + 0.5 * measured.count * log(variances) + measured.constant
            residuals.append(measured.misses(predicted))
            weights.append(np.ones_like(residuals[-1]) / variances[:, None])
        return Judged(np.where(np.isnan(heights), np.inf, heights), np.hstack(residuals), np.hstack(weights))
