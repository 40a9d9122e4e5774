"""The best set of parameters, and the region around it that the counts cannot reject.

1. A grid over k_d and m_w, each with its best third parameter, shows every valley. Each is followed down.
2. From the valleys that are low enough, each parameter is pushed outward while the others adapt.
3. Points spread through the region along random chords. The ends of further chords are its edge.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...numerics.arithmetic import exp, log
from ...toxicants import damage, search
from ...toxicants.guts import H_B, K_D, M_W, Trial

RISE = 1.9207  # half the 95% point of χ² with one degree of freedom
RATES, VALLEYS, WALKERS, CHORDS, PROFILE_POINTS = 48, 4, 240, 1200, 30
NONE, FINE, ROUGH = -1, 1e-7, 1e-4
STEPS = 5  # that `explore` reports


class Region(NamedTuple):
    """Rows are logarithms of the four parameters, and then minus the log-likelihood."""

    best: np.ndarray
    ends: np.ndarray  # the points at the low and the high end of each free parameter
    edge: np.ndarray
    profiles: dict[int, np.ndarray]


class Explorer:
    def __init__(self, trial: Trial, low: np.ndarray, high: np.ndarray) -> None:
        self.land, self.free = search.Landscape.of(trial, low, high), [n for n in range(4) if low[n] < high[n]]
        self.random = np.random.default_rng(0)

    def _moved(self, move: Callable[..., None], rows: np.ndarray, *how: object) -> np.ndarray:
        points, heights = np.clip(rows[:, :4], self.land.low, self.land.high, order="C"), np.zeros(len(rows))
        move(self.land, points, *how, heights)
        return np.column_stack([points, heights])

    def descend(self, rows: np.ndarray, held: int = NONE, tolerance: float = ROUGH) -> np.ndarray:
        return self._moved(search.descend, rows, held, tolerance)

    def _valleys(self, rate: float, h_b: float) -> np.ndarray:
        land, trial = self.land, self.land.trial
        damage.solve(trial.time, trial.concentration, np.array([exp(rate)]), course := np.zeros_like(trial.course))
        peak = log(course[:, damage.DAMAGE].max() * (1.5 if trial.is_IT else 1.0))
        thresholds = np.r_[np.linspace(land.low[M_W], peak, 24), peak + log(np.arange(1, 41) / 40), land.high[M_W]]
        grid = np.tile([rate, 0.0, 0.0, h_b], (len(thresholds), 1))
        grid[:, M_W] = np.sort(thresholds)
        rows = self._moved(search.scan, np.unique(np.clip(grid, land.low, land.high), axis=0))
        heights = np.r_[np.inf, rows[:, -1], np.inf]
        lowest = rows[(heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:])]
        return lowest[np.argsort(lowest[:, -1], kind="stable")[:VALLEYS]]

    def survey(self, backgrounds: list[float]) -> np.ndarray:
        """Minima at each k_d of the grid, and those to which the lowest of them lead."""
        rates = np.linspace(self.land.low[K_D], self.land.high[K_D], RATES)
        rows = self.descend(np.vstack([self._valleys(rate, h_b) for h_b in backgrounds for rate in rates]), K_D)
        lowest = np.array([rows[rows[:, K_D] == rate, -1].min() for rate in np.unique(rows[:, K_D])])
        dips = lowest[(lowest <= np.r_[np.inf, lowest[:-1]]) & (lowest <= np.r_[lowest[1:], np.inf])]
        order = np.argsort(rows[:, -1], kind="stable")
        near = order[rows[order, -1] < rows[order[0], -1] + 10]
        chosen = np.union1d(np.r_[order[:8], near[:: len(near) // 32 + 1]], np.flatnonzero(np.isin(rows[:, -1], dips)))
        minima = self.descend(rows[chosen])
        return np.vstack([rows, minima, self.descend(minima[np.argsort(minima[:, -1], kind="stable")[:6]], NONE, FINE)])

    def _pushed(self, row: np.ndarray, n: int, side: int, limit: float) -> list[np.ndarray]:
        """The path on which parameter n goes as far to this side as the limit allows."""
        path, step, slope, bound = [row], 0.02, np.zeros(5), (self.land.low, self.land.high)[side > 0][n]
        while step > 1e-4 and path[-1][n] != bound:
            tried = path[-1] + step * slope
            tried[n] = path[-1][n] + side * step
            [tried] = self.descend(tried[None], n)
            if tried[-1] <= limit:
                slope, step = (tried - path[-1]) / abs(tried[n] - path[-1][n]) * (step > 1e-3), min(1.5 * step, 1.0)
                path.append(tried)
            else:
                step /= 4
        return path

    def _outward(self, rows: np.ndarray, limit: float) -> np.ndarray:
        starts = [(rows[np.argmax(side * rows[:, n])], n, side) for n in self.free for side in (-1, 1)]
        return np.vstack([row for start in starts for row in self._pushed(*start, limit)])

    def _chords(self, rows: np.ndarray, count: int, limit: float, blind: bool) -> tuple[np.ndarray, np.ndarray]:
        """Both ends. The way to another point suits the region's shape; that to a neighbour, a bend in it."""
        rows = rows[np.argsort(rows[:, K_D], kind="stable")]
        chosen = np.arange(count) * len(rows) // count
        near = np.clip(chosen + self.random.integers(-12, 13, count), 0, len(rows) - 1)
        other = np.where(np.arange(count) % 2, near, self.random.integers(0, len(rows), count))
        ways, noise = (rows[other] - rows[chosen])[:, :4], np.zeros((count, 4))
        noise[:, self.free] = self.random.uniform(-0.1, 0.1, (count, len(self.free)))
        ways = np.where(blind | ~ways.any(axis=1, keepdims=True), noise, ways)
        first, second = (self._moved(search.reach_edge, rows[chosen], side * ways, limit) for side in (-1, 1))
        return first, second

    def _spread(self, rows: np.ndarray, limit: float) -> np.ndarray:
        rows = rows[np.sort(np.unique(rows[:, :4].round(2), axis=0, return_index=True)[1])]
        for turn in range(5):
            first, second = self._chords(rows, WALKERS, limit, turn == 0)
            between = first + self.random.random((WALKERS, 1)) * (second - first)
            between = self._moved(search.reach_edge, between, np.zeros((WALKERS, 4)), limit)
            rows = np.where(between[:, -1:] <= limit, between, first)
        return rows

    def _profile(self, n: int, rows: np.ndarray) -> np.ndarray:
        """A little beyond the region, with each point started from the best one near it."""
        low, high = rows[:, n].min(), rows[:, n].max()
        ends = max(low - 0.25 * (high - low), self.land.low[n]), min(high + 0.25 * (high - low), self.land.high[n])
        values = np.linspace(*ends, PROFILE_POINTS)
        distances = np.abs(rows[:, n] - values[:, None]) * PROFILE_POINTS / (high - low + 1e-12)
        starts = rows[np.argmin(rows[:, -1] + 4 * distances, axis=1)]
        starts[:, n] = values
        found = self.descend(starts, n)
        for side in (1, -1):
            again = np.roll(found, side, axis=0)
            again[:, n] = values
            again = self.descend(again, n)
            found = np.where(again[:, -1:] < found[:, -1:], again, found)
        return found

    def explore(self, backgrounds: list[float], advance: Callable[[], None]) -> Region:
        rows = self.survey(backgrounds)
        advance()
        while True:
            best = rows[np.argmin(rows[:, -1])]
            limit = best[-1] + RISE
            rows = rows[rows[:, -1] <= limit]
            rows = np.vstack([rows, self._outward(rows, limit)])
            advance()
            profiles = {n: self._profile(n, rows) for n in self.free}
            rows = np.vstack([rows, *(profile[profile[:, -1] <= limit] for profile in profiles.values())])
            advance()
            edge = np.vstack(self._chords(self._spread(rows, limit), CHORDS, limit, False))
            rows = np.vstack([rows, edge])
            advance()
            rows = np.vstack([rows, self._outward(rows, limit)])
            if rows[:, -1].min() > best[-1] - 1e-4:
                ends = [rows[np.argmax(side * rows[:, n])] for n in self.free for side in (-1, 1)]
                advance()
                return Region(best, np.array(ends), edge, profiles)
            rows = np.vstack([rows, self.descend(rows[[np.argmin(rows[:, -1])]], NONE, FINE)])


def far_apart(rows: np.ndarray, needed: int, count: int) -> np.ndarray:
    """The first row, and then always the farthest from those before. The first `needed` rows are all taken."""
    points = rows[:, : H_B + 1] / np.maximum(np.ptp(rows[:, : H_B + 1], axis=0), 1e-12)
    chosen, distances = [0], np.full(len(rows), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, np.square(points - points[chosen[-1]]).sum(axis=1))
        if not distances.any():
            break
        chosen.append(int(np.argmax(distances)))
    left = [n for n in range(needed) if n not in chosen and not any((rows[n] == rows[chosen]).all(axis=1))]
    return rows[chosen + left]
