"""The search of a GUTS fit. A grid over k_d and m_w, each with its best third parameter, shows every valley."""

from collections.abc import Callable

import numpy as np

from ...numerics.arithmetic import exp, log
from ...toxicants import damage, search
from ...toxicants.guts import K_D, M_W, Trial
from .region import FINE, NONE, ROUGH, Effort, Explorer

RATES, VALLEYS = 48, 4


class GutsExplorer(Explorer):
    effort = Effort(first_step=0.02, last_step=1e-4, walkers=240, chords=1200, profile_points=30, slack=1e-4)

    def __init__(self, trial: Trial, low: np.ndarray, high: np.ndarray) -> None:
        super().__init__(low, high)
        self.land = search.Landscape.of(trial, low, high)

    def _moved(self, move: Callable[..., None], rows: np.ndarray, *how: object) -> np.ndarray:
        points, heights = np.clip(rows[:, :4], self.land.low, self.land.high, order="C"), np.zeros(len(rows))
        move(self.land, points, *how, heights)
        return np.column_stack([points, heights])

    def descend(self, rows: np.ndarray, held: int = NONE, tolerance: float = ROUGH) -> np.ndarray:
        return self._moved(search.descend, rows, held, tolerance)

    def reach_edge(self, rows: np.ndarray, ways: np.ndarray, limit: float) -> np.ndarray:
        return self._moved(search.reach_edge, rows, ways, limit)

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
