"""Carries the uncertainty of a toxicant's parameters to a population's effect factors."""

import math
from collections.abc import Sequence

import numpy as np

from ...config.scenario import Scenario
from ...config.toxicant import Toxicant
from ...errors import InputError
from ...inputs.decoding.text import Document
from ...inputs.survival import sample
from ...statuses import Status
from .curves import Row
from .lethal_profile import at_constant_length, course_of, lethal_factor
from .rows import EndpointFindings

TELLING_STRESS = 0.1
HALF_GROWN = 0.5  # L / L_m at which sets with feedbacks are ranked


def _rankings(toxicant: Toxicant, times: np.ndarray, values: np.ndarray) -> list[float]:
    """For each effect on damage, a factor on the exposure that has it: the lower, the more harmful the set."""
    plain, found = at_constant_length(toxicant, HALF_GROWN) if toxicant.damage_feedbacks else toxicant, []
    course = course_of(plain, times, values)
    if "survival" in toxicant.acting:
        found.append(lethal_factor(plain, course, 50) or math.inf)
    if "sublethal" in toxicant.acting:
        found.append(((toxicant.c_0 or 0) + TELLING_STRESS * (toxicant.c_T or 0)) / (course.damage.max() or 1e-300))
    return found


def chosen(
    document: Document, scenario: Scenario, count: int, whole_profile: bool
) -> tuple[dict[int, Toxicant], list[str]]:
    """By their rows: the first sets, and the most and least harmful for this exposure. Also the keys that they vary."""
    toxicant, exposure = scenario.toxicant, scenario.exposure
    assert toxicant and exposure
    sets, names = sample.read(document, toxicant)
    if not any(effect in toxicant.acting for name in names for effect in sample.EFFECTS_OF[name]):
        raise InputError("would change nothing, as the key effects leaves out what it varies", document.at())
    is_whole = whole_profile and exposure.source
    line = (exposure.times, exposure.values) if is_whole else exposure.for_run(toxicant, scenario.keys.days)
    rankings = [*np.array([_rankings(drawn, *line) for drawn in sets]).T]
    rankings += [
        np.array([getattr(drawn, name) for drawn in sets]) for name in ("egg_m_w", "ssd_scale") if name in names
    ]
    extremes = [int(pick(ranking)) for ranking in rankings for pick in (np.argmin, np.argmax)]
    return {row + 1: sets[row] for row in sorted({*range(min(count, len(sets))), *extremes})}, names


def ranges(alike: Sequence[EndpointFindings]) -> tuple[Row, list[str]]:
    """For one endpoint: the range over the sets, and notes. An end is empty if some set may lie beyond it."""
    row, notes = Row(), []
    for level in alike[0].by_level:
        name, estimates = f"EP{level:g}", [findings.by_level[level].estimate for findings in alike]
        known = [float(f"{estimate.factor:.4g}") for estimate in estimates if estimate.factor]
        lacking = [estimate.status for estimate in estimates if not estimate.factor]
        row[f"{name}_sample_low"] = min(known, default=None) if set(lacking) <= {Status.ABOVE} else None
        row[f"{name}_sample_high"] = max(known, default=None) if set(lacking) <= {Status.BELOW} else None
        if len({estimate.status for estimate in estimates}) > 1:
            notes.append(f"{len(lacking)} of {len(alike)} sets have no {name} (sample_factors.csv)")
    return row, notes
