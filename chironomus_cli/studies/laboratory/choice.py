"""The choice of the test for the NOEC, step by step. It follows OECD's guidance 54, as far as we recall it."""

import math
from typing import NamedTuple

from . import assumptions, noec
from .assumptions import Check
from .noec import Comparison, Groups

AUTOMATIC = "auto"
ASSUMPTION_LEVEL = 0.01  # of the checks of normality and of equal variances
# A dip that the step-down test passes over is a second chance to find an effect. At this level both together find a
# false one in little more than 5% of tests.
DIP_LEVEL = 0.01


class Step(NamedTuple):
    question: str
    check: str
    statistic: float | None
    p: float | None
    answer: str


class Choice(NamedTuple):
    test: str  # as the option --noec names it; empty if none can be made
    groups: Groups  # as the test took them
    comparisons: list[Comparison]
    path: list[Step]
    is_monotonic: bool = True
    has_angles: bool = False  # whether counts were tested as arcsin √ratio
    doubt: str = ""


def _passes(path: list[Step], question: str, name: str, check: Check, level: float) -> bool:
    """A check that cannot be made is no reason to leave the usual path."""
    has_failed = check is not None and noec.is_small(check[1], level)
    answer = "cannot be checked" if check is None else f"no, as p ≤ {level:g}" if has_failed else "yes"
    statistic, p = check or (None, None)
    path.append(Step(question, name, statistic, p, answer))
    return not has_failed


def _has_no_turn(path: list[Step], groups: Groups, is_ranked: bool) -> bool:
    """A quadratic part without a linear one says that the response turns."""
    groups, on_what = (assumptions.as_ranks(groups), " of ranks") if is_ranked else (groups, "")
    linear, quadratic = (assumptions.contrast(groups, degree) for degree in (1, 2))
    if linear is None or quadratic is None:
        path.append(Step("Does the response turn back?", "Contrasts", None, None, "cannot be checked"))
        return True
    has_trend, is_curved = noec.is_small(linear[1]), noec.is_small(quadratic[1])
    turns = is_curved and not has_trend
    answer = "yes, so it is not monotonic" if turns else "no"
    path.append(Step("Has the response a trend?", f"Linear contrast{on_what}", *linear, "yes" if has_trend else "no"))
    path.append(Step("Is it curved without a trend?", f"Quadratic contrast{on_what}", *quadratic, answer))
    return not turns


def _p_of_a_dip(groups: Groups, stepping: str, by_pairs: str) -> float | None:
    """The lowest p, by pairs, among the treatments that the step-down test does not find significant."""
    stepped, pairs = noec.TESTS[stepping][1](groups), noec.TESTS[by_pairs][1](groups)
    passed_over = [pair.p_adjusted for pair, step in zip(pairs, stepped, strict=True) if not step.is_significant]
    return min((p for p in passed_over if p is not None), default=None)


def _can_ranks_tell(groups: Groups, comparisons: int) -> bool:
    """With few vessels, not even a complete separation from the control is significant."""
    control, *treated = map(len, groups.values)
    return noec.is_small(comparisons / math.comb(control + min(treated), control))


def _family(path: list[Step], groups: Groups) -> tuple[str, str]:
    """The step-down test and the test by pairs that suit these values."""
    if groups.sizes:
        return "cochran-armitage", "fisher"
    normality, variances = assumptions.normality(groups.values), assumptions.equal_variances(groups.values)
    is_normal = _passes(path, "Are the vessels normally distributed?", "Shapiro-Wilk", normality, ASSUMPTION_LEVEL)
    is_even = _passes(path, "Are the variances equal?", "Levene", variances, ASSUMPTION_LEVEL)
    if is_normal and is_even:
        return "williams", "dunnett"
    by_trend, by_pairs = _can_ranks_tell(groups, 1), _can_ranks_tell(groups, len(groups.values) - 1)
    if not by_pairs:
        answer = "not by pairs, so Welch's t serves there" if by_trend else "no, so Welch's t serves"
        path.append(Step("Can ranks show an effect with so few vessels?", "Smallest possible p", None, None, answer))
    return "jonckheere" if by_trend else "welch", "wilcoxon" if by_pairs else "welch"


def of(groups: Groups, wanted: str = AUTOMATIC) -> Choice:
    """A `wanted` test of counts holds for counts, and one of values for all else."""
    path, has_angles, dip_p = list[Step](), False, None
    if groups.sizes and wanted not in noec.OF_COUNTS:
        scatter = assumptions.alike_vessels(groups)
        has_angles = not _passes(path, "Are replicate vessels alike?", "Pearson's χ²", scatter, noec.LEVEL)
        groups = assumptions.as_angles(groups) if has_angles else groups
    if not groups.sizes and all(len(group) == 1 for group in groups.values):
        return Choice("", groups, [], path, has_angles=has_angles)

    stepping, by_pairs = _family(path, groups)
    is_ranked = stepping in ("jonckheere", "welch")
    if len(groups.values) == 2:
        test = by_pairs if groups.sizes or is_ranked else stepping
        is_monotonic, reason = True, "there is one concentration"
    else:
        is_monotonic = _has_no_turn(path, groups, is_ranked)
        if is_monotonic and (dip_p := _p_of_a_dip(groups, stepping, by_pairs)) is not None:
            question = "Are the concentrations that the step-down test clears also like the control by pairs?"
            is_monotonic = _passes(path, question, noec.TESTS[by_pairs][0], (None, dip_p), DIP_LEVEL)
        test = stepping if is_monotonic else by_pairs
        reason = "the response is taken as monotonic" if is_monotonic else "the response is not monotonic"
    if wanted != AUTOMATIC and (wanted in noec.OF_COUNTS) == bool(groups.sizes) and wanted != test:
        test, reason = wanted, f"--noec asks for it; the checks lead to {noec.TESTS[test][0]}"
    doubt = ""
    if test == stepping != by_pairs and dip_p is not None and noec.is_small(dip_p):
        doubt = f"a concentration without a significant effect does differ from the control by pairs (p = {dip_p:.2g})"
    name, compare = noec.TESTS[test]
    path.append(Step("Which test?", name + (" of arcsin √ratio" if has_angles else ""), None, None, reason))
    return Choice(test, groups, compare(groups), path, is_monotonic, has_angles, doubt)
