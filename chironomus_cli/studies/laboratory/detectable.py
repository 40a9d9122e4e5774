"""The minimum detectable difference: the least fall, in % of the control, that a test calls significant."""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from . import noec
from .choice import Choice
from .noec import Groups


@lru_cache(maxsize=256)
def dunnett_limit(sizes: tuple[int, ...], df: int) -> float:
    """The critical value. Given the control's mean and the spread, the comparisons are independent."""
    shares = np.sqrt(np.array(sizes[1:]) / (np.array(sizes[1:]) + sizes[0]))
    (controls, of_controls), (nodes, of_nodes) = special.roots_hermitenorm(48), special.roots_legendre(200)
    spreads = np.sqrt(special.chdtri(df, (nodes + 1) / 2) / df)

    def too_often(limit: float) -> float:
        each_below = special.ndtr(
            (limit * spreads[:, None, None] + shares * controls[:, None]) / np.sqrt(1 - shares**2)
        )
        return 1 - of_nodes @ each_below.prod(axis=2) @ of_controls / (2 * of_controls.sum()) - noec.LEVEL

    return float(optimize.brentq(too_often, 0.5, 1000))


def _of_counts(test: str, groups: Groups, place: int) -> float | None:
    """As a ratio. The lower concentrations are taken to be like the control."""
    emerged, introduced = groups.up_to(place).pooled()
    share = emerged[0] / introduced[0]
    emerged[1:] = np.round(share * introduced[1:])

    def is_significant(count: int) -> bool:
        if test == "fisher":
            p = noec.fisher_of_two((emerged[0], count), introduced[[0, -1]].tolist())
            return noec.is_small(p * (len(groups.values) - 1))
        return noec.trend_at_top(np.r_[emerged[:-1], count], introduced).is_significant

    if not is_significant(0):
        return None
    low, high = 0, int(emerged[-1])
    while high - low > 1:
        low, high = ((low + high) // 2, high) if is_significant((low + high) // 2) else (low, (low + high) // 2)
    return float(share - low / introduced[-1])


def _difference(choice: Choice, place: int) -> float | None:
    """In the values that were tested. With Holm's correction it is that of the first, strictest step."""
    groups, test = choice.groups, choice.test
    if test in noec.OF_COUNTS:
        return _of_counts(test, groups, place)
    if test == "welch":
        error, welch_df = noec.welch_of_two(groups.values[0], groups.values[place])
        return float(error * special.stdtrit(welch_df, 1 - noec.LEVEL / (len(groups.values) - 1)))
    (sd, df), sizes = noec.spread(groups.values), tuple(map(len, groups.values))
    # Ranks know no size of a fall, so their tests get the difference of the test that they stand in for.
    limit = dunnett_limit(sizes, df) if test in ("dunnett", "wilcoxon") else noec.williams_limit(sizes[: place + 1], df)
    return limit * sd * math.sqrt(1 / sizes[0] + 1 / sizes[place])


def in_percent(choice: Choice, place: int) -> float | None:
    """For the group at this place. None if not even the loss of all would be significant."""
    groups, difference = choice.groups, _difference(choice, place)
    control = groups.values[0].sum() / groups.sizes[0].sum() if groups.sizes else groups.values[0].mean()
    if difference is None or difference > control:
        return None
    if choice.has_angles:
        return 100 * (1 - (math.sin(control - difference) / math.sin(control)) ** 2)
    return float(100 * difference / control)
