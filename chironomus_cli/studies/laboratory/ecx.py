"""A dose-response curve through the vessels, and the profile intervals of its effect concentrations."""

import numpy as np
from scipy import optimize, special

from ...numerics.dose_response import SHAPES, Curve
from .assumptions import scatter_of_counts
from .noec import Groups

FLATTEST, STEEPEST = 0.05, 50.0
BEYOND = 1000.0  # times the tested range, within which an ECx is sought


class Fit:
    """With `sizes`, the values are counts out of those, and the likelihood is binomial; else least squares."""

    def __init__(self, concentrations: np.ndarray, values: np.ndarray, sizes: np.ndarray | None, shape: str) -> None:
        self.shape, self._vessels = SHAPES[shape], (values, sizes)
        self.is_binomial, self.df = sizes is not None, len(values) - 3
        self.levels, group = np.unique(concentrations, return_inverse=True)
        self.sums, self.sizes, self.squares = np.bincount(group, values), np.bincount(group, sizes), values @ values
        self.grid = np.linspace(np.log(self.levels[1] / BEYOND), np.log(self.levels[-1] * BEYOND), 161)
        self._group, place = group, self._lowest(50)
        losses, tops, slopes = self._profile(np.array([place]), 50)
        self.curve, self.loss = Curve(float(tops[0]), float(np.exp(place)), float(slopes[0]), shape), float(losses[0])
        if sizes is None:
            self.limit = self.loss * (1 + special.fdtri(1, self.df, 0.95) / self.df) + 1e-12 * self.squares
        else:
            p = np.clip(tops[0] * self._shares(np.array(place), slopes[0], 50), 1e-9, 1 - 1e-9)[group]
            self.limit = self.loss + 1.9207 * max(
                1, ((values - sizes * p) ** 2 / (sizes * p * (1 - p))).sum() / self.df
            )

    def _shares(self, place: np.ndarray, slope: np.ndarray, percent: float) -> np.ndarray:
        """Of the top, at each level. `place` is the logarithm of this ECx."""
        with np.errstate(divide="ignore"):
            distance = np.log(self.levels) - place[..., None]
        return np.maximum(self.shape.share(self.shape.z(percent) - slope[..., None] * distance), 1e-200)

    def _loss(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With the best top."""
        if not self.is_binomial:
            top = shares @ self.sums / (shares**2 @ self.sizes)
            return np.maximum(self.squares - top * (shares @ self.sums), 0), top
        top, lost = np.full(shares.shape[:-1], 0.5), self.sizes - self.sums
        for halving in range(2, 26):
            is_too_high = self.sums.sum() / top < (shares / (1 - top[..., None] * shares)) @ lost
            top += np.where(is_too_high, -1, 1) * 0.5**halving
        p = top[..., None] * shares
        return -(np.log(p) @ self.sums + np.log1p(-p) @ lost), top

    def _profile(self, places: np.ndarray, percent: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Loss, top and slope at each place. The slope is sought on ever finer grids."""
        centre, width, rows = (
            np.full(len(places), np.log(FLATTEST * STEEPEST) / 2),
            np.log(STEEPEST / FLATTEST) / 2,
            np.arange(len(places)),
        )
        for _ in range(4):
            slopes = np.exp(centre[:, None] + width * np.linspace(-1, 1, 21)).clip(FLATTEST, STEEPEST)
            losses, tops = self._loss(self._shares(places[:, None], slopes, percent))
            best = losses.argmin(axis=1)
            centre, width = np.log(slopes[rows, best]), width / 10
        return losses[rows, best], tops[rows, best], slopes[rows, best]

    def _lowest(self, percent: float) -> float:
        places = np.union1d(self.grid, np.log(self.levels[1:]))
        for _ in range(5):
            best = int(self._profile(places, percent)[0].argmin())
            found, places = (
                places[best],
                np.linspace(places[max(best - 1, 0)], places[min(best + 1, len(places) - 1)], 17),
            )
        return float(found)

    @property
    def is_a_step(self) -> bool:
        return self.curve.slope > self.shape.step_from

    @property
    def aic(self) -> float:
        """Akaike's criterion. Least squares has the variance as a fourth parameter."""
        values, sizes = self._vessels
        if sizes is None:
            return float(len(values) * (np.log(2 * np.pi * max(self.loss, 1e-300) / len(values)) + 1) + 8)
        ways = special.gammaln(sizes + 1) - special.gammaln(values + 1) - special.gammaln(sizes - values + 1)
        return float(2 * (self.loss - ways.sum()) + 6)

    def lack_of_fit(self) -> float | None:
        """The p that the treatments' means lie so far from the curve. None if it can pass through all of them."""
        (values, sizes), means = self._vessels, self.sums / self.sizes
        df, within_df = len(self.levels) - 3, len(values) - len(self.levels)
        if df < 1:
            return None
        if sizes is None:
            within = ((values - means[self._group]) ** 2).sum()
            if not within_df or within <= 1e-12 * self.squares:
                return None
            return float(special.fdtrc(df, within_df, max(self.loss - within, 0) / df / (within / within_df)))
        p = np.clip(
            self.curve.top * self._shares(np.log(self.curve.EC50), np.array(self.curve.slope), 50), 1e-9, 1 - 1e-9
        )
        squares = (self.sizes * (means - p) ** 2 / (p * (1 - p))).sum()
        levels = [self._group == n for n in range(len(self.levels))]
        within, within_df = scatter_of_counts(Groups([values[own] for own in levels], [sizes[own] for own in levels]))
        if within_df and special.chdtrc(within_df, within) < 0.05:  # vessels that differ explain part of it
            return float(special.fdtrc(df, within_df, squares / df / (within / within_df)))
        return float(special.chdtrc(df, squares))

    def best(self, percent: float) -> float | None:
        """The ECx, unless it or the EC50 lies beyond the search."""
        places = np.log([self.curve.EC(percent), self.curve.EC50])
        is_found = all(self.grid[0] + 1e-3 < place < self.grid[-1] - 1e-3 for place in places)
        return self.curve.EC(percent) if is_found else None

    def estimate(self, percent: float) -> tuple[float | None, float | None, float | None]:
        """The ECx and the ends of its interval. What lies beyond the search is None."""
        best = np.log(self.curve.EC(percent))
        places = np.union1d(self.grid, [np.clip(best, self.grid[0], self.grid[-1]), *np.log(self.levels[1:])])
        inside = np.flatnonzero(self._profile(places, percent)[0] <= self.limit)

        def excess(place: float) -> float:
            return self._profile(np.array([place]), percent)[0][0] - self.limit

        pairs = (
            [places[max(inside[0] - 1, 0) : inside[0] + 1], places[inside[-1] : inside[-1] + 2]]
            if len(inside)
            else [places[:0]] * 2
        )
        low, high = (
            float(np.exp(optimize.brentq(excess, *pair, xtol=1e-6))) if len(pair) == 2 else None for pair in pairs
        )
        return self.best(percent), low, high
