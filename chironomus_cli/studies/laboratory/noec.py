"""Tests of each treatment against the control. All are one-sided at 5%, for a fall. `choice.py` picks among them.

A step-down test begins at the highest concentration, and stops at the first that is not significant. A test by pairs
judges each concentration by itself, and allows for their number.
"""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

LEVEL = 0.05
FEW_ANIMALS = 5  # expected in a group, below which the normal approximation of a trend is not trusted
MOST_FOR_EXACT_RANKS = 60  # vessels
MOST_ARRANGEMENTS = 10**6  # for an exact p of ranks with ties
NO_SPREAD = 1e-12
Arrays = Sequence[np.ndarray]


class Groups(NamedTuple):
    """The vessels of each concentration, the control first."""

    values: Arrays
    sizes: Arrays | None = None  # with these, the values are counts out of them

    def up_to(self, place: int) -> "Groups":
        return Groups(self.values[: place + 1], self.sizes and self.sizes[: place + 1])

    def pooled(self) -> tuple[np.ndarray, np.ndarray]:
        """Of counts: those that emerged in each group, and those introduced."""
        assert self.sizes
        return np.array([round(own.sum()) for own in self.values]), np.array([round(own.sum()) for own in self.sizes])


class Comparison(NamedTuple):
    name: str  # of the statistic
    statistic: float
    is_significant: bool
    p: float | None = None
    p_adjusted: float | None = None  # for the number of comparisons, in a test by pairs
    critical_value: float | None = None


Test = Callable[[Groups], list[Comparison]]


def is_small(p: float, level: float = LEVEL) -> bool:
    """An exact p may equal the level."""
    return bool(p <= level * (1 + 1e-9))


def _stepped_down(comparisons: Sequence[Comparison]) -> list[Comparison]:
    return [
        comparison._replace(is_significant=all(higher.is_significant for higher in comparisons[n:]))
        for n, comparison in enumerate(comparisons)
    ]


def _by_holm(name: str, results: Sequence[tuple[float, float]]) -> list[Comparison]:
    """`results` has a statistic and its p for each pair."""
    p = np.array([p for _, p in results])
    order, adjusted = np.argsort(p, kind="stable"), np.zeros(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return [
        Comparison(name, float(statistic), is_small(holm), float(raw), float(holm))
        for (statistic, raw), holm in zip(results, adjusted, strict=True)
    ]


def _exact_trend(emerged: np.ndarray, introduced: np.ndarray) -> float:
    """The chance of so steep a fall, if the emerged were dealt among the groups at random."""
    from scipy import stats

    ranks = np.arange(len(emerged))
    rare, scores = (emerged, ranks[::-1]) if 2 * emerged.sum() < introduced.sum() else (introduced - emerged, ranks)
    total = int(rare.sum())
    chances = np.zeros((total + 1, total * int(ranks[-1]) + 1))  # by the rare animals so far, and their summed score
    chances[0, 0] = 1
    for size, score in zip(introduced.tolist(), scores.tolist(), strict=True):
        further = np.zeros_like(chances)
        for own, chance in enumerate(stats.binom.pmf(range(min(size, total) + 1), size, total / introduced.sum())):
            further[own:, own * score :] += chance * chances[: total + 1 - own, : chances.shape[1] - own * score]
        chances = further
    return float(chances[total, int(rare @ scores) :].sum() / chances[total].sum())


def trend_at_top(emerged: np.ndarray, introduced: np.ndarray) -> Comparison:
    """Cochran-Armitage's test over these groups, on their ranks and without continuity correction."""
    share, count = emerged.sum() / introduced.sum(), len(emerged)
    if not 0 < share < 1:
        return Comparison("z, exact p", 0.0, False, 1.0)
    ranks = np.arange(count) - np.arange(count) @ introduced / introduced.sum()
    z = float(ranks @ emerged / np.sqrt(share * (1 - share) * (introduced @ ranks**2)))
    rarer = min(share, 1 - share)
    if rarer * introduced.min() < FEW_ANIMALS and rarer * introduced.sum() <= 100:
        p = _exact_trend(emerged, introduced)
        return Comparison("z, exact p", z, is_small(p), p)
    return Comparison("z", z, is_small(special.ndtr(z)), float(special.ndtr(z)))


def cochran_armitage(groups: Groups) -> list[Comparison]:
    return _stepped_down([trend_at_top(*groups.up_to(n).pooled()) for n in range(1, len(groups.values))])


def fisher_of_two(emerged: Sequence[int], introduced: Sequence[int], alternative: str = "greater") -> float:
    """The p of Fisher's exact test. By default it asks whether the first has the higher share."""
    from scipy import stats

    table = [[y, n - y] for y, n in zip(emerged, introduced, strict=True)]
    return float(stats.fisher_exact(table, alternative=alternative).pvalue)


def fisher(groups: Groups) -> list[Comparison]:
    (y_0, *emerged), (n_0, *introduced) = groups.pooled()
    pairs = zip(emerged, introduced, strict=True)
    return _by_holm("emerged", [(y, fisher_of_two((y_0, y), (n_0, n))) for y, n in pairs])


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


def spread(values: Arrays) -> tuple[float, int]:
    """The standard deviation within the groups, and its degrees of freedom."""
    df = sum(len(group) - 1 for group in values)
    return max(np.sqrt(sum(((group - group.mean()) ** 2).sum() for group in values) / df), NO_SPREAD), df


def williams(groups: Groups) -> list[Comparison]:
    (sd, df), sizes = spread(groups.values), tuple(map(len, groups.values))
    control, *means = (group.mean() for group in groups.values)
    falling = optimize.isotonic_regression(means, weights=sizes[1:], increasing=False).x
    t = (control - falling) / (sd * np.sqrt(1 / sizes[0] + 1 / np.array(sizes[1:])))
    limits = [williams_limit(sizes[: n + 2], df) for n in range(len(t))]
    return _stepped_down(
        [Comparison("t", own, own > limit, critical_value=limit) for own, limit in zip(t.tolist(), limits, strict=True)]
    )


def dunnett(groups: Groups) -> list[Comparison]:
    from scipy import stats

    control, *treated = groups.values
    if spread(groups.values)[0] <= NO_SPREAD:
        adjusted = [float(group[0] >= control[0]) for group in treated]
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Precision loss")  # of a group whose vessels are all alike
            result = stats.dunnett(*treated, control=control, alternative="less", rng=np.random.default_rng(0))
        adjusted = result.pvalue.tolist()
    return [Comparison("p", p, is_small(p), p, p) for p in adjusted]


def welch_of_two(control: np.ndarray, treated: np.ndarray) -> tuple[float, float]:
    """The standard error of their difference, and its degrees of freedom."""
    parts = [(group.var(ddof=1) / len(group), len(group) - 1) for group in (control, treated) if len(group) > 1]
    variance = sum(own for own, _ in parts)
    if len(parts) < 2 or variance <= NO_SPREAD**2:  # one vessel has no spread of its own
        sd, df = spread([control, treated]) if parts else (math.inf, 1)
        return sd * math.sqrt(1 / len(control) + 1 / len(treated)), df
    return math.sqrt(variance), variance**2 / sum(own**2 / df for own, df in parts)


def welch(groups: Groups) -> list[Comparison]:
    control, results = groups.values[0], []
    for treated in groups.values[1:]:
        error, df = welch_of_two(control, treated)
        t = (treated.mean() - control.mean()) / error
        results.append((t, special.stdtr(df, t)))
    return _by_holm("t", results)


def _exact_falls(sizes: Sequence[int]) -> np.ndarray:
    """Without ties, the chance of each number of pairs in which the vessel of the higher group has the lower value."""
    chances, before = np.ones(1), sizes[0]
    for size in sizes[1:]:
        chances, before = np.convolve(chances, _mann_whitney(before, size)), before + size
    return chances


@lru_cache(maxsize=4096)
def _mann_whitney(first: int, second: int) -> np.ndarray:
    """The same for two groups: the highest value belongs to the one or to the other."""
    if not (first and second):
        return np.ones(1)
    of_first = np.r_[np.zeros(second), _mann_whitney(first - 1, second)]
    of_second = np.r_[_mann_whitney(first, second - 1), np.zeros(first)]
    return (first * of_first + second * of_second) / (first + second)


def arrangements(sizes: Sequence[int]) -> int:
    """The ways to deal the vessels into groups of these sizes."""
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))


def _exact_falls_with_ties(sizes: Sequence[int], ties: Sequence[int], falls: float) -> float:
    """The chance of at least so many falls. The equal values are dealt out together, from the lowest up."""
    ways = Counter({((0,) * len(sizes), 0.0): 1})  # by the vessels dealt to each group, and the falls so far
    pairs = list(combinations(range(len(sizes)), 2))
    for tied in ties:
        further: Counter[tuple[tuple[int, ...], float]] = Counter()
        deals = [deal for deal in product(*(range(min(size, tied) + 1) for size in sizes)) if sum(deal) == tied]
        for ((dealt, so_far), number), deal in product(ways.items(), deals):
            now = tuple(before + new for before, new in zip(dealt, deal, strict=True))
            if all(count <= size for count, size in zip(now, sizes, strict=True)):
                new_falls = sum(deal[low] * (dealt[high] + deal[high] / 2) for low, high in pairs)
                further[now, so_far + new_falls] += number * arrangements(deal)
        ways = further
    return sum(number for (_, total), number in ways.items() if total >= falls) / arrangements(sizes)


def falls_at_top(values: Arrays) -> Comparison:
    """Jonckheere and Terpstra's test over these groups. Its approximate p is that of Kendall's tau."""
    from scipy import stats

    every, sizes = np.concatenate(values), list(map(len, values))
    ranks = np.repeat(np.arange(len(values)), sizes)
    lower, tied = every[:, None] > every, every[:, None] == every
    falls = float(((lower + tied / 2) * (ranks[:, None] < ranks)).sum())
    if len(set(every.tolist())) == len(every) <= MOST_FOR_EXACT_RANKS:
        p = min(float(_exact_falls(sizes)[int(falls) :].sum()), 1.0)
        return Comparison("JT, exact p", falls, is_small(p), p)
    if arrangements(sizes) <= MOST_ARRANGEMENTS:
        p = _exact_falls_with_ties(sizes, np.unique(every, return_counts=True)[1].tolist(), falls)
        return Comparison("JT, exact p", falls, is_small(p), p)
    if np.ptp(every) == 0:
        return Comparison("JT", falls, False, 1.0)
    p = float(stats.kendalltau(ranks, every, method="asymptotic", alternative="less").pvalue)
    return Comparison("JT", falls, is_small(p), p)


def jonckheere(groups: Groups) -> list[Comparison]:
    return _stepped_down([falls_at_top(groups.up_to(n).values) for n in range(1, len(groups.values))])


def wilcoxon_of_two(control: np.ndarray, treated: np.ndarray) -> tuple[float, float]:
    """It is exact, also with ties, unless the groups are large."""
    from scipy import stats

    has_ties = len({*control.tolist(), *treated.tolist()}) < len(control) + len(treated)
    can_list_all = (
        math.comb(len(control) + len(treated), len(control)) <= 20_000 and min(len(control), len(treated)) > 1
    )
    method = stats.PermutationMethod(n_resamples=20_000) if has_ties and can_list_all else "auto"
    result = stats.mannwhitneyu(treated, control, alternative="less", method=method)
    return float(result.statistic), float(np.nan_to_num(result.pvalue, nan=1.0))


def wilcoxon(groups: Groups) -> list[Comparison]:
    return _by_holm("W", [wilcoxon_of_two(groups.values[0], treated) for treated in groups.values[1:]])


# By the word of the option --noec: the name in the tables, and the test.
TESTS: dict[str, tuple[str, Test]] = {
    "cochran-armitage": ("Cochran-Armitage", cochran_armitage),
    "fisher": ("Fisher-Holm", fisher),
    "williams": ("Williams", williams),
    "dunnett": ("Dunnett", dunnett),
    "jonckheere": ("Jonckheere-Terpstra", jonckheere),
    "wilcoxon": ("Wilcoxon-Holm", wilcoxon),
    "welch": ("Welch-Holm", welch),
}
OF_COUNTS = ("cochran-armitage", "fisher")
