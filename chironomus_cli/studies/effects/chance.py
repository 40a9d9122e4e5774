"""How far two sets of runs differ by chance alone, measured on controls with other random numbers.

A run and its control share their random numbers, but in a population that breeds they drift apart once a single
animal fares otherwise. In the end they differ as much as two unrelated controls do.
"""

import math

import numpy as np
from scipy.special import stdtrit

WEEK = 7  # days over which abundance is averaged
FEWEST_CONTROLS, MOST_FURTHER_CONTROLS = 20, 40
SPLITS = 400
FLOOR = 0.02  # of the mean abundance; it is added before the logarithm, so that a few animals more or less weigh little
UNRELATED_PAIRS = 3
FALSE_DIPS = 0.015  # the share of comparisons between controls in which some day's dip would count
FALSE_FALLS = 0.002  # the same for a single number; there are many, over the endpoints and factors


def controls_needed(runs: int) -> int:
    return max(runs + min(runs, MOST_FURTHER_CONTROLS), FEWEST_CONTROLS)


def by_week(by_day: np.ndarray) -> np.ndarray:
    """The mean of the week around each day, which is the last axis. At the ends the week is shorter."""
    days = by_day.shape[-1]
    padded = np.pad(by_day, [(0, 0)] * (by_day.ndim - 1) + [(WEEK // 2, WEEK // 2)])
    counts = np.convolve(np.ones(days), np.ones(WEEK))[WEEK // 2 : WEEK // 2 + days]
    return sum(padded[..., n : n + days] for n in range(WEEK)) / counts


class Dips:
    """How far a mean of exposed runs can lie below that of their controls by chance, on any of many days.

    The means are compared as logarithms, so that a crash stands out however much the controls vary. The limit is a
    day's standard error times a multiple, which is found by letting some of the controls play the exposed runs.
    """

    def __init__(self, controls: np.ndarray, runs: int) -> None:
        """`controls` are [control, day]."""
        self._floor = FLOOR * controls.mean() if controls.size else 0.0
        self._are_all_alive, self._multiple = (controls > 0).all(axis=0), 0.0
        self._unrelated = np.zeros(controls.shape[1])  # the variance of the difference between two controls
        if len(controls) < 2 or not self._floor:
            return
        size, random, multiples = min(runs, len(controls) // 2), np.random.default_rng(0), []
        self._unrelated = 2 * self._relative(controls).var(axis=0, ddof=1)
        for _ in range(SPLITS):
            playing, others = np.split(random.permutation(len(controls)), [size])
            partners = others[:size]
            unrelated = 2 * self._relative(controls[others]).var(axis=0, ddof=len(others) > 1)
            error = _error(self._relative(controls[partners]) - self._relative(controls[playing]), unrelated)
            means = [controls[each].mean(axis=0) + self._floor for each in (partners, playing)]
            multiples.append((np.log(means[0] / means[1])[error > 1e-9] / error[error > 1e-9]).max(initial=0.0))
        self._multiple = float(np.quantile(multiples, 1 - FALSE_DIPS))

    def _relative(self, runs: np.ndarray) -> np.ndarray:
        """As shares of each day's mean. Their spread gives the error of that mean's logarithm, even if a run is 0."""
        return (runs + self._floor) / (runs.mean(axis=0) + self._floor)

    def by_chance(self, controls: np.ndarray, exposed: np.ndarray) -> np.ndarray:
        """For each day of these pairs, as a share of the control. Runs that never part leave nothing to chance."""
        if not self._multiple or np.array_equal(controls, exposed):
            return np.zeros(controls.shape[1])
        error = _error(self._relative(controls) - self._relative(exposed), self._unrelated)
        mean = controls.mean(axis=0)
        share = (mean + self._floor) / mean * -np.expm1(-self._multiple * error)
        has_died_out = ~exposed.any(axis=0) & self._are_all_alive
        return np.minimum(share, np.where(has_died_out, 0.99, 1.0))


def _error(differences: np.ndarray, unrelated: np.ndarray) -> np.ndarray:
    """Of the mean over pairs. Few pairs may agree by accident, so some that have drifted fully apart are added."""
    pairs = len(differences)
    variance = (pairs * differences.var(axis=0) + UNRELATED_PAIRS * unrelated) / (pairs - 1 + UNRELATED_PAIRS)
    return np.sqrt(np.minimum(variance, unrelated) / pairs)


def fall_by_chance(controls: np.ndarray, differences: np.ndarray) -> float:
    """How far the mean of the paired `differences` can be from 0 by chance: by their own spread, or the controls'."""
    controls, runs = controls[~np.isnan(controls)], len(differences)
    if len(controls) < 2 or not differences.any():
        return 0.0
    limits = [stdtrit(len(controls) - 1, 1 - FALSE_FALLS) * controls.std(ddof=1) * math.sqrt(2 / runs)]
    if runs > 3:
        limits.append(stdtrit(runs - 1, 1 - FALSE_FALLS) * differences.std(ddof=1) / math.sqrt(runs))
    return float(min(limits))
