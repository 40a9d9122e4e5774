"""The checks by which a test is chosen. Each gives its statistic and its p, or None where it cannot be made."""

import numpy as np
from scipy import special

from . import noec
from .noec import Arrays, Groups

Check = tuple[float | None, float] | None


def scatter_of_counts(groups: Groups) -> tuple[float, int]:
    """Pearson's χ² of the vessels within their groups, and its degrees of freedom."""
    assert groups.sizes
    squares, df = 0.0, 0
    for emerged, introduced in zip(groups.values, groups.sizes, strict=True):
        if 0 < (share := emerged.sum() / introduced.sum()) < 1:
            squares += ((emerged - introduced * share) ** 2 / (introduced * share * (1 - share))).sum()
            df += len(emerged) - 1
    return float(squares), df


def alike_vessels(groups: Groups) -> Check:
    """Whether replicate vessels differ only as much as the chance of each larva explains."""
    squares, df = scatter_of_counts(groups)
    return (squares, float(special.chdtrc(df, squares))) if df else None


def _has_spread(values: Arrays) -> bool:
    return any(len(group) > 1 for group in values) and noec.spread(values)[0] > noec.NO_SPREAD


def normality(values: Arrays) -> Check:
    """Shapiro and Wilk's test of the differences from the groups' means."""
    from scipy import stats

    residuals = np.concatenate([[], *(group - group.mean() for group in values if len(group) > 1)])
    if not _has_spread(values) or not 3 <= len(residuals) <= 5000:
        return None
    result = stats.shapiro(residuals)
    return float(result.statistic), float(result.pvalue)


def equal_variances(values: Arrays) -> Check:
    """Levene's test, about the medians. Two vessels lie equally far from theirs, so it takes groups of three."""
    from scipy import stats

    groups = [group for group in values if len(group) > 2]
    if len(groups) < 2 or not _has_spread([np.abs(group - np.median(group)) for group in groups]):
        return None
    result = stats.levene(*groups, center="median")
    return float(result.statistic), float(result.pvalue)


def contrast(groups: Groups, degree: int) -> Check:
    """Whether the response has a linear (1) or quadratic (2) part along the concentrations' ranks. Two-sided."""
    centred = np.arange(len(groups.values)) - (len(groups.values) - 1) / 2
    weights = centred if degree == 1 else centred**2 - (centred**2).mean()
    if len(centred) < 3:
        return None
    if groups.sizes:
        emerged, introduced = groups.pooled()
        if not 0 < (share := emerged.sum() / introduced.sum()) < 1:
            return None
        z = weights @ (emerged / introduced) / np.sqrt(share * (1 - share) * (weights**2 / introduced).sum())
        return float(z), float(2 * special.ndtr(-abs(z)))
    if not _has_spread(groups.values):
        return None
    (sd, df), sizes = noec.spread(groups.values), np.array(list(map(len, groups.values)))
    t = weights @ [group.mean() for group in groups.values] / (sd * np.sqrt((weights**2 / sizes).sum()))
    return float(t), float(2 * special.stdtr(df, -abs(t)))


def equal_controls(pair: Groups) -> tuple[str, Check]:
    """Two-sided. Also gives the name of the test."""
    if pair.sizes:
        scatter = alike_vessels(pair)
        if not (scatter and noec.is_small(scatter[1])):
            emerged, introduced = pair.pooled()
            return "Fisher's test", (None, noec.fisher_of_two(emerged.tolist(), introduced.tolist(), "two-sided"))
        pair = as_angles(pair)
    first, second = pair.values
    if len(first) + len(second) < 3:
        return "Student's t", None
    sd, df = noec.spread(pair.values)
    t = (first.mean() - second.mean()) / (sd * np.sqrt(1 / len(first) + 1 / len(second)))
    return "Student's t", (float(t), float(2 * special.stdtr(df, -abs(t))))


def as_angles(groups: Groups) -> Groups:
    """arcsin √ratio, whose variance hardly depends on the ratio."""
    assert groups.sizes
    return Groups([np.arcsin(np.sqrt(y / n)) for y, n in zip(groups.values, groups.sizes, strict=True)])


def as_ranks(groups: Groups) -> Groups:
    from scipy import stats

    ranks = stats.rankdata(np.concatenate(groups.values))
    return Groups(np.split(ranks, np.cumsum(list(map(len, groups.values)))[:-1]))
