"""Moves on a likelihood that costs a millisecond, made for many points at once.

Descent is by the method of Levenberg and Marquardt, which needs a tenth of the evaluations of a simplex.
"""

from collections.abc import Callable

import numpy as np

from ....numerics.arithmetic import total
from ..region import FINE, NONE, RISE, ROUGH, Effort, Explorer
from .likelihood import Judged

DIFFERENCE = 1e-3  # in a logarithm, for slopes. The solver's single precision would blur a much smaller one
LONGEST_STEP, MOST_STEPS, MOST_TRIES = 1.5, 60, 7
LEAST_GAIN = 1e-4  # in the height; below it the same rounding takes over
NEAR_THE_EDGE = 0.02


def _solved(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """By Gauss and Jordan, for positive definite matrices. A library's solver rounds differently on each processor."""
    rows = np.concatenate([matrices, vectors[:, :, None]], axis=2)
    for n in range(vectors.shape[1]):
        pivot = rows[:, n] / rows[:, n, n, None]
        rows = rows - rows[:, :, n, None] * pivot[:, None]
        rows[:, n] = pivot
    return rows[:, :, -1]


class Descender(Explorer):
    effort = Effort(first_step=0.08, last_step=4e-3, walkers=80, chords=400, profile_points=13, slack=0.05)

    def __init__(self, judge: Callable[[np.ndarray], Judged], low: np.ndarray, high: np.ndarray) -> None:
        """`judge` takes points, which are the logarithms of the parameters."""
        super().__init__(low, high)
        self.judge = judge

    def with_heights(self, points: np.ndarray) -> np.ndarray:
        points = np.clip(points, self.low, self.high)
        return np.column_stack([points, self.judge(points).heights])

    def _quadratic(self, points: np.ndarray, at: Judged, free: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The slope and the curvature of the height. A parameter that presses on its bound gets neither."""
        shifts = np.where(points[:, free] + DIFFERENCE > self.high[free], -DIFFERENCE, DIFFERENCE)
        beside = points[:, None] + shifts[:, :, None] * np.eye(self.size)[free]
        changes = self.judge(beside.reshape(-1, self.size)).residuals.reshape(len(points), len(free), -1)
        jacobian = np.nan_to_num((changes - at.residuals[:, None]) / shifts[:, :, None])
        slopes = total(jacobian * (at.weights * at.residuals)[:, None], 2)
        presses = np.where(slopes > 0, points[:, free] <= self.low[free], points[:, free] >= self.high[free])
        jacobian = jacobian * ~presses[:, :, None]
        return slopes * ~presses, total(jacobian[:, :, None] * (jacobian * at.weights[:, None])[:, None], 3)

    def descend(self, rows: np.ndarray, held: int = NONE, tolerance: float = ROUGH) -> np.ndarray:
        points, free = np.clip(rows[:, :-1], self.low, self.high), [n for n in self.free if n != held]
        at, damping = self.judge(points), np.full(len(rows), 0.1)
        going = np.flatnonzero(np.isfinite(at.heights) & bool(free))
        for _ in range(MOST_STEPS):
            if not len(going):
                break
            slopes, curvatures = self._quadratic(points[going], Judged(*(each[going] for each in at)), free)
            before, trying = at.heights[going], np.arange(len(going))
            for _ in range(MOST_TRIES):
                own = going[trying]
                steps = -_solved(curvatures[trying] + damping[own, None, None] * np.eye(len(free)), slopes[trying])
                steps *= LONGEST_STEP / np.maximum(np.abs(steps).max(axis=1, keepdims=True), LONGEST_STEP)
                tried = points[own]
                tried[:, free] = np.clip(tried[:, free] + steps, self.low[free], self.high[free])
                there = self.judge(tried)
                is_lower = there.heights < at.heights[own]
                for old, new in zip((points, *at), (tried, *there), strict=True):
                    old[own[is_lower]] = new[is_lower]
                damping[own] = np.where(
                    is_lower, np.maximum(damping[own] / 5, 1e-4), np.maximum(damping[own], 0.02) * 8
                )
                may_gain = -total(slopes[trying] * steps, 1) > LEAST_GAIN
                if not len(trying := trying[~is_lower & may_gain]):
                    break
            going = going[before - at.heights[going] > max(20 * tolerance, LEAST_GAIN)]
        return np.column_stack([points, at.heights])

    def settled(self, rows: np.ndarray) -> np.ndarray:
        """With the points of the paths outward from the lowest rows. Such a path often finds a way past a kink."""
        while True:
            lowest = rows[:, -1].min()
            rows = np.vstack([rows, self.outward(rows[rows[:, -1] <= lowest + RISE], lowest + RISE)])
            rows = np.vstack([rows, self.descend(rows[[np.argmin(rows[:, -1])]], NONE, FINE)])
            if rows[:, -1].min() > lowest - self.effort.slack:
                return rows

    def reach_edge(self, rows: np.ndarray, ways: np.ndarray, limit: float, rise: float = RISE) -> np.ndarray:
        """`rise` is how far the limit lies above the lowest point."""
        if not ways.any():
            return self.with_heights(rows[:, :-1])
        points, found = rows[:, :-1], rows.copy()
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.where(ways != 0, (np.where(ways > 0, self.high, self.low) - points) / ways, np.inf)
        longest = room.min(axis=1)
        inside, outside, beyond = np.zeros(len(rows)), np.full(len(rows), np.inf), np.zeros(len(rows))
        going = np.flatnonzero((longest > 0) & (longest < np.inf))
        for turn in range(12):
            if not len(going):
                break
            # The root of the rise is about linear along a way. Every third turn halves, in case it is not.
            near, far = (np.sqrt(np.maximum(each[going] - limit + rise, 0)) for each in (found[:, -1], beyond))
            share = (np.sqrt(rise - NEAR_THE_EDGE / 2) - near) / np.maximum(far - near, 1e-9)
            share = np.clip(share, 0.02, 0.98) if turn % 3 < 2 else 0.5
            further = np.minimum(np.maximum(2.5 * inside[going], 0.7), longest[going])
            lengths = np.where(
                np.isinf(outside[going]),
                further,
                inside[going] + share * (np.minimum(outside[going], longest[going]) - inside[going]),
            )
            tried = self.with_heights(points[going] + lengths[:, None] * ways[going])
            is_inside = tried[:, -1] <= limit
            inside[going[is_inside]], found[going[is_inside]] = lengths[is_inside], tried[is_inside]
            outside[going[~is_inside]], beyond[going[~is_inside]] = lengths[~is_inside], tried[~is_inside, -1]
            is_there = (inside[going] == longest[going]) | (found[going, -1] > limit - NEAR_THE_EDGE)
            going = going[~is_there]
        return found
