"""One GUTS model fitted to groups: its bounds, its background, and what follows from its region."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...inputs.survival.groups import Group
from ...numerics.arithmetic import exp, log, total
from ...toxicants import guts
from ...toxicants.guts import H_B, LN_39, Trial
from .region import Region, far_apart
from .survey import GutsExplorer

SAMPLE_SIZE, DIGITS = 1000, 10
LEAST_BACKGROUND, MOST_JOINT = 1e-6, 0.07
DAYS, PERCENTS = (1, 2, 3, 4, 7, 14, 21, 28), (10, 20, 50)


def with_interval(values: np.ndarray, lowest: float, highest: float) -> dict[str, Any]:
    """A parameter as fit.json has it, from its values in the sample and its bounds."""
    low, high = float(values.min()), float(values.max())
    at_bound = (["low"] if low <= 1.01 * lowest else []) + (["high"] if high >= 0.99 * highest else [])
    interval = {"low": low, "high": high, "bounds": [lowest, highest], "at_bound": at_bound}
    return {"value": float(values[0])} | (interval if lowest < highest else dict.fromkeys(interval) | {"at_bound": []})


class Fitted(NamedTuple):
    name: str
    bounds: np.ndarray  # [parameter, low and high]
    region: Region
    sample: np.ndarray  # rows of the four parameters and minus the log-likelihood; the best is first
    lcx: list[dict[str, float]]

    @property
    def names(self) -> list[str]:
        return ["k_d", "m_w", "F_s" if self.name == "IT" else "b_w", "h_b"]

    @property
    def aic(self) -> float:
        return float(2 * self.sample[0, -1] + 2 * len(self.region.profiles))

    def parameters(self) -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = {}
        for name, values, (lowest, highest) in zip(self.names, self.sample.T, self.bounds.tolist(), strict=False):
            found[name] = with_interval(values, lowest, highest)
        if spread := found.get("F_s"):
            found["beta"] = {
                **{
                    ours: LN_39 / log(spread[theirs])
                    for ours, theirs in (("value",) * 2, ("low", "high"), ("high", "low"))
                },
                "bounds": [LN_39 / log(each) for each in reversed(spread["bounds"])],
                "at_bound": [side for side, other in (("low", "high"), ("high", "low")) if other in spread["at_bound"]],
            }
        return found


def trial_of(name: str, groups: Sequence[Group]) -> Trial:
    return Trial.of(name == "IT", [(group.times, group.concentrations, group.counted, group.alive) for group in groups])


def background(groups: Sequence[Group]) -> float | None:
    """The hazard that fits the unexposed best; None if there are none. The likelihood's slope in it only rises."""
    controls = sorted((group for group in groups if not group.is_exposed), key=Group.order)
    if not controls:
        return None
    spans, dead = (np.concatenate([side * np.diff(group[n]) for group in controls]) for n, side in ((1, 1), (2, -1)))
    lived = total(np.concatenate([group.alive[1:] for group in controls]) * spans)
    low, high = log(LEAST_BACKGROUND), log(100.0)
    for _ in range(60):
        middle = (low + high) / 2
        is_too_high = lived > total(dead * spans / (exp(exp(middle) * spans) - 1))
        low, high = (low, middle) if is_too_high else (middle, high)
    return float(f"{exp(low):.{DIGITS}g}")


def bounds(name: str, groups: Sequence[Group], h_b: float | None) -> np.ndarray:
    """Those of openGUTS 1.2. Without `h_b` it is fitted too."""
    T, first = max(group.counted[-1] for group in groups), min(group.counted[1] for group in groups)
    C, c = max(group.concentrations.max() for group in groups), min(group.mean for group in groups if group.is_exposed)
    k = min(log(20.0) / 1825, -log(0.95) / T)
    third = (1.05, 20.0) if name == "IT" else (-log(0.9) / (C * T), 547.2 * exp(k * T / 2) / (k * C))
    threshold = c * (1 - exp(-k / 6)), C * (2 if name == "IT" else 0.99)
    rate = k, max(48 * log(20.0), 10 * log(100.0) / first)
    return np.array([rate, threshold, third, (LEAST_BACKGROUND, MOST_JOINT) if h_b is None else (h_b, h_b)])


def plain(rows: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Out of logarithms, with the digits that the files have."""
    values = np.column_stack([np.clip(exp(rows[:, :-1]), *limits.T), rows[:, -1]])
    return np.array([float(f"{each:.{DIGITS}g}") for each in values.ravel().tolist()]).reshape(values.shape)


def _lethal(name: str, sets: np.ndarray, days: Sequence[float]) -> np.ndarray:
    """As [day and percent, set]."""
    found = np.zeros((len(days) * len(PERCENTS), len(sets)))
    for row, (day, percent) in zip(found, ((day, x) for day in days for x in PERCENTS), strict=True):
        guts.lethal_concentrations(name == "IT", np.ascontiguousarray(sets), float(day), percent / 100, row)
    return found


def explorer(name: str, groups: Sequence[Group], h_b: float | None) -> tuple[GutsExplorer, list[float]]:
    """And the backgrounds from which it starts. The groups are sorted, so that their order changes no digit."""
    low, high = log(np.maximum(bounds(name, groups, h_b), 1e-300)).T.copy()
    guesses = [background(groups) or 0.003, 0.03] if h_b is None else [max(h_b, 1e-300)]
    starts = np.clip(log(np.array(guesses)), low[H_B], high[H_B]).tolist()
    return GutsExplorer(trial_of(name, sorted(groups, key=Group.order)), low, high), starts


def fit(name: str, groups: Sequence[Group], h_b: float | None, advance: Callable[[], None] = lambda: None) -> Fitted:
    search, starts = explorer(name, groups, h_b)
    region, limits = search.explore(search.survey(starts), advance), bounds(name, groups, h_b)
    days = sorted({*DAYS, float(max(group.counted[-1] for group in groups))})
    rows = np.vstack([region.best, region.ends, region.edge])
    by_set = _lethal(name, exp(rows[:, :4]), days)
    needed = np.union1d(np.arange(1 + len(region.ends)), np.r_[by_set.argmin(axis=1), by_set.argmax(axis=1)])
    sample = plain(far_apart(np.vstack([rows[needed], rows]), len(needed), SAMPLE_SIZE), limits)
    cases = ((day, x) for day in days for x in PERCENTS)
    lcx = [
        {"day": day, "x": x, "value": float(each[0]), "low": float(each.min()), "high": float(each.max())}
        for (day, x), each in zip(cases, _lethal(name, sample, days), strict=True)
    ]
    return Fitted(name, limits, region, sample, lcx)
