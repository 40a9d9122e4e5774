"""Compiled moves on the likelihood of a test. A fit makes thousands, which SciPy's optimisers are too slow for.

A point is the logarithms of a set of parameters. One whose two bounds are equal is fixed.
"""

from typing import Any, NamedTuple

import numpy as np

from ..numerics.arithmetic import exp
from ..numerics.compiled import entry, inline, kernel
from .guts import H_B, K_D, M_W, THIRD, Trial, minus_log_likelihood

SIZE = 4
CENTRE, TRIED, FURTHER, ROWS = range(SIZE + 1, SIZE + 5)  # rows of `Landscape.corners` after the simplex
GOLDEN = 0.3819660112501051


class Landscape(NamedTuple):
    trial: Trial
    low: Any
    high: Any
    corners: Any
    heights: Any

    @classmethod
    def of(cls, trial: Trial, low: np.ndarray, high: np.ndarray) -> "Landscape":
        return cls(trial, low, high, np.zeros((ROWS, SIZE)), np.zeros(SIZE + 1))


@inline
def _within(land: Landscape, point: np.ndarray, n: int) -> float:
    return min(max(point[n], land.low[n]), land.high[n])


@kernel
def _height(land: Landscape, point: np.ndarray) -> float:
    """Beyond a bound it is that at the bound, and a slope that leads back."""
    beyond = 0.0
    for n in range(SIZE):
        beyond += abs(point[n] - _within(land, point, n))
    k_d, m_w = exp(_within(land, point, K_D)), exp(_within(land, point, M_W))
    third, h_b = exp(_within(land, point, THIRD)), exp(_within(land, point, H_B))
    return minus_log_likelihood(land.trial, k_d, m_w, third, h_b) + beyond


@kernel
def _between(target: np.ndarray, start: np.ndarray, end: np.ndarray, share: float) -> None:
    for n in range(SIZE):
        target[n] = start[n] + share * (end[n] - start[n])


@inline
def _try(land: Landscape, row: int, worst: int, share: float) -> float:
    _between(land.corners[row], land.corners[CENTRE], land.corners[worst], share)
    return _height(land, land.corners[row])


@kernel
def _simplex(land: Landscape, point: np.ndarray, held: int, step: float, tolerance: float) -> float:
    """The method of Nelder and Mead. It moves the point, but for its parameter `held`."""
    corners, heights, count, best = land.corners, land.heights, 1, 0
    _between(corners[0], point, point, 0.0)
    for n in range(SIZE):
        if n != held and land.low[n] < land.high[n]:
            _between(corners[count], point, point, 0.0)
            corners[count, n] += step if point[n] + step < land.high[n] else -step
            count += 1
    for n in range(count):
        heights[n] = _height(land, corners[n])
    for _ in range(1000):
        best = worst = 0
        for n in range(count):
            best, worst = n if heights[n] < heights[best] else best, n if heights[n] > heights[worst] else worst
        if heights[worst] - heights[best] < tolerance:
            break
        second, taken = heights[best], 0
        for n in range(count):
            if n != worst:
                second, taken = max(second, heights[n]), taken + 1
                _between(corners[CENTRE], corners[CENTRE if taken > 1 else n], corners[n], 1.0 / taken)
        row, height = TRIED, _try(land, TRIED, worst, -1.0)
        if height < heights[best] or height >= second:
            other = _try(land, FURTHER, worst, -2.0 if height < second else -0.5 if height < heights[worst] else 0.5)
            row, height = (FURTHER, other) if other < height else (row, height)
        if height < heights[worst]:
            _between(corners[worst], corners[row], corners[row], 0.0)
            heights[worst] = height
            continue
        for n in range(count):
            _between(corners[n], corners[best], corners[n], 0.5)
            heights[n] = _height(land, corners[n])
    for n in range(SIZE):
        point[n] = _within(land, corners[best], n)
    return _height(land, point)


@entry()
def descend(land: Landscape, points: np.ndarray, held: int, tolerance: float, heights: np.ndarray) -> None:
    """Moves each point to a minimum. A simplex can stall on a kink, so it starts again until that gains nothing."""
    for row in range(len(points)):
        heights[row] = np.inf
        for attempt in range(30):
            before, heights[row] = (
                heights[row],
                _simplex(land, points[row], held, 0.03 if attempt % 2 else 0.2, tolerance),
            )
            if before - heights[row] < 10.0 * tolerance:
                break


@entry()
def scan(land: Landscape, points: np.ndarray, heights: np.ndarray) -> None:
    """Gives each point its best third parameter, roughly, by golden sections."""
    for row in range(len(points)):
        point, near, far = points[row], land.low[THIRD], land.high[THIRD]
        point[THIRD] = best = near + GOLDEN * (far - near)
        heights[row] = _height(land, point)
        for _ in range(12):
            point[THIRD] = best + GOLDEN * (far - best)
            height = _height(land, point)
            if height < heights[row]:
                near, best, heights[row] = best, point[THIRD], height
            else:
                near, far = point[THIRD], near
        point[THIRD] = best


@entry()
def reach_edge(land: Landscape, points: np.ndarray, ways: np.ndarray, limit: float, heights: np.ndarray) -> None:
    """Moves each point along its way until it meets the limit, or a bound. With no way it only finds the height."""
    tried = land.corners[TRIED]
    for row in range(len(points)):
        point, way, longest = points[row], ways[row], np.inf
        for n in range(SIZE):
            if way[n] != 0.0:
                longest = min(longest, ((land.high[n] if way[n] > 0.0 else land.low[n]) - point[n]) / way[n])
        inside, outside, heights[row] = 0.0, np.inf, _height(land, point)
        for _ in range(40 if 0.0 < longest < np.inf else 0):
            length = min(max(2.0 * inside, 1.0), longest) if outside == np.inf else 0.5 * (inside + outside)
            for n in range(SIZE):
                tried[n] = point[n] + length * way[n]
            height = _height(land, tried)
            if height <= limit:
                inside, heights[row] = length, height
            else:
                outside = length
            if inside == longest or heights[row] > limit - 0.002 and inside > 0.0:
                break
        for n in range(SIZE):
            point[n] = min(max(point[n] + inside * way[n], land.low[n]), land.high[n])
