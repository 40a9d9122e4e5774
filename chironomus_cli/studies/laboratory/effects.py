"""For one endpoint of a test: whether there is an effect, its NOEC and its ECx; or why there is no number."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import ecx, noec
from .vessels import Row, values

PERCENTS = (10, 20, 50)


class Tested(NamedTuple):
    levels: list[float]  # the concentrations that have a value, 0 first
    groups: list[np.ndarray]
    sizes: list[np.ndarray] | None  # with these, `groups` are counts
    test: str = ""
    verdicts: noec.Verdicts = []
    statement: str = ""  # why there is no test
    warning: str = ""


def tested(rows: Sequence[Row], endpoint: str, method: str) -> Tested:
    by_level = {
        C: [row for row in rows if row["concentration"] == C] for C in sorted({row["concentration"] for row in rows})
    }
    found = {C: np.array(own) for C, each in by_level.items() if (own := values(each, endpoint))}
    levels, groups = list(found), list(found.values())
    sizes = [np.array(values(by_level[C], "introduced")) for C in levels] if endpoint == "emergence_ratio" else None
    counts = groups if sizes is None else [np.round(group * n) for group, n in zip(groups, sizes, strict=True)]
    result = Tested(levels, counts, sizes)
    if not any(row["emerged"] for row in rows):
        return result._replace(statement="no midge emerged, so there is nothing to compare")
    if 0 not in by_level:
        return result._replace(statement="there is no control")
    if 0 not in found or not found[0].any():
        return result._replace(statement="the control has none, so no effect is defined")
    if len(levels) < 2:
        return result._replace(statement="only the control has a value")
    if sizes is not None:
        if not noec.vessels_differ(counts, sizes):
            return result._replace(test="Cochran-Armitage", verdicts=noec.cochran_armitage(counts, sizes))
        groups = [np.arcsin(np.sqrt(group)) for group in groups]
        result = result._replace(warning="the vessels differ too much for Cochran-Armitage, so arcsin √ratio is tested")
    if all(len(group) == 1 for group in groups):
        return result._replace(statement="each treatment has one vessel, so no test can be made")
    return result._replace(
        test=method.title(), verdicts=(noec.dunnett if method == "dunnett" else noec.williams)(groups)
    )


def _estimates(found: Tested, notes: list[str]) -> tuple[Row, ecx.Curve | None]:
    values, row = np.concatenate(found.groups), Row()
    if len(values) < 4:
        notes.append("there are too few vessels for a curve")
        return row, None
    concentrations = np.repeat(found.levels, [len(group) for group in found.groups])
    fit = ecx.Fit(concentrations, values, None if found.sizes is None else np.concatenate(found.sizes))
    for percent in PERCENTS:
        name, estimate = f"EC{percent}", fit.estimate(percent)
        row |= {
            name + end: each and float(f"{each:.6g}") for end, each in zip(("", "_low", "_high"), estimate, strict=True)
        }
        if estimate[0] is None:
            notes.append(f"the data do not place {name}")
        elif not found.levels[1] <= estimate[0] <= found.levels[-1]:
            notes.append(f"{name} lies outside the tested range")
    if fit.curve.slope > 0.4 * ecx.STEEPEST:
        notes.append("the response is a step, so rely on the intervals and not on the best values")
    return row, fit.curve


def row_of(found: Tested, endpoint: str, tested_levels: int) -> tuple[Row, ecx.Curve | None]:
    """A row of effects.csv, and the curve. `tested_levels` counts the test's concentrations above 0."""
    row: Row = {"endpoint": endpoint} | {f"EC{x}{end}": None for x in PERCENTS for end in ("", "_low", "_high")}
    row |= {"NOEC": None, "LOEC": None, "test": found.test}
    notes, curve = [found.statement, found.warning], None
    affected = [C for C, (_, is_lower) in zip(found.levels[1:], found.verdicts, strict=False) if is_lower]
    if found.verdicts and tested_levels == 1:
        verb = "lowers" if affected else "does not significantly lower"
        notes.append(f"the one concentration, {found.levels[1]:g}, {verb} it; that gives neither ECx nor NOEC")
    elif found.verdicts and not affected:
        notes.append(f"no significant effect up to {found.levels[-1]:g}, the highest concentration with a value")
    elif affected:
        place = found.levels.index(affected[0])
        row |= {"NOEC": found.levels[place - 1] or None, "LOEC": affected[0]}
        if place == 1:
            notes.append("the lowest concentration has an effect, so the NOEC lies below it")
        if found.levels[place:] != affected:
            notes.append("a higher concentration than the LOEC has no significant effect")
        if len(found.levels) > 2:
            estimates, curve = _estimates(found, notes)
            row |= estimates
        else:
            notes.append("only one concentration has a value, which gives no ECx")
    return row | {"note": "; ".join(filter(None, notes))}, curve
