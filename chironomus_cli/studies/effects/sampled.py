"""Carries the uncertainty of GUTS parameters to a population's effect factors."""

import math
from collections.abc import Sequence

from ...config.scenario import Scenario
from ...config.toxicant import Toxicant
from ...errors import InputError
from ...inputs.decoding.text import Document
from ...inputs.survival import sample
from .curves import Row
from .lethal_profile import course_of, lethal_factor

SETS = 12


def chosen(document: Document, scenario: Scenario, count: int, whole_profile: bool) -> list[tuple[int, Toxicant]]:
    """By their rows: the first sets, and those with the lowest and the highest LP50 for this exposure."""
    toxicant, exposure = scenario.toxicant, scenario.exposure
    assert toxicant and exposure
    sets = sample.read(document, toxicant)
    if "survival" not in toxicant.acting:
        raise InputError("would change nothing, as the key effects leaves out survival", document.at())
    is_whole = whole_profile and exposure.source
    line = (exposure.times, exposure.values) if is_whole else exposure.for_run(toxicant, scenario.keys.days)
    factors = [lethal_factor(each, course_of(each, *line), 50) or math.inf for each in sets]
    rows = {*range(min(count, len(sets))), factors.index(min(factors)), factors.index(max(factors))}
    return [(row + 1, sets[row]) for row in sorted(rows)]


def rows(sets: Sequence[tuple[int, Toxicant]], estimates: Sequence[Sequence[Row]]) -> list[Row]:
    return [
        {"sample": number}
        | {name: value for name in ("k_d", "m_w", "b_w", "F_s") if (value := getattr(each, name))}
        | row
        for (number, each), own in zip(sets, estimates, strict=True)
        for row in own
    ]


def with_ranges(estimates: Sequence[Sequence[Row]], levels: Sequence[float]) -> list[Row]:
    """The first set's estimates, with the range over all. An end is empty if some set may lie beyond it."""
    found = []
    for alike in zip(*estimates, strict=True):
        row, notes = {key: value for key, value in alike[0].items() if key != "note"}, [alike[0]["note"]]
        for level in levels:
            name = f"EP{level:g}"
            known, lacking = [each[name] for each in alike if each[name]], [each for each in alike if not each[name]]
            are_above = all(f"{level:g}% is never reached" in each["note"] for each in lacking)
            are_below = all(f"{level:g}% is already exceeded" in each["note"] for each in lacking)
            row[f"{name}_sample_low"] = min(known, default=None) if are_above else None
            row[f"{name}_sample_high"] = max(known, default=None) if are_below else None
            notes += [f"{len(lacking)} of {len(alike)} sets have no {name}; see sample_factors.csv"] * bool(
                known and lacking
            )
        found.append(row | {"note": "; ".join(filter(None, notes))})
    return found
