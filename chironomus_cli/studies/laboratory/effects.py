"""For one endpoint of a test: whether there is an effect, its NOEC and its ECx; or why there is no number."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...numerics.dose_response import SHAPES, Curve
from . import choice, detectable, ecx, noec
from .choice import Choice
from .noec import Groups
from .vessels import Row, as_groups, values

PERCENTS = (10, 20, 50)
ENDS = ("", "_low", "_high")
PARTIAL_BELOW = 0.9  # of the control; a treatment above that, which is not significant either, has no partial response
FALL_TO_MENTION = 25  # in %; the note names a larger fall that is not significant
RISE_TO_MENTION = 15


class Tested(NamedTuple):
    levels: list[float]  # the concentrations that have a value, 0 first
    groups: Groups
    choice: Choice | None = None
    statement: str = ""  # why there is no test

    @property
    def comparisons(self) -> list[noec.Comparison]:
        return self.choice.comparisons if self.choice else []

    @property
    def test(self) -> str:
        return noec.TESTS[self.choice.test][0] if self.choice and self.choice.test else ""

    @property
    def affected(self) -> list[float]:
        return [
            C for C, comparison in zip(self.levels[1:], self.comparisons, strict=False) if comparison.is_significant
        ]

    @property
    def by_vessel(self) -> Sequence[np.ndarray]:
        """The endpoint, which for counts is the ratio."""
        counts, sizes = self.groups
        return [own / size for own, size in zip(counts, sizes, strict=True)] if sizes else counts

    @property
    def shares(self) -> list[float]:
        """Of each level's mean in that of the control."""
        return [float(own.mean() / self.by_vessel[0].mean()) for own in self.by_vessel]


class Effects(NamedTuple):
    row: Row  # of effects.csv
    curve: Curve | None
    curves: list[Row]  # of curves.csv


def rounded(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value:.6g}")


def tested(rows: Sequence[Row], endpoint: str, method: str = choice.AUTOMATIC) -> Tested:
    """Of the `rows`, all at the concentration 0 are the control."""
    every = sorted({row["concentration"] for row in rows})
    by_level = {C: [row for row in rows if row["concentration"] == C] for C in every}
    by_level = {C: own for C, own in by_level.items() if values(own, endpoint)}
    result = Tested(list(by_level), as_groups(list(by_level.values()), endpoint))
    if not rows:
        return result._replace(statement="the table has no concentrations")
    if not any(row["emerged"] for row in rows):
        return result._replace(statement="no midge emerged, so there is nothing to compare")
    if 0 not in every:
        return result._replace(statement="there is no control")
    if 0 not in by_level or not result.groups.values[0].any():
        return result._replace(statement="the control has none, so no effect is defined")
    if len(by_level) < 2:
        return result._replace(statement="only the control has a value")
    chosen = choice.of(result.groups, method)
    statement = "" if chosen.test else "each treatment has one vessel, so no test can be made"
    return result._replace(choice=chosen, statement=statement)


def comparison_rows(result: Tested, endpoint: str) -> list[Row]:
    """Of tests.csv."""
    rows = []
    for place, comparison in enumerate(result.comparisons, 1):
        assert result.choice
        own = result.by_vessel[place]
        rows.append(
            {
                "endpoint": endpoint,
                "test": result.test,
                "concentration": result.levels[place],
                "statistic": rounded(comparison.statistic),
                "significant": "yes" if comparison.is_significant else "no",
                "statistic_name": comparison.name,
                "p": rounded(comparison.p),
                "p_adjusted": rounded(comparison.p_adjusted),
                "critical_value": rounded(comparison.critical_value),
                "mdd_pct": rounded(detectable.in_percent(result.choice, place)),
                **described(own),
                "pct_of_control": rounded(100 * result.shares[place]),
            }
        )
    return rows


def described(by_vessel: np.ndarray) -> Row:
    sd = float(by_vessel.std(ddof=1)) if len(by_vessel) > 1 else None
    return {"vessels": len(by_vessel), "mean": rounded(float(by_vessel.mean())), "sd": rounded(sd)}


def _step_between(result: Tested, doses: Sequence[float]) -> tuple[float, float] | None:
    """The two concentrations between which the response goes from none to all, if no treatment lies in between."""
    place = result.levels.index(result.affected[0])
    is_step = place > 1 and not any(result.shares[place:]) and min(result.shares[:place]) >= PARTIAL_BELOW
    return (max(doses[:place]), min(doses[place:])) if is_step and max(doses[:place]) < min(doses[place:]) else None


def _fitted(result: Tested, doses: Sequence[float], wanted: str, notes: list[str]) -> Effects:
    counts, sizes = result.groups
    concentrations, row, curves = np.repeat(doses, list(map(len, counts))), Row(), []
    fits = {
        name: ecx.Fit(concentrations, np.concatenate(counts), np.concatenate(sizes) if sizes else None, name)
        for name in SHAPES
    }
    for name, fit in fits.items():
        curves.append(
            {"curve": name, "used": "yes" if name == wanted else "no"}
            | {f"EC{percent}": rounded(fit.best(percent)) for percent in PERCENTS}
            | {"AIC": rounded(fit.aic), "lack_of_fit_p": rounded(fit.lack_of_fit())}
        )
    fit = fits[wanted]
    if fit.is_a_step and max(doses) < fit.curve.EC50:
        # A small fall at the top alone fits any steep curve, which then says nothing of higher concentrations.
        estimates = {x: fit.estimate(x) for x in PERCENTS if fit.curve.EC(x) <= max(doses)}
        notes.append(f"only the highest concentration falls, so an ECx that is not given lies above {max(doses):g}")
        for other in curves:
            other |= {f"EC{x}": None for x in PERCENTS if x not in estimates}
    else:
        estimates = {x: fit.estimate(x) for x in PERCENTS}
        if fit.is_a_step:
            notes.append("the response is a step, so rely on the intervals and not on the best values")
    for percent, estimate in estimates.items():
        row |= {f"EC{percent}{end}": rounded(value) for end, value in zip(ENDS, estimate, strict=True)}
        if estimate[0] is None:
            notes.append(f"the data do not place EC{percent}")
        elif not min(doses[1:]) <= estimate[0] <= max(doses):
            notes.append(f"EC{percent} lies outside the tested range")
    if (p := fit.lack_of_fit()) is not None and noec.is_small(p):
        notes.append(f"the {wanted} curve fits badly (p = {p:.2g})")
    return Effects(row, fit.curve if estimates else None, curves)


def _estimates(result: Tested, doses: Sequence[float], curve: str, notes: list[str]) -> Effects:
    """Of a test with an effect."""
    if len(result.levels) < 3:
        notes.append("only one concentration has a value, which gives no ECx")
    elif result.levels[-1] not in result.affected:
        notes.append("there is no ECx, as the highest concentration has no significant effect")
    elif min(doses[1:]) <= 0 or len(set(doses)) < 3:
        notes.append("the measured concentrations are 0 or all alike, which gives no ECx")
    elif ends := _step_between(result, doses):
        notes.append(
            f"the response is a step between {ends[0]:g} and {ends[1]:g}, so EC50 is Spearman-Kärber's, its interval "
            "is that step, and there is no EC10 or EC20"
        )
        return Effects(
            {"EC50": rounded(math.sqrt(math.prod(ends))), "EC50_low": ends[0], "EC50_high": ends[1]}, None, []
        )
    elif sum(map(len, result.groups.values)) < 4:
        notes.append("there are too few vessels for a curve")
    else:
        return _fitted(result, doses, curve, notes)
    return Effects({}, None, [])


def _noec(result: Tested, doses: Sequence[float], is_limit_test: bool, notes: list[str]) -> Row:
    affected = result.affected
    place = result.levels.index(affected[0]) if affected else len(doses)
    if is_limit_test:
        verb = "lowers" if affected else "does not significantly lower"
        notes.append(f"the one concentration, {doses[1]:g}, {verb} it")
    elif not affected:
        notes.append(f"no significant effect up to {doses[-1]:g}, the highest concentration with a value")
    elif place == 1:
        notes.append("the lowest concentration has an effect, so the NOEC lies below it")
    if affected and result.levels[place:] != affected:
        notes.append("a higher concentration than the LOEC has no significant effect")
    deepest = int(np.argmin(result.shares[:place]))
    if (fall := 100 * (1 - result.shares[deepest])) >= FALL_TO_MENTION:
        notes.append(f"a fall of {fall:.0f}% at {doses[deepest]:g} is not significant by this test")
    highest = int(np.argmax(result.shares))
    if (rise := 100 * (result.shares[highest] - 1)) >= RISE_TO_MENTION:
        notes.append(f"it lies {rise:.0f}% above the control at {doses[highest]:g}, and only a fall is tested")
    if not affected:
        return {"NOEC": doses[-1], "NOEC_is": ">="}
    return {"NOEC": doses[place - 1] if place > 1 else None, "LOEC": doses[place], "NOEC_is": "=" if place > 1 else "<"}


def of(
    result: Tested, is_limit_test: bool, curve: str, note: str = "", measured: Mapping[float, float] | None = None
) -> Effects:
    """`measured` has another concentration for each nominal one."""
    doses = [measured[C] if measured and C else C for C in result.levels]
    row: Row = {f"EC{percent}{end}": None for percent in PERCENTS for end in ENDS}
    row |= {"NOEC": None, "LOEC": None, "test": result.test, "note": "", "NOEC_is": ""}
    notes, estimates = [result.statement, note], Effects({}, None, [])
    if result.choice and result.choice.has_angles:
        notes.append("the vessels differ too much for Cochran-Armitage, so arcsin √ratio is tested")
    if result.choice and not result.choice.is_monotonic:
        notes.append("the response is not monotonic")
    if result.choice and result.comparisons:
        row |= _noec(result, doses, is_limit_test, notes)
        notes.append(result.choice.doubt)
    if result.affected and not is_limit_test:
        estimates = _estimates(result, doses, curve, notes)
    return estimates._replace(row=row | estimates.row | {"note": "; ".join(filter(None, notes))})
