"""The choice of the test for the NOEC, step by step. It follows OECD's guidance 54, as far as we recall it."""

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
    """A quadratic part without a falling linear one says that the response turns."""
    groups, on_what = (assumptions.as_ranks(groups), " of ranks") if is_ranked else (groups, "")
    linear, quadratic = (assumptions.contrast(groups, degree) for degree in (1, 2))
    if linear is None or quadratic is None:
        path.append(Step("Does the response turn back?", "Contrasts", None, None, "cannot be checked"))
        return True
    falls, is_curved = noec.is_small(linear[1]) and (linear[0] or 0) < 0, noec.is_small(quadratic[1])
    answer = "no"
    if is_curved:
        answer = "yes, but it also falls" if falls else "yes, and it does not fall, so it is not monotonic"
    path.append(Step("Does the response fall?", f"Linear contrast{on_what}", *linear, "yes" if falls else "no"))
    path.append(Step("Is it curved?", f"Quadratic contrast{on_what}", *quadratic, answer))
    return falls or not is_curved


def _p_of_a_dip(stepped: list[Comparison], pairs: list[Comparison]) -> float | None:
    """The lowest p, by pairs, among the treatments that the step-down test does not find significant."""
    passed_over = [pair.p_adjusted for pair, step in zip(pairs, stepped, strict=True) if not step.is_significant]
    return min((p for p in passed_over if p is not None), default=None)


def _p_of_a_recovery(groups: Groups, by_pairs: str) -> float:
    """The lowest p with which a treatment lies below the highest one."""
    order = [-1, *range(1, len(groups.values) - 1)]
    turned = Groups([groups.values[n] for n in order], groups.sizes and [groups.sizes[n] for n in order])
    if not turned.sizes and all(len(group) == 1 for group in turned.values):
        return 1.0
    return min(pair.p_adjusted for pair in noec.TESTS[by_pairs][1](turned) if pair.p_adjusted is not None)


def _is_monotonic(path: list[Step], groups: Groups, stepping: str, by_pairs: str) -> tuple[bool, str]:
    """Also gives a doubt, where the evidence against it is too weak to change the test."""
    if not _has_no_turn(path, groups, is_ranked=stepping == "jonckheere"):
        return False, ""
    name, compare = noec.TESTS[by_pairs]
    stepped, pairs = noec.TESTS[stepping][1](groups), compare(groups)
    if stepped[-1].is_significant and not pairs[-1].is_significant:
        check = None, _p_of_a_recovery(groups, by_pairs)
        if not _passes(path, "Is the highest concentration as low as the others?", name, check, DIP_LEVEL):
            return False, ""
    if (p := _p_of_a_dip(stepped, pairs)) is None:
        return True, ""
    if not _passes(path, "Does the step-down test overlook no effect?", name, (None, p), DIP_LEVEL):
        return False, ""
    doubt = f"a concentration without a significant effect does differ from the control by pairs (p = {p:.2g})"
    return True, doubt if noec.is_small(p) else ""


def _can_ranks_tell(sizes: list[int], comparisons: int = 1) -> bool:
    """With few vessels, not even a complete separation of the groups is significant."""
    return noec.is_small(comparisons / noec.arrangements(sizes))


def _family(path: list[Step], groups: Groups) -> tuple[str, str]:
    """The step-down test and the test by pairs that suit these values."""
    if groups.sizes:
        return "cochran-armitage", "fisher"
    normality, variances = assumptions.normality(groups.values), assumptions.equal_variances(groups.values)
    is_normal = _passes(path, "Are the vessels normally distributed?", "Shapiro-Wilk", normality, ASSUMPTION_LEVEL)
    is_even = _passes(path, "Are the variances equal?", "Levene", variances, ASSUMPTION_LEVEL)
    if is_normal and is_even:
        return "williams", "dunnett"
    control, *treated = map(len, groups.values)
    if _can_ranks_tell([control, min(treated)], len(treated)):
        return "jonckheere", "wilcoxon"
    answer = "no, so Welch's t serves where pairs are compared"
    path.append(Step("Can ranks tell two groups of so few vessels apart?", "Smallest possible p", None, None, answer))
    return "jonckheere", "welch"


def of(groups: Groups, wanted: str = AUTOMATIC) -> Choice:
    """A `wanted` test of counts holds for counts, and one of values for all else."""
    path, has_angles = list[Step](), False
    if groups.sizes and wanted not in noec.OF_COUNTS:
        scatter = assumptions.alike_vessels(groups)
        has_angles = not _passes(path, "Are replicate vessels alike?", "Pearson's χ²", scatter, noec.LEVEL)
        groups = assumptions.as_angles(groups) if has_angles else groups
    if not groups.sizes and all(len(group) == 1 for group in groups.values):
        return Choice("", groups, [], path, has_angles=has_angles)

    stepping, by_pairs = _family(path, groups)
    if len(groups.values) == 2:
        test = stepping if stepping == "williams" else by_pairs
        is_monotonic, doubt, reason = True, "", "there is one concentration"
    else:
        is_monotonic, doubt = _is_monotonic(path, groups, stepping, by_pairs)
        test = stepping if is_monotonic else by_pairs
        reason = "the response is taken as monotonic" if is_monotonic else "the response is not monotonic"
    suits_these_values = (wanted in noec.OF_COUNTS) == bool(groups.sizes)
    if wanted not in (AUTOMATIC, test) and suits_these_values:
        doubt = f"--noec sets the test, while the checks lead to {noec.TESTS[test][0]}"
        test, reason = wanted, doubt
    comparisons = len(groups.values) - 1 if test == "wilcoxon" else 1
    if test in ("jonckheere", "wilcoxon") and not _can_ranks_tell(list(map(len, groups.values[:2])), comparisons):
        blind = "with so few vessels, this test can show no effect at the lowest concentration, however large"
        doubt = "; ".join(filter(None, (doubt, blind)))
    name, compare = noec.TESTS[test]
    path.append(Step("Which test?", name + (" of arcsin √ratio" if has_angles else ""), None, None, reason))
    return Choice(test, groups, compare(groups), path, is_monotonic, has_angles, doubt)
