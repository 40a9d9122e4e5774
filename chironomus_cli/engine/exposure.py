"""Prepares a run's exposure: the damage of an individual that is there from the start.

The damage equation is linear, so any other individual has that damage less a `lag`, which began as the full damage on
the day its egg was laid and fades at the rate k_d. The engine keeps only that lag.
"""

import numpy as np

from ..config.scenario import Scenario
from ..deb import damage, effects
from .state import POINT

FEWEST_POINTS, MOST_POINTS = 12, 96  # a day, beside the profile's own; the engine takes damage as linear between them


def _daily_mean(time: np.ndarray, values: np.ndarray, dawns: np.ndarray) -> np.ndarray:
    return np.add.reduceat(np.diff(time) * (values[:-1] + values[1:]) / 2, dawns[:-1])


def _follow(time: np.ndarray, C: np.ndarray, rates: np.ndarray, summary: np.ndarray, offset: int) -> np.ndarray:
    """Fill the days' DAMAGE records for daily values of k_d. Returns the points, which will start at `offset`."""
    days = len(rates)
    per_day = int(np.clip(8 * rates.max(), FEWEST_POINTS, MOST_POINTS))
    time, C = damage.with_points(time, C, np.arange(days * per_day + 1) / per_day)
    time, _, D, _ = damage.course(time, C, rates[np.minimum(time[:-1].astype(int), days - 1)])
    dawns, day = np.searchsorted(time, np.arange(days + 1)), np.maximum(np.ceil(time).astype(int) - 1, 0)
    dawns[-1] = len(time) - 1
    points = np.zeros(len(time), POINT)
    points["time"], points["damage"], points["fading"] = time, D, np.exp(-rates[day] * (time - day))
    summary["first"], summary["last"] = dawns[:-1] + offset, dawns[1:] + offset
    summary["least"] = np.minimum(np.minimum.reduceat(D, dawns[:-1]), D[dawns[1:]])
    summary["most"] = np.maximum(np.maximum.reduceat(D, dawns[:-1]), D[dawns[1:]])
    summary["mean"], summary["rate"] = _daily_mean(time, D, dawns), rates
    summary["fading"], summary["mean_fading"] = np.exp(-rates), -np.expm1(-rates) / rates
    return points


def prepare(scenario: Scenario, days: np.ndarray) -> np.ndarray:
    """Fill in the exposure of the DAY records, and lower their food. Returns `World.points`."""
    toxicant, points, run = scenario.toxicant, [np.zeros(0, POINT)], days[1:-1]
    if toxicant is None or scenario.exposure is None:
        return points[0]
    time, C = scenario.exposure.for_run(toxicant, len(run))
    fine, C_fine = damage.with_points(time, C, np.arange(len(run) * FEWEST_POINTS + 1) / FEWEST_POINTS)
    dawns = np.searchsorted(fine, np.arange(len(run) + 1))
    days["concentration"][:-1] = np.r_[C[0], _daily_mean(fine, C_fine, dawns)]
    if "food" in toxicant.acting:
        run["food"] *= np.maximum(1 - _daily_mean(fine, 1 - effects.food_left(toxicant, C_fine), dawns), 0)
    if {"survival", "sublethal"} & set(toxicant.acting):
        points.append(
            _follow(
                time, C, effects.damage_rate(toxicant, scenario.species.T_ref, scenario.temperature), run["damage"], 0
            )
        )
    if "hatching" in toxicant.acting:
        points.append(_follow(time, C, np.full(len(run), toxicant.egg_k_d), run["egg_damage"], sum(map(len, points))))
    return np.concatenate(points)
