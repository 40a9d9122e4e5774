"""A fitted mode beside one test: the observations by treatment, EFSA's criteria, and the curves."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ....inputs.chronic.series import Kind, Series, Test
from ...laboratory.assumptions import alike_vessels
from ...laboratory.noec import Groups
from ..criteria import LEAST_PPC, MOST_NRMSE, MOST_SPPE, normalised_error, within_limits
from .controls import Controls
from .likelihood import Likelihood
from .modes import FittedMode
from .predictions import Predictor

CURVE_POINTS, CURVE_SETS = 28, 120
Row = dict[str, Any]


def _label(series: Series, has_temperatures: bool) -> str:
    return series.treatment + (f", {series.celsius:g} °C" if has_temperatures and series.celsius is not None else "")


def _replicates(test: Test) -> dict[tuple[Kind, str], list[Series]]:
    """By kind and label. Groups of a survival test share a label if they share their exposure."""
    has_temperatures, found = len({each.celsius for each in test.series}) > 1, dict[tuple[Kind, str], list[Series]]()
    firsts: dict[tuple[Any, ...], Series] = {}
    for each in sorted(
        test.series, key=lambda each: (list(Kind).index(each.kind), each.celsius or 0, each.concentrations.max())
    ):
        name = each.treatment if each.kind != Kind.SURVIVAL else None
        first = firsts.setdefault(
            (each.kind, name, each.times.tobytes(), each.concentrations.tobytes(), each.celsius), each
        )
        found.setdefault((each.kind, _label(first, has_temperatures)), []).append(each)
    return found


def pooled(test: Test) -> list[Series]:
    """A series for each kind and treatment. Counts are summed, emergence is cumulative, and measurements are means."""
    found = []
    for (kind, label), members in _replicates(test).items():
        days, places = np.unique(np.concatenate([each.days for each in members]), return_inverse=True)
        values = np.concatenate([each.values.cumsum() if kind == Kind.EMERGENCE else each.values for each in members])
        animals = np.concatenate([each.animals for each in members])
        sizes = np.bincount(places, animals)
        values = np.bincount(places, values) if kind.is_counted else np.bincount(places, values * animals) / sizes
        found.append(members[0]._replace(treatment=label, days=days, values=values, animals=sizes))
    return found


def vessels_differ(test: Test) -> bool:
    """Whether the shares that emerged differ among replicates more than chance explains, by Pearson's test at 1%."""
    treatments = [members for (kind, _), members in _replicates(test).items() if kind == Kind.EMERGENCE]
    if not treatments:
        return False
    emerged = [np.array([each.values.sum() for each in members]) for members in treatments]
    introduced = [np.array([each.animals[0] for each in members]) for members in treatments]
    check = alike_vessels(Groups(emerged, introduced))
    return check is not None and check[1] < 0.01


def controls_differ(test: Test) -> bool:
    """Whether two kinds of control differ at 1%, in the share that emerged or in its mean day."""
    found = []
    for (kind, _), members in _replicates(test).items():
        if kind == Kind.EMERGENCE and not members[0].is_exposed and members[0].celsius == test.series[0].celsius:
            days = np.concatenate([np.repeat(each.days, each.values.astype(int)) for each in members])
            larvae = int(sum(each.animals[0] for each in members))
            found.append((days, np.arange(larvae) < len(days)))
    return any(
        len(first) > 1 < len(second)
        and abs(first.mean() - second.mean()) > 2.58 * np.sqrt(first.var() / len(first) + second.var() / len(second))
        for one, other in combinations(found, 2)
        for first, second in zip(one, other, strict=True)
    )


class Band(NamedTuple):
    """Predictions for the values of one series."""

    best: np.ndarray
    low: np.ndarray
    high: np.ndarray


def bands(fitted: FittedMode, controls: Controls, series: Sequence[Series]) -> list[Band]:
    predictor = Predictor(fitted.laboratory.with_keys(controls.of_species), series)
    found = predictor.predict(fitted.sets(controls, CURVE_SETS))
    return [Band(found[0, own], found[:, own].min(axis=0), found[:, own].max(axis=0)) for own in predictor.columns]


def deviations(fitted: FittedMode, controls: Controls, series: Sequence[Series]) -> dict[Kind, float]:
    """The standard deviation of a square root, for each kind of measurement that was fitted."""
    likelihood = Likelihood(Predictor(fitted.laboratory, series))
    predicted = likelihood.predictor.predict(fitted.sets(controls, 1))
    return {kind: float(np.sqrt(each.variances(predicted)[0])) for kind, each in likelihood.measured.items()}


def _judged(kind: Kind, series: Sequence[Series], predicted: Sequence[Band], deviation: float | None) -> Row:
    days, values, animals = (
        np.concatenate([getattr(each, name) for each in series]) for name in ("days", "values", "animals")
    )
    best, low, high = map(np.concatenate, zip(*predicted, strict=True))
    counts = (days > 0) | (not kind.has_days)
    if kind in (Kind.EMERGENCE, Kind.YOUNG) and values.any():  # the days before the first are right too easily
        counts &= days >= days[(values > 0) | (best * animals > 0.5)].min()
    sppe, is_within = {}, None
    if kind.is_counted:
        is_within = within_limits(values, animals, np.clip(low, 0, 1), np.clip(high, 0, 1))
        ends = zip(series, predicted, strict=True)
        sppe = {
            each.treatment: float(100 * (each.values[-1] / each.animals[-1] - band.best[-1])) for each, band in ends
        }
    elif deviation is not None:
        margins = 1.96 * deviation / np.sqrt(animals)
        is_within = (np.sqrt(low) - margins <= np.sqrt(values)) & (np.sqrt(values) <= np.sqrt(high) + margins)
    nrmse = (
        normalised_error(values[counts], (best * animals if kind.is_counted else best)[counts])
        if counts.any()
        else None
    )
    ppc = float(100 * is_within[counts].mean()) if is_within is not None and counts.any() else None
    passed = nrmse is not None and nrmse < MOST_NRMSE and (ppc is None or ppc >= LEAST_PPC)
    passed = passed and max(map(abs, sppe.values()), default=0) <= MOST_SPPE
    return {"kind": kind.value, "nrmse": nrmse, "ppc": ppc, "sppe": sppe, "passed": passed}


def of(fitted: FittedMode, controls: Controls, test: Test, deviation: dict[Kind, float]) -> Iterator[Row]:
    """For each kind of data in the test."""
    series = pooled(test)
    predicted = bands(fitted, controls, series)
    for kind in dict.fromkeys(each.kind for each in series):
        own = [n for n, each in enumerate(series) if each.kind == kind]
        yield {"file": test.name} | _judged(
            kind, [series[n] for n in own], [predicted[n] for n in own], deviation.get(kind)
        )


def curves(fitted: FittedMode, controls: Controls, test: Test) -> Iterator[Row]:
    series = pooled(test)
    grid = np.unique(np.linspace(0, max(each.days[-1] for each in series), CURVE_POINTS + 1).round(4))
    dense = [each._replace(days=np.union1d(grid, each.days)) if each.kind.has_days else each for each in series]
    for each, band in zip(dense, bands(fitted, controls, dense), strict=True):
        for day, *found in zip(each.days.tolist(), *(side.tolist() for side in band), strict=True):
            best, low, high = (float(f"{value:.5g}") if value > 1e-9 else 0.0 for value in found)
            when = day if each.kind.has_days else None
            yield {
                "kind": each.kind.value,
                "treatment": each.treatment,
                "day": when,
                "predicted": best,
                "low": low,
                "high": high,
            }
