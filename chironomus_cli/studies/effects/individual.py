"""Effect factors for individuals: the factors on an exposure at which a cohort's endpoints fall below its control's.

Nothing is random, so each factor is the root of a smooth curve. The roots of all windows are found together.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...config.scenario import Scenario
from ...config.toxicant import Toxicant
from ...models.cohort import Measure, Threads, Treatment, set_of
from ...numerics.arithmetic import exp, log
from .curves import LARGEST, SMALLEST

OF_INSECTS = {"emergence_ratio": Measure.EMERGED, "development_rate": Measure.RATE, "eggs": Measure.EGGS}
OF_OTHERS = {"survival": Measure.SURVIVAL, "length": Measure.LENGTH, "eggs": Measure.EGGS}
SURVIVORS, OF_SURVIVORS = 0, 1  # places among those: the share that is left, and the endpoint that is a mean of them
FEW = 0.01  # of the control's survivors; a mean of fewer is no endpoint
FEW_CONTROLS = 0.05  # of the cohort; where fewer of the control emerge, a ratio means little
STRIDE, PRECISION = log(2.5), 5e-4  # in the logarithm of the factor


class Factors(NamedTuple):
    """For each of some searches. A factor is infinite where the level is not reached, and NaN without a control."""

    values: np.ndarray
    bounds: np.ndarray  # without a factor: the highest that was tried, or that which leaves hardly a survivor


class Individuals:
    """A cohort in each of these scenarios, which differ only in their exposure and their temperature."""

    def __init__(self, scenarios: Sequence[Scenario], f: float, day: float, threads: Threads) -> None:
        first, life, treatments = scenarios[0], scenarios[0].model.life, []
        assert first.toxicant
        self.endpoints = OF_INSECTS if life.emerges(first) else OF_OTHERS
        questions = [(measure, day) for measure in self.endpoints.values()]
        for scenario in scenarios:
            assert scenario.substance
            treatments.append(Treatment(*scenario.substance.profile(day), scenario.temperature, questions))
        self._cohorts, self._threads = life.cohorts(first, first.toxicant, treatments), threads
        self._f, self._spread = f, first.keys.sigma_p_Am
        self.peaks = np.array([treatment.concentrations.max() for treatment in treatments])
        self.controls = self._values(
            np.repeat(self.sets([first.toxicant]), len(scenarios)), np.arange(len(scenarios)), 0.0
        )
        self.has_control = (self.controls > 0) & (self.controls[:, [SURVIVORS]] >= FEW_CONTROLS)

    def sets(self, toxicants: Sequence[Toxicant]) -> np.ndarray:
        return np.concatenate([set_of(toxicant, self._f, self._spread) for toxicant in toxicants])

    def _values(self, sets: np.ndarray, places: np.ndarray, factors: np.ndarray | float) -> np.ndarray:
        sets = sets.copy()
        sets["factor"] *= factors
        return self._threads.predict(self._cohorts, sets, places)

    def ratios(self, sets: np.ndarray, places: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """Exposed over control as [n, endpoint], with NaN where that is not defined."""
        found = self._values(sets, places, factors) / np.where(self.has_control, self.controls, np.nan)[places]
        found[found[:, SURVIVORS] < FEW, OF_SURVIVORS] = np.nan
        return found

    def _harmless(self, sets: np.ndarray, places: np.ndarray) -> np.ndarray:
        """About the factor at which an effect begins, as a logarithm."""
        damage = np.minimum(sets["m_w"] / 2 + 1e-3 * sets["c_T"], sets["c_0"] + 0.02 * sets["c_T"])
        return log(np.clip(damage / np.maximum(self.peaks[places] * sets["factor"], 1e-300), SMALLEST, LARGEST))

    def factors(self, sets: np.ndarray, places: np.ndarray, endpoints: np.ndarray, levels: np.ndarray) -> Factors:
        """For set n, in the scenario `places[n]`: the lowest factor at which `endpoints[n]` falls by `levels[n]` %.

        The search climbs from a harmless factor until it has passed the level, and then closes in by secants.
        """
        count, least, most = len(sets), log(SMALLEST), log(LARGEST)
        ends = np.column_stack([np.full(count, -np.inf), np.full(count, np.inf)])  # not reached, and reached
        margins, tried = np.full((count, 2), np.nan), self._harmless(sets, places)  # the ratio less the level's, there
        going, turn = np.flatnonzero(self.has_control[places, endpoints]), 0
        while len(going):
            ratios = self.ratios(sets[going], places[going], exp(tried[going]))
            margin = ratios[np.arange(len(going)), endpoints[going]] - (1 - levels[going] / 100)
            side = (~(margin > 0)).astype(int)  # a factor that leaves no survivor to measure lies beyond too
            ends[going, side], margins[going, side] = tried[going], margin
            low, high = ends[going].T
            is_open, turn = np.isinf(high - low), turn + 1
            with np.errstate(invalid="ignore"):
                share = margins[going, 0] / (margins[going, 0] - margins[going, 1])
                share = np.where(np.isnan(share) | (turn % 4 == 0), 0.5, np.clip(share, 0.01, 0.99))
                between = low + share * (high - low)
            tried[going] = np.where(is_open, np.clip(tried[going] + STRIDE * (1 - 2 * side), least, most), between)
            is_found = (high - low < PRECISION) | (~is_open & (np.abs(margin) < 1e-4 * levels[going] / 100))
            going = going[~(is_found | (low >= most) | (high <= least))]
        low, high = ends.T
        is_reached = np.isfinite(high) & ~np.isnan(margins[:, 1])
        nearer = np.where(np.abs(margins[:, 0]) < np.abs(margins[:, 1]), low, high)
        values = np.where(is_reached, exp(np.clip(nearer, least, most)), np.inf)
        return Factors(np.where(self.has_control[places, endpoints], values, np.nan), exp(np.clip(low, least, most)))

    def everywhere(self, one_set: np.ndarray, levels: Sequence[float]) -> Factors:
        """As [scenario, endpoint, level]."""
        places, endpoints, chosen = grid = np.indices((len(self.peaks), len(self.endpoints), len(levels)))
        found = self.factors(
            np.repeat(one_set, places.size), places.ravel(), endpoints.ravel(), np.array(levels)[chosen.ravel()]
        )
        return Factors(*(each.reshape(grid.shape[1:]) for each in found))

    def of_sample(self, sets: np.ndarray, levels: Sequence[float], best: Factors) -> np.ndarray:
        """The lowest factor of each set over the scenarios, as [set, endpoint, level].

        Each set is tried in the scenarios that are worst for the best set and for those with the lowest and highest
        k_d. Then the sets at the ends of the range are tried in all, and may add their own worst to those.
        """
        found, tried = np.full((len(sets), *best.values.shape[1:]), np.nan), set[tuple[int, int, int]]()
        searched, waiting = {0}, [best]
        pending = {int(np.argmin(sets["k_d"])), int(np.argmax(sets["k_d"]))}
        for _ in range(2):
            if len(self.peaks) > 1:
                waiting += [self.everywhere(sets[[n]], levels) for n in sorted(pending - searched)]
            searched |= pending
            for factors, (endpoint, level) in product(waiting, np.ndindex(found.shape[1:])):
                if (target := (worst_of(factors.values[:, endpoint, level]), endpoint, level)) not in tried:
                    tried.add(target)
                    own = self.factors(sets, *(np.full(len(sets), each) for each in (*target[:2], levels[level])))
                    found[:, endpoint, level] = np.fmin(found[:, endpoint, level], own.values)
            waiting, pending = [], {worst_of(np.fmin.reduce(found[:, :, 0], axis=1))}
        return found


def worst_of(factors: np.ndarray) -> int:
    """The place of the lowest. One without a control has no say."""
    return int(np.argmin(np.nan_to_num(factors, nan=np.inf, posinf=1e300)))
