"""The damages of several substances over time, on common points that may be joined by straight lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..config.limits import SUBSTANCES
from ..numerics.arithmetic import exp, interpolate
from ..numerics.compiled import entry
from . import damage, mixture
from .damage import DAMAGE
from .mixture import FOOD, MOST_GROUPS, SD

Line = tuple[np.ndarray, np.ndarray]  # times and concentrations, linear between them
POINTS_A_DAY = 12
BEND, RISE = 2e-3, 0.3  # of the damage: how far a thinned line may stray from it, and change from point to point


def on_common_times(lines: Sequence[Line], further: np.ndarray) -> Line:
    """The concentrations as [point, substance], with 0 for the absent. A time comes twice where any of them jumps."""
    times = np.unique(np.concatenate([further, *(own for own, _ in lines)]))
    sides = np.zeros((len(times), 2, SUBSTANCES))
    for n, (own, values) in enumerate(lines):
        sides[:, 0, n] = sides[:, 1, n] = interpolate(times, own, values)
        distinct, firsts = np.unique(own, return_index=True)
        sides[np.searchsorted(times, distinct), 0, n] = values[firsts]
    is_kept = np.column_stack([(sides[:, 0] != sides[:, 1]).any(axis=1), np.ones(len(times), bool)])
    return np.repeat(times, 2)[is_kept.ravel()], sides[is_kept]


class Courses(NamedTuple):
    """Of an animal that is there from time 0. All but `time` are [point, substance]."""

    time: np.ndarray
    concentration: np.ndarray
    damage: np.ndarray
    rates: np.ndarray  # k_d as [day, substance]

    @classmethod
    def of(
        cls, lines: Sequence[Line], rates: Sequence[np.ndarray], further: Sequence[float] | np.ndarray = ()
    ) -> "Courses":
        """`rates` has each substance's k_d by day. The last holds on."""
        end = max(times[-1] for times, _ in lines)
        grid = np.union1d(np.arange(np.ceil(end * POINTS_A_DAY)) / POINTS_A_DAY, further)
        needed = [
            damage.close_course(*damage.with_points(*line, grid), own).time
            for line, own in zip(lines, rates, strict=True)
        ]
        time, C = on_common_times(lines, np.concatenate(needed))
        by_day, D = np.ones((max(map(len, rates)), SUBSTANCES)), np.zeros_like(C)
        for n, own in enumerate(rates):
            by_day[:, n], found = own, np.zeros((2 * len(time) - 1, 3))
            damage.solve(
                time, C[:, n].copy(), own[np.minimum(time[:-1].astype(int), len(own) - 1)].astype(float), found
            )
            D[:, n] = found[::2, DAMAGE]
        return cls(time, C, D, by_day)

    def thinned(self) -> "Courses":
        """With only the points that the damages need, and one every half day."""
        is_kept = np.zeros(len(self.time), np.int64)
        _thin(self.time, self.damage, is_kept)
        return Courses(self.time[is_kept > 0], self.concentration[is_kept > 0], self.damage[is_kept > 0], self.rates)

    def fading(self) -> np.ndarray:
        """What is left at each point of a difference in damage at that day's dawn."""
        day = np.maximum(np.ceil(self.time).astype(int) - 1, 0)
        return exp(-self.rates[np.minimum(day, len(self.rates) - 1)] * (self.time - day)[:, None])

    def survival(self, groups: np.ndarray, factor: float = 1.0, size: float = 1.0) -> np.ndarray:
        """At each point, for an animal whose L_m / L stays at `size`."""
        found = np.ones(len(self.time))
        _survive(groups, self.time, self.damage, float(factor), float(size), np.zeros(MOST_GROUPS), found)
        return found

    def suffer(self, groups: np.ndarray, first: int, last: int, share: float, size: float, harm: np.ndarray) -> float:
        """Add this share of the time between two points to `harm`. Returns the survival that it then gives."""
        part, found = slice(first, last + 1), np.ones(last + 1 - first)
        _survive(groups, self.time[part] * share, self.damage[part], 1.0, size, harm, found)
        return float(found[-1])

    def factors(self, groups: np.ndarray, first: int, last: int) -> tuple[float, float, float, float]:
        """On f, maintenance, the cost of growth and the eggs, from the mean stresses between two points."""
        self.suffer(groups, first, last, 1.0, 1.0, harm := np.zeros(MOST_GROUPS))
        _factors(groups, harm, float(self.time[last] - self.time[first]), found := np.zeros(4))
        gain, upkeep, growth_cost, eggs = found.tolist()
        return gain, upkeep, growth_cost, eggs

    def hazard(self, groups: np.ndarray) -> np.ndarray:
        """Under SD, at each point."""
        _respond(groups, SD, self.damage, found := np.zeros(len(self.time)))
        return found

    def food_left(self, groups: np.ndarray) -> np.ndarray:
        _respond(groups, FOOD, self.concentration, found := np.ones(len(self.time)))
        return found


@entry(announced=False)
def _thin(time: np.ndarray, D: np.ndarray, is_kept: np.ndarray) -> None:
    last = 0
    is_kept[0] = is_kept[-1] = 1
    for point in range(1, len(time) - 1):  # it may go if the line from the last that stays to the next will do
        needed = time[point] * 2.0 == np.floor(time[point] * 2.0) and time[point] > time[last]
        for n in range(SUBSTANCES):
            start, end = D[last, n], D[point + 1, n]
            needed |= abs(end - start) > RISE * max(start, end) and time[point + 1] - time[last] > 1.01 / POINTS_A_DAY
            for inner in range(last + 1, 0 if needed or max(start, end) < 1e-30 else point + 1):
                share = (time[inner] - time[last]) / (time[point + 1] - time[last] + 1e-300)
                needed |= abs(start + share * (end - start) - D[inner, n]) > BEND * D[inner, n]
        if needed:
            is_kept[point], last = 1, point


@entry(announced=False)
def _survive(
    groups: np.ndarray, time: np.ndarray, D: np.ndarray, factor: float, size: float, harm: np.ndarray, found: np.ndarray
) -> None:
    scale = factor, factor, factor, factor
    for point in range(1, len(time)):
        before, after = mixture.times(D[point - 1], scale), mixture.times(D[point], scale)
        mixture.suffer(groups, before, after, time[point] - time[point - 1], size, harm)
        found[point] = mixture.survival(groups, harm)


@entry(announced=False)
def _respond(groups: np.ndarray, kind: int, levels: np.ndarray, found: np.ndarray) -> None:
    for point in range(len(found)):
        for g in range(MOST_GROUPS):
            if groups[g].kind == kind == SD:
                found[point] += max(mixture.response_to(groups[g], levels[point], 1.0), 0.0)
            elif groups[g].kind == kind:
                found[point] *= mixture.share_left(kind, mixture.log_odds(groups[g], levels[point], 1.0))


@entry(announced=False)
def _factors(groups: np.ndarray, harm: np.ndarray, span: float, found: np.ndarray) -> None:
    eaten, gained, found[1], found[2], found[3] = mixture.factors(groups, harm, span)
    found[0] = eaten * gained
