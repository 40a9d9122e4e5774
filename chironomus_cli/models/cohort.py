"""A cohort: animals that hatch together, and live at a set food level without chance or competition.

`fit --species` and `epx --individual` ask a model what becomes of such cohorts, thousands of times.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np

from ..config.toxicant import Toxicant
from ..toxicants import effects

FEWEST_AT_ONCE, MOST_AT_ONCE = 10, 500  # predictions: fewer are not worth a thread, and more would delay an interrupt


class Measure(IntEnum):
    """What can be asked of a cohort on a day. The means are those of the survivors."""

    SURVIVAL = 0  # the share of those alive on day 0; an insect that has left the water counts as alive
    LENGTH = 1  # mm, physical; an insect keeps its last as a larva
    DRY_WEIGHT = 2  # mg, likewise
    YOUNG = 3  # eggs so far for each mother, in a species that stays in the water
    EMERGED = 4  # the share so far
    CLUTCH = 5  # eggs for each female that has emerged
    AGE = 6  # days from hatching to emergence, of those that have emerged
    RATE = 7  # the mean of 1 / day of emergence, of the same
    EGGS = 8  # so far, for each animal that started, were all female


class Treatment(NamedTuple):
    """Its days count from day 0 of the test, when the animals have lived `age` days in clean water."""

    times: np.ndarray  # of the exposure, from 0 to the last question or beyond
    concentrations: np.ndarray  # in a mixture, as [point, substance]
    celsius: np.ndarray  # for each day from hatching; the last holds on
    questions: Sequence[tuple[Measure, float]]  # each with its day
    age: float = 0.0
    lead: float = 0.0  # days before day 0 on which the animals were counted in, which matters for their emergence


# What may differ from one prediction to the next. `strength` is b_w or beta, and `factor` multiplies the exposure.
# A mixture takes its toxicants from the place `mixture` among those that the cohorts were given.
SET = np.dtype([(name, "f8") for name in "k_d T_A_kd m_w strength c_0 c_T factor f sigma_p_Am h_b mixture".split()])


def set_of(toxicant: Toxicant, f: float, sigma_p_Am: float, h_b: float = 0.0) -> np.ndarray:
    """An array of one set. An effect that does not act gets a threshold that is never reached."""
    kills, stresses = "survival" in toxicant.acting, "sublethal" in toxicant.acting
    strength = effects.shape(toxicant) if toxicant.lethal == "IT" else toxicant.b_w
    lethal = (toxicant.m_w, strength) if kills else (math.inf, 1.0)
    sublethal = (toxicant.c_0, toxicant.c_T) if stresses else (math.inf, 1.0)
    return np.array([(toxicant.k_d or 1.0, toxicant.T_A_kd, *lethal, *sublethal, 1.0, f, sigma_p_Am, h_b, 0)], SET)


class Cohorts(Protocol):
    def predict(self, sets: np.ndarray, treatments: np.ndarray) -> np.ndarray:
        """As [n, question]: the answers for set n in the treatment whose position is `treatments[n]`.

        Several threads may call this at once.
        """
        ...


class Threads:
    """Shares predictions among threads. Their number changes no digit."""

    def __init__(self, count: int) -> None:
        self.count, self._pool = count, ThreadPoolExecutor(count)

    def __enter__(self) -> "Threads":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def predict(self, cohorts: Cohorts, sets: np.ndarray, treatments: np.ndarray) -> np.ndarray:
        size = min(max(math.ceil(len(sets) / self.count), FEWEST_AT_ONCE), MOST_AT_ONCE)
        if len(sets) <= size:
            return cohorts.predict(sets, treatments)
        pieces = [slice(first, first + size) for first in range(0, len(sets), size)]
        return np.vstack(list(self._pool.map(lambda piece: cohorts.predict(sets[piece], treatments[piece]), pieces)))
