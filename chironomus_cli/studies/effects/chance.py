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


def dips_by_chance(controls: np.ndarray, runs: int) -> np.ndarray:
    """From [control, day]: for each day, how far a mean of so many runs can lie below another by chance.

    The limit holds for all days at once. It is the day's standard error times a multiple that is found by letting
    some of the controls play the exposed runs.
    """
    count, days = controls.shape
    if count < 2 or not days:
        return np.zeros(days)
    size, random, multiples = min(runs, count // 2), np.random.default_rng(0), []
    for _ in range(SPLITS):
        playing, others = np.split(controls[random.permutation(count)], [size])
        error = others.std(axis=0, ddof=1) * math.sqrt(2 / size)
        dips = others[:size].mean(axis=0) - playing.mean(axis=0)
        varies = error > 1e-9 * others.mean(axis=0)
        multiples.append((dips[varies] / error[varies]).max(initial=0.0))
    return np.quantile(multiples, 1 - FALSE_DIPS) * controls.std(axis=0, ddof=1) * math.sqrt(2 / runs)


def fall_by_chance(controls: np.ndarray, differences: np.ndarray) -> float:
    """How far the mean of the paired `differences` can be from 0 by chance: by their own spread, or the controls'."""
    controls, runs = controls[~np.isnan(controls)], len(differences)
    if len(controls) < 2:
        return 0.0
    limits = [stdtrit(len(controls) - 1, 1 - FALSE_FALLS) * controls.std(ddof=1) * math.sqrt(2 / runs)]
    if runs > 3:
        limits.append(stdtrit(runs - 1, 1 - FALSE_FALLS) * differences.std(ddof=1) / math.sqrt(runs))
    return float(min(limits))
