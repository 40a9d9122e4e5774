"""Confidence intervals of fitted parameters, from the model linearised at the optimum."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from . import bootstrap
from .objective import Objective

STEP = 0.05  # wide, because counts of individuals change in jumps
FINE_STEP = 1e-4  # for a model without chance, which is smooth, and may be far from linear over STEP
TOO_CORRELATED = 0.95
WIDENINGS, WIDEST_STEP = 3, 0.25


def steps(objective: Objective, point: np.ndarray) -> np.ndarray:
    """Along the axes of the unit cube, over which to take a slope."""
    relative = np.where(objective.logarithmic, 1.0, np.maximum(np.abs(objective.values(point)), 0.1 * objective.span))
    return np.minimum((STEP if objective.inputs.model.is_random else FINE_STEP) * relative / objective.span, 0.25)


def _jacobian(point: np.ndarray, centre: np.ndarray, simulate: Callable[..., Any], widths: np.ndarray) -> np.ndarray:
    """Slopes of the simulated values along the axes of the unit cube, over these widths to each side."""
    columns = []
    for axis, step in zip(np.eye(len(point)), widths, strict=True):
        sides = []
        for side in (np.clip(point - step * axis, 0, 1), np.clip(point + step * axis, 0, 1)):
            simulated = simulate(side)
            sides.append((point, centre) if isinstance(simulated, str) else (side, simulated))
        columns.append((sides[1][1] - sides[0][1]) / ((sides[1][0] - sides[0][0]) @ axis or 1.0))
    return np.column_stack(columns)


def _inflation(objective: Objective, residuals: np.ndarray) -> float:
    """How much the correlation of residuals from one observation day to the next widens a variance."""
    o = objective.observed
    keys = np.column_stack([o.treatment, np.unique(o.variable, return_inverse=True)[1], o.day])
    distinct, group = np.unique(keys, axis=0, return_inverse=True)
    means = np.bincount(group.ravel(), residuals) / np.bincount(group.ravel())
    follows = (distinct[1:, :2] == distinct[:-1, :2]).all(axis=1)
    rho = np.clip((means[1:] * means[:-1])[follows].sum() / ((means**2).sum() or 1.0), 0, 0.95)
    return float((1 + rho) / (1 - rho))


def variances(
    slopes: np.ndarray, residuals: np.ndarray, clusters: np.ndarray, inflation: float
) -> tuple[np.ndarray, np.ndarray]:
    """The unscaled covariance, and half the width of each 95% interval.

    The points of a cumulative curve are far from independent. The interval is the wider of two that allow for it:
    the usual one widened by `inflation`, and, with enough treatments, the sandwich estimate over them.
    """
    count, size = slopes.shape
    information = slopes.T @ slopes
    inverse = np.linalg.inv(information + np.diag(1e-10 * np.diag(information) + 1e-100))
    if count <= size:
        return inverse, np.full(size, np.inf)
    half = special.stdtrit(count - size, 0.975) * np.sqrt(
        np.diag(inverse) * inflation * (residuals @ residuals) / (count - size)
    )
    scores = np.array([residuals[clusters == each] @ slopes[clusters == each] for each in np.unique(clusters)])
    if (groups := len(scores)) >= size + 3:
        sandwich = ((scores @ inverse) ** 2).sum(axis=0) * groups / (groups - size)
        half = np.maximum(half, special.stdtrit(groups - size, 0.975) * np.sqrt(sandwich))
    return inverse, half


def _by_point(slopes: np.ndarray, residuals: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    """Half the intervals where each point has a variance of its own, as when errors grow with the value (HC3)."""
    leverage = np.minimum(((slopes @ inverse) * slopes).sum(axis=1), 0.99)
    pulls = (slopes * (residuals / (1 - leverage))[:, None]) @ inverse
    return special.stdtrit(max(len(slopes) - len(inverse), 1), 0.975) * np.sqrt((pulls**2).sum(axis=0))


def _half_widths(
    objective: Objective, unweighted: np.ndarray, simulated: np.ndarray, vessels: Mapping[int, np.ndarray], runs: int
) -> tuple[np.ndarray, np.ndarray]:
    """The unscaled covariance and half of each interval, for these slopes."""
    root, used, treatment_of = np.sqrt(objective.weights), objective.weights > 0, objective.observed.treatment
    slopes, residuals = unweighted * root[:, None], (objective.observed.value - simulated) * root
    inverse, half = variances(slopes[used], residuals[used], treatment_of[used], _inflation(objective, residuals))
    if not objective.inputs.model.is_random:
        half = np.maximum(half, _by_point(slopes[used], residuals[used], inverse))
    if vessels and min(map(len, vessels.values())) > 1:
        parts = [
            (objective.parts[n], unweighted[treatment_of == n], own, objective.treatments[n].weight)
            for n, own in vessels.items()
        ]
        half = np.maximum(half, bootstrap.half_widths(inverse, parts, runs))
    return inverse, half


def _error_of_search(
    objective: Objective, slopes: np.ndarray, inverse: np.ndarray, vessels: Mapping[int, np.ndarray]
) -> np.ndarray:
    """The step from the optimum to where the mean of many runs would fit best. `slopes` are multiplied by the weights.

    A search partly fits the luck of its own few runs, which changes with the parameters.
    """
    residuals = np.zeros(len(slopes))
    for treatment, runs in vessels.items():
        rows = objective.observed.treatment == treatment
        residuals[rows] = objective.observed.value[rows] - runs.mean(axis=0) if len(runs) else 0.0
    return inverse @ (slopes.T @ residuals)


def estimate(
    objective: Objective,
    point: np.ndarray,
    simulated: np.ndarray,
    simulate: Callable[..., Any],
    vessels: Mapping[int, np.ndarray],
    runs: int,
) -> dict[str, Any]:
    """`vessels` has single runs of each treatment at the optimum, if the model has chance.

    Over a short step, the jumps of single animals pass for a slope, and the interval comes out too narrow. So with
    chance each slope is taken again over about the width of its interval.
    """
    names, widths = [each.name for each in objective.fitted], steps(objective, point)
    for _ in range(1 + (WIDENINGS if objective.inputs.model.is_random else 0)):
        unweighted = _jacobian(point, simulated, simulate, widths)
        inverse, half = _half_widths(objective, unweighted, simulated, vessels, runs)
        wanted = np.clip(half, widths, WIDEST_STEP)
        if (wanted < 1.25 * widths).all():
            break
        widths = wanted
    slopes = unweighted * objective.weights[:, None]
    correlation = inverse / np.outer(np.sqrt(np.diag(inverse)), np.sqrt(np.diag(inverse)))
    warnings = []
    for n, name in enumerate(names):
        if not slopes[:, n].any():
            half[n] = np.inf
            warnings.append(f"{name} changes nothing that was observed, so the data cannot identify it")
        elif half[n] > 0.5:
            warnings.append(f"the data hardly identify {name}: its interval spans about all of its range")
        if slopes[:, n].any() and min(point[n], 1 - point[n]) < 0.005:
            warnings.append(f"{name} lies on a bound; widen it with --fit {name}=LOW:HIGH")
        for m in np.flatnonzero(np.abs(correlation[n, :n]) > TOO_CORRELATED):
            warnings.append(f"the data cannot tell {names[m]} and {name} apart (correlation {correlation[n, m]:.3f})")
    step = _error_of_search(objective, slopes, inverse, vessels)
    low, high = (
        objective.values(point + np.minimum(step, 0) - half),
        objective.values(point + np.maximum(step, 0) + half),
    )
    return {
        "confidence_intervals": {name: [low[n], high[n]] for n, name in enumerate(names)},
        "correlation": {name: dict(zip(names, correlation[n].round(4), strict=True)) for n, name in enumerate(names)},
        "warnings": warnings,
    }
