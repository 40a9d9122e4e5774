"""The second stage of a chronic fit: the toxicant's parameters, for one mode of action."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....config.toxicant import BUDGET_MODES, EGG_MODES
from ....inputs.chronic.series import Kind, Series
from ....inputs.survival.groups import Group
from ....numerics.arithmetic import exp, geometric_steps, log
from ....toxicants import damage
from ....toxicants.guts import LN_39
from .. import model
from ..region import FINE, NONE, RISE, Region, far_apart
from . import edge
from .controls import Controls
from .descent import Descender
from .likelihood import Likelihood
from .predictions import Laboratory, Predictor

RATES, STARTS_AT_A_RATE, DESCENTS_AT_A_RATE = 8, 80, 3
APART = 3.0  # °C; T_A_kd is fitted where the temperatures differ by so much
ARRHENIUS_BOUNDS = 100.0, 40_000.0
UNDATED_DAYS = 28.0  # stands for the length of a test whose values have no days


def told_by(series: Sequence[Series], modes: Sequence[str]) -> tuple[str, ...]:
    """Those of the modes that would show in the exposed series."""
    kinds = {each.kind for each in series if each.is_exposed} - {Kind.SURVIVAL, Kind.SURVIVORS}
    shown = [*(BUDGET_MODES if kinds else ()), *(EGG_MODES if kinds & {Kind.YOUNG, Kind.CLUTCH} else ())]
    return tuple(mode for mode in modes if mode in shown)


def shows_deaths(series: Sequence[Series]) -> bool:
    return any(each.kind.is_counted and each.is_exposed for each in series)


def temperatures_of(laboratory: Laboratory, series: Sequence[Series]) -> list[float]:
    return sorted({float(np.median(laboratory.temperatures(each))) for each in series if each.is_exposed})


def _as_group(series: Series) -> Group:
    """With the days and the exposure from which the bounds of GUTS follow."""
    days = np.union1d(0.0, series.days if series.days.any() else UNDATED_DAYS)
    return Group(series.treatment, days, days, *series.exposure_until(days[-1]))


def bounds_of(laboratory: Laboratory, series: Sequence[Series], is_joint: bool) -> dict[str, tuple[float, float]]:
    """Of the parameters that act."""
    toxicant, groups = laboratory.toxicant, [_as_group(each) for each in series if each.is_exposed]
    rate, threshold, third, background = map(tuple, model.bounds(toxicant.lethal, groups, None).tolist())
    peak = max(group.concentrations.max() for group in groups)
    reach = 20.0 if toxicant.damage_feedbacks or toxicant.threshold_scales_with_length else 1.0  # damage may exceed C
    found = {"k_d": rate}
    if np.ptp(temperatures_of(laboratory, series)) >= APART:
        found["T_A_kd"] = ARRHENIUS_BOUNDS
    if toxicant.lethal != "none":
        found |= {"m_w": (threshold[0], threshold[1] * reach), "F_s" if toxicant.lethal == "IT" else "b_w": third}
    if toxicant.mode_of_action:
        found |= {"c_0": (threshold[0], 0.99 * peak * reach), "c_T": (threshold[0], 1000 * peak * reach)}
    return found | ({"h_b": background} if is_joint else {})


def sets_of(base: np.ndarray, names: Sequence[str], values: np.ndarray) -> np.ndarray:
    """Copies of the one set `base`, each with a row of these values."""
    sets = np.repeat(base, len(values))
    for name, column in zip(names, values.T, strict=False):
        if name in ("b_w", "F_s"):
            sets["strength"] = column if name == "b_w" else LN_39 / log(column)
        else:
            sets[name] = column
    return sets


def _starts(search: Descender, names: Sequence[str], groups: Sequence[Group], rate: float) -> np.ndarray:
    """Random points at one k_d, scaled to the highest damage that the test then reaches."""
    top = max(groups, key=lambda group: group.mean)
    peak, days = damage.course(top.times, top.concentrations, rate).damage.max(), top.times[-1]
    ranges = {
        "k_d": (rate, rate),
        "T_A_kd": (3000, 20_000),
        "m_w": (peak / 100, peak),
        "b_w": (0.3 / (peak * days), 300 / (peak * days)),
        "F_s": (1.2, 10),
        "c_0": (peak / 100, peak),
        "c_T": (peak / 10, peak * 30),
        "h_b": (1e-3, 0.02),
    }
    low, high = log(np.array([ranges[name] for name in names], float)).T
    return search.with_heights(low + (high - low) * search.random.random((STARTS_AT_A_RATE, len(names))))


def _valleys(search: Descender, names: Sequence[str], series: Sequence[Series]) -> np.ndarray:
    groups, rows = [_as_group(each) for each in series if each.is_exposed], []
    for rate in np.unique(np.clip(log(geometric_steps(0.01, 20.0, RATES)), search.low[0], search.high[0])):
        starts = _starts(search, names, groups, exp(rate))
        rows.append(starts[np.argsort(starts[:, -1], kind="stable")[:DESCENTS_AT_A_RATE]])
    minima = search.descend(search.descend(np.vstack(rows), 0, 0.01))
    lowest = search.descend(minima[np.argsort(minima[:, -1], kind="stable")[:4]], NONE, FINE)
    return np.vstack([minima, lowest])


class FittedMode(NamedTuple):
    laboratory: Laboratory  # its toxicant has the best values
    bounds: dict[str, tuple[float, float]]
    region: Region
    sample: np.ndarray  # rows of the parameters and minus the log-likelihood; the best is first
    harmless: float  # minus the log-likelihood with no effect at all

    @property
    def aic(self) -> float:
        return float(2 * self.sample[0, -1] + 2 * len(self.region.profiles))

    @property
    def may_be_harmless(self) -> bool:
        """Whether a substance without any effect lies in the confidence region."""
        return bool(self.harmless <= self.sample[0, -1] + RISE)

    def parameters(self) -> dict[str, dict[str, Any]]:
        columns = zip(self.bounds.items(), self.sample.T, strict=False)
        return {name: model.with_interval(values, *bounds) for (name, bounds), values in columns}

    def sets(self, controls: Controls, count: int) -> np.ndarray:
        """The first of the sample, with the food level, the spread and the background of these controls."""
        return sets_of(controls.as_set(self.laboratory), list(self.bounds), self.sample[:count])


def _search(
    laboratory: Laboratory, series: Sequence[Series], controls: Controls, bounds: dict[str, tuple[float, float]]
) -> Descender:
    names, (low, high) = list(bounds), log(np.maximum(list(bounds.values()), 1e-300)).T
    likelihood, base = Likelihood(Predictor(laboratory, series)), controls.as_set(laboratory)
    return Descender(lambda points: likelihood.of(sets_of(base, names, exp(points))), low, high)


def survey(
    laboratory: Laboratory, series: Sequence[Series], controls: Controls, bounds: dict[str, tuple[float, float]]
) -> tuple[Descender, np.ndarray]:
    """The search, and the lowest points that it has found. A parameter whose two bounds are equal is fixed."""
    search = _search(laboratory, series, controls, bounds)
    return search, _valleys(search, list(bounds), series)


def fit(
    laboratory: Laboratory,
    series: Sequence[Series],
    controls: Controls,
    bounds: dict[str, tuple[float, float]],
    advance: Callable[[], None] = lambda: None,
) -> FittedMode:
    names, limits = list(bounds), np.array(list(bounds.values()), float)
    search, rows = survey(laboratory, series, controls, bounds)
    region = search.explore(search.settled(rows), advance)
    others = [controls._replace(values=values) for values in controls.others]
    searches = [_search(laboratory.with_keys(each.of_species), series, each, bounds) for each in others]
    rows = np.vstack([region.ends, edge.further_out(search, names, region.best, region.edge), region.edge])
    rows = np.vstack([region.best, region.ends, edge.with_other_controls(search, searches, region.best, rows)])
    rows[:, -1] = np.maximum(rows[:, -1], region.best[-1])  # they differ by no more than the slack
    sample = model.plain(far_apart(rows, 1, len(rows)), limits)
    best: dict[str, Any] = {
        name: value for name, value in zip(names, sample[0].tolist(), strict=False) if name != "h_b"
    }
    unexposed = controls.as_set(laboratory)
    unexposed["factor"], unexposed["h_b"] = 0.0, sample[0, names.index("h_b")] if "h_b" in names else unexposed["h_b"]
    harmless = float(Likelihood(Predictor(laboratory, series)).of(unexposed).heights[0])
    return FittedMode(
        replace(laboratory, toxicant=replace(laboratory.toxicant, **best)), bounds, region, sample, harmless
    )
