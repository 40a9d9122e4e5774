"""Tests for the highest concentration without an effect. All are one-sided at 5%, for a fall.

Each takes the vessels by group, the control first, and gives for each other group its statistic and whether it is
significant. Cochran-Armitage and Williams step down from the top, and stop at the first group that is not.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import optimize, special

LEVEL = 0.05
Groups = Sequence[np.ndarray]
Verdicts = list[tuple[float, bool]]


def _stepped_down(statistics: Sequence[float], passes: Sequence[bool]) -> Verdicts:
    return [(float(statistic), all(passes[n:])) for n, statistic in enumerate(statistics)]


def cochran_armitage(emerged: Groups, introduced: Groups) -> Verdicts:
    """On ranks, without continuity correction."""
    found, sizes, z = np.array([each.sum() for each in emerged]), np.array([each.sum() for each in introduced]), []
    for count in range(2, len(found) + 1):
        y, n = found[:count], sizes[:count]
        p, ranks = y.sum() / n.sum(), np.arange(count) - np.arange(count) @ n / n.sum()
        z.append(ranks @ y / np.sqrt(p * (1 - p) * (n @ ranks**2)) if 0 < p < 1 else 0.0)
    return _stepped_down(z, [each < special.ndtri(LEVEL) for each in z])


def vessels_differ(emerged: Groups, introduced: Groups) -> bool:
    """More than chance allows within their groups, by Pearson's χ²."""
    squares, df = 0.0, 0
    for y, n in zip(emerged, introduced, strict=True):
        if 0 < (p := y.sum() / n.sum()) < 1:
            squares, df = squares + ((y - n * p) ** 2 / (n * p * (1 - p))).sum(), df + len(y) - 1
    return bool(df and special.chdtrc(df, squares) < LEVEL)


@lru_cache(maxsize=1024)
def williams_limit(sizes: tuple[int, ...], df: int) -> float:
    """For the last of groups with these sizes. It is computed, as the tables hold only for equal groups."""
    from scipy.stats import qmc

    if len(sizes) == 2:
        return float(special.stdtrit(df, 1 - LEVEL))
    n = np.array(sizes[:0:-1], float)
    normals = special.ndtri(qmc.Sobol(len(n), rng=np.random.default_rng(0)).random_base2(15).clip(1e-12, None))
    highest = (
        np.sort((np.cumsum(normals * np.sqrt(n), axis=1) / np.cumsum(n)).max(axis=1)).reshape(512, -1).mean(axis=1)
    )
    nodes, weights = np.polynomial.legendre.leggauss(48)
    spreads = np.sqrt(special.chdtri(df, (nodes + 1) / 2) / df * (1 / sizes[0] + 1 / sizes[-1]))

    def too_often(limit: float) -> float:
        return special.ndtr((highest[:, None] - limit * spreads) * np.sqrt(sizes[0])).mean(axis=0) @ weights / 2 - LEVEL

    return float(optimize.brentq(too_often, 0.5, 100))


def _spread(groups: Groups) -> tuple[float, int]:
    df = sum(len(group) - 1 for group in groups)
    return max(np.sqrt(sum(((group - group.mean()) ** 2).sum() for group in groups) / df), 1e-12), df


def williams(groups: Groups) -> Verdicts:
    (spread, df), sizes = _spread(groups), tuple(map(len, groups))
    falling = optimize.isotonic_regression(
        [group.mean() for group in groups[1:]], weights=sizes[1:], increasing=False
    ).x
    t = (groups[0].mean() - falling) / (spread * np.sqrt(1 / sizes[0] + 1 / np.array(sizes[1:])))
    return _stepped_down(t, [each > 1.6 and each > williams_limit(sizes[: n + 2], df) for n, each in enumerate(t)])


def dunnett(groups: Groups) -> Verdicts:
    """The statistic is its p."""
    from scipy import stats

    if _spread(groups)[0] <= 1e-12:
        return [(float(group[0] >= groups[0][0]), bool(group[0] < groups[0][0])) for group in groups[1:]]
    found = stats.dunnett(*groups[1:], control=groups[0], alternative="less", rng=np.random.default_rng(0))
    return [(float(p), bool(p < LEVEL)) for p in found.pvalue]
