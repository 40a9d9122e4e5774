"""EFSA's three criteria of a fit, and the predictions that they rest on."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import bdtr

from ...inputs.survival.groups import Group, Survival
from ...toxicants import guts
from .model import Fitted, trial_of

MOST_NRMSE, LEAST_PPC, MOST_SPPE = 50, 50, 50
CURVE_POINTS, CURVE_SETS = 48, 300


def _survival(fitted: Fitted, groups: Sequence[Group], h_b: float | None, sets: int | None = None) -> np.ndarray:
    """The best, the lowest and the highest for each count. `h_b` replaces the fit's."""
    sample = fitted.sample[:sets].copy()
    sample[:, guts.H_B] = sample[:, guts.H_B] if h_b is None else h_b
    found = guts.survival(trial_of(fitted.name, groups), sample)
    return np.array([found[0], found.min(axis=0), found.max(axis=0)])


def normalised_error(observed: np.ndarray, predicted: np.ndarray) -> float | None:
    """NRMSE, in %."""
    mean = observed.mean()
    return float(100 * np.sqrt(np.mean((observed - predicted) ** 2)) / mean) if mean else None


def within_limits(counts: np.ndarray, animals: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Whether each count lies between the 2.5% binomial quantile at the chance `low` and the 97.5% at `high`."""
    animals = animals.round().astype(int)
    is_not_above = (counts == 0) | (bdtr(np.maximum(counts - 1, 0), animals, high) < 0.975)
    return (bdtr(counts, animals, low) >= 0.025) & is_not_above


def of(fitted: Fitted, test: Survival, h_b: float | None) -> dict[str, Any]:
    best, low, high = _survival(fitted, test.groups, h_b)
    return judged(test, best, low, high, float(fitted.sample[0, guts.H_B]) if h_b is None else h_b)


def judged(test: Survival, best: np.ndarray, low: np.ndarray, high: np.ndarray, h_b: float) -> dict[str, Any]:
    """From the predicted survival at each count."""
    groups = test.groups
    alive, later = (
        np.concatenate([group.alive for group in groups]),
        np.concatenate([group.counted > 0 for group in groups]),
    )
    start = np.concatenate([np.full(len(group.alive), int(group.alive[0])) for group in groups])
    nrmse, is_within = normalised_error(alive[later], (start * best)[later]), within_limits(alive, start, low, high)
    lasts = np.cumsum([len(group.alive) for group in groups]) - 1
    sppe = {group.name: float(100 * (alive[n] / start[n] - best[n])) for group, n in zip(groups, lasts, strict=True)}
    ppc = float(100 * is_within[later].mean())
    passed = nrmse is not None and nrmse < MOST_NRMSE and ppc >= LEAST_PPC and max(map(abs, sppe.values())) <= MOST_SPPE
    return {"file": test.name, "h_b": h_b, "nrmse": nrmse, "ppc": ppc, "sppe": sppe, "passed": bool(passed)}


def curve_days(group: Group) -> np.ndarray:
    return np.union1d(np.linspace(0, group.counted[-1], CURVE_POINTS + 1).round(6)[:-1], group.counted)


def curves(fitted: Fitted, test: Survival, h_b: float | None) -> Iterator[dict[str, Any]]:
    """Survival over time in each group, with its range over the first sets of the sample."""
    for group in test.groups:
        days = curve_days(group)
        rows = _survival(fitted, [group._replace(counted=days, alive=0 * days)], h_b, CURVE_SETS).round(5)
        for day, (best, low, high) in zip(days.tolist(), rows.T.tolist(), strict=True):
            yield {"group": group.name, "model": fitted.name, "day": day, "survival": best, "low": low, "high": high}
