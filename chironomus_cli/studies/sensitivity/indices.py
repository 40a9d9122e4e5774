"""Sensitivity indices: the samples that each method needs, and its analysis of their results."""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import stats


class Index(NamedTuple):
    """One kind of index, with its 95% interval, for each parameter."""

    name: str
    value: np.ndarray
    low: np.ndarray
    high: np.ndarray


def _problem(size: int) -> dict[str, Any]:
    return {"num_vars": size, "names": [f"x{n}" for n in range(size)], "bounds": [[0.0, 1.0]] * size}


def _small(seed: int) -> int:
    """SALib takes the seed 0 for none."""
    return seed % (2**31 - 1) + 1


def group_size(method: str, size: int) -> int:
    """Points that belong together: a trajectory of Morris, or a base point of Sobol with its cross samples."""
    return {"lhs": 1, "morris": size + 1, "sobol": size + 2}[method]


def design(method: str, size: int, samples: int, seed: int) -> np.ndarray:
    """Points of the unit cube, in `samples` groups."""
    if method == "lhs":
        return stats.qmc.LatinHypercube(size, rng=seed).random(samples)
    from SALib.sample import morris, sobol

    if method == "morris":
        return morris.sample(_problem(size), samples, seed=_small(seed))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about powers of two, of which the command tells
        return sobol.sample(_problem(size), samples, calc_second_order=False, seed=_small(seed))


def _partial_rank_correlation(points: np.ndarray, results: np.ndarray) -> Index:
    """The correlation of what is left of two rank orders once the other parameters are regressed out."""
    ranks, count, size = stats.rankdata(np.column_stack([points, results]), axis=0), *points.shape
    found = np.zeros(size)
    for n in range(size):
        others, pair = np.column_stack([np.ones(count), np.delete(ranks, [n, size], axis=1)]), ranks[:, [n, size]]
        rest = pair - others @ np.linalg.lstsq(others, pair)[0]
        found[n] = np.corrcoef(rest.T)[0, 1] if rest.std(axis=0).min() > 1e-6 else 0.0
    centre, half = np.arctanh(np.clip(found, -1 + 1e-12, 1 - 1e-12)), stats.norm.ppf(0.975) / np.sqrt(count - size - 2)
    return Index("PRCC", found, np.tanh(centre - half), np.tanh(centre + half))  # Fisher's z


def usable(method: str, size: int, results: np.ndarray) -> np.ndarray:
    """Which points count: a group with a missing result is left out whole."""
    width = group_size(method, size)
    return np.repeat(np.isfinite(results).reshape(-1, width).all(axis=1), width)


def fewest_samples(method: str, size: int) -> int:
    return size + 3 if method == "lhs" else 2


def analyse(method: str, points: np.ndarray, results: np.ndarray, seed: int) -> Iterator[Index]:
    """Nothing if too few results are left, or if they do not vary."""
    size = points.shape[1]
    rows = usable(method, size, results)
    points, results = points[rows], results[rows]
    if len(results) < fewest_samples(method, size) * group_size(method, size) or np.ptp(results) == 0:
        return
    if method == "lhs":
        yield _partial_rank_correlation(points, results)
        return
    from SALib.analyze import morris, sobol

    if method == "morris":
        found, names = (
            morris.analyze(_problem(size), points, results, num_resamples=1000, seed=_small(seed)),
            ["mu_star", "mu", "sigma"],
        )
    else:
        found, names = (
            sobol.analyze(_problem(size), results, False, num_resamples=1000, seed=_small(seed)),
            ["ST", "S1"],
        )
    for name in names:
        value, half = np.asarray(found[name], float), np.asarray(found.get(f"{name}_conf", np.nan), float)
        yield Index(name, value, value - half, value + half)
