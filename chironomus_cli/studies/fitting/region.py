"""The best set of parameters, and the region around it that the data cannot reject.

1. A survey, which each kind of fit has its own way to make, finds the valleys and follows each down.
2. From the valleys that are low enough, each parameter is pushed outward while the others adapt.
3. Points spread through the region along random chords. The ends of further chords are its edge.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

RISE = 1.9207  # half the 95% point of χ² with one degree of freedom
NONE, FINE, ROUGH = -1, 1e-7, 1e-4
STEPS = 5  # that `explore` reports


class Region(NamedTuple):
    """Rows are logarithms of the parameters, of which k_d is the first, and then minus the log-likelihood."""

    best: np.ndarray
    ends: np.ndarray  # the points at the low and the high end of each free parameter
    edge: np.ndarray
    profiles: dict[int, np.ndarray]


class Effort(NamedTuple):
    """How closely the region is traced."""

    first_step: float  # outward, in the logarithm of a parameter
    last_step: float
    walkers: int
    chords: int
    profile_points: int
    slack: float  # the work begins again if it meets a point that is lower than the best by more than this


class Explorer:
    """A row is a point, and then its height: minus the log-likelihood. A subclass knows the likelihood."""

    effort: Effort

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        self.low, self.high, self.size = low, high, len(low)
        self.free = [n for n in range(self.size) if low[n] < high[n]]
        self.random = np.random.default_rng(0)

    def descend(self, rows: np.ndarray, held: int = NONE, tolerance: float = ROUGH) -> np.ndarray:
        """Each row at its nearest minimum. The parameter `held` stays as it is."""
        raise NotImplementedError

    def reach_edge(self, rows: np.ndarray, ways: np.ndarray, limit: float) -> np.ndarray:
        """Each row where its way meets the limit, or a bound. One with no way only gets its height."""
        raise NotImplementedError

    def pushed(self, row: np.ndarray, n: int, side: int, limit: float) -> list[np.ndarray]:
        """The path on which parameter n goes as far to this side as the limit allows."""
        path, step, slope, bound = [row], self.effort.first_step, np.zeros_like(row), (self.low, self.high)[side > 0][n]
        while step > self.effort.last_step and path[-1][n] != bound:
            tried = path[-1] + step * slope
            tried[n] = path[-1][n] + side * step
            [tried] = self.descend(tried[None], n)
            if tried[-1] <= limit:
                slope, step = (
                    (tried - path[-1]) / abs(tried[n] - path[-1][n]) * (step > 10 * self.effort.last_step),
                    min(1.5 * step, 1.0),
                )
                path.append(tried)
            else:
                step /= 4
        return path

    def outward(self, rows: np.ndarray, limit: float) -> np.ndarray:
        starts = [(rows[np.argmax(side * rows[:, n])], n, side) for n in self.free for side in (-1, 1)]
        return np.vstack([row for start in starts for row in self.pushed(*start, limit)])

    def _chords(self, rows: np.ndarray, count: int, limit: float, blind: bool) -> tuple[np.ndarray, np.ndarray]:
        """Both ends. The way to another point suits the region's shape; that to a neighbour, a bend in it."""
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        chosen = np.arange(count) * len(rows) // count
        near = np.clip(chosen + self.random.integers(-12, 13, count), 0, len(rows) - 1)
        other = np.where(np.arange(count) % 2, near, self.random.integers(0, len(rows), count))
        ways, noise = (rows[other] - rows[chosen])[:, :-1], np.zeros((count, self.size))
        noise[:, self.free] = self.random.uniform(-0.1, 0.1, (count, len(self.free)))
        ways = np.where(blind | ~ways.any(axis=1, keepdims=True), noise, ways)
        first, second = (self.reach_edge(rows[chosen], side * ways, limit) for side in (-1, 1))
        return first, second

    def _spread(self, rows: np.ndarray, limit: float) -> np.ndarray:
        rows = rows[np.sort(np.unique(rows[:, :-1].round(2), axis=0, return_index=True)[1])]
        for turn in range(5):
            first, second = self._chords(rows, self.effort.walkers, limit, turn == 0)
            between = first + self.random.random((self.effort.walkers, 1)) * (second - first)
            between = self.reach_edge(between, np.zeros((self.effort.walkers, self.size)), limit)
            rows = np.where(between[:, -1:] <= limit, between, first)
        return rows

    def _profile(self, n: int, rows: np.ndarray) -> np.ndarray:
        """A little beyond the region, with each point started from the best one near it."""
        low, high = rows[:, n].min(), rows[:, n].max()
        ends = max(low - 0.25 * (high - low), self.low[n]), min(high + 0.25 * (high - low), self.high[n])
        values = np.linspace(*ends, self.effort.profile_points)
        distances = np.abs(rows[:, n] - values[:, None]) * len(values) / (high - low + 1e-12)
        starts = rows[np.argmin(rows[:, -1] + 4 * distances, axis=1)]
        starts[:, n] = values
        found = self.descend(starts, n)
        for side in (1, -1):
            again = np.roll(found, side, axis=0)
            again[:, n] = values
            again = self.descend(again, n)
            found = np.where(again[:, -1:] < found[:, -1:], again, found)
        return found

    def explore(self, rows: np.ndarray, advance: Callable[[], None]) -> Region:
        """From the minima that a survey has found."""
        advance()
        while True:
            best = rows[np.argmin(rows[:, -1])]
            limit = best[-1] + RISE
            rows = rows[rows[:, -1] <= limit]
            rows = np.vstack([rows, self.outward(rows, limit)])
            advance()
            profiles = {n: self._profile(n, rows) for n in self.free}
            rows = np.vstack([rows, *(profile[profile[:, -1] <= limit] for profile in profiles.values())])
            advance()
            edge = np.vstack(self._chords(self._spread(rows, limit), self.effort.chords, limit, False))
            rows = np.vstack([rows, edge])
            advance()
            rows = np.vstack([rows, self.outward(rows, limit)])
            if rows[:, -1].min() > best[-1] - self.effort.slack:
                ends = [rows[np.argmax(side * rows[:, n])] for n in self.free for side in (-1, 1)]
                advance()
                return Region(best, np.array(ends), edge, profiles)
            rows = np.vstack([rows, self.descend(rows[[np.argmin(rows[:, -1])]], NONE, FINE)])


def far_apart(rows: np.ndarray, needed: int, count: int) -> np.ndarray:
    """The first row, and then always the farthest from those before. The first `needed` rows are all taken."""
    points = rows[:, :-1] / np.maximum(np.ptp(rows[:, :-1], axis=0), 1e-12)
    chosen, distances = [0], np.full(len(rows), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, np.square(points - points[chosen[-1]]).sum(axis=1))
        if not distances.any():
            break
        chosen.append(int(np.argmax(distances)))
    left = [n for n in range(needed) if n not in chosen and not any((rows[n] == rows[chosen]).all(axis=1))]
    return rows[chosen + left]
