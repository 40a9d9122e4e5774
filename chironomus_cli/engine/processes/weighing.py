"""Wet weight: structure at 1 g/cm³, plus reserve and buffer (equation 2 of the cyprinid model)."""

import numpy as np

from ...compiled import ZERO, Record, kernel, real
from ...deb.stages import ADULT, EMERGED
from ...vectors import padded
from ..state import ADULT_BIOMASS, OTHER_BIOMASS


@kernel
def weigh(block: Record, scratch: Record, tally: np.ndarray, rules: Record) -> None:
    if not rules.d_E > 0.0:
        return
    bodies, grams_per_joule, per_gram = (
        block.bodies,
        real(rules.w_E / (rules.d_E * rules.mu_E)),
        real(1.0 / rules.weight_unit),
    )
    for i in range(padded(block.count)):
        L = bodies.L[i]
        grams = L * L * L + (bodies.E[i] + bodies.E_R[i]) * grams_per_joule
        scratch.weight[i] = grams * per_gram + real(0.5) if bodies.stage[i] < EMERGED else ZERO
    for i in range(block.count):
        tally[block.cell[i], np.uint32(ADULT_BIOMASS if bodies.stage[i] == ADULT else OTHER_BIOMASS)] += np.int64(
            scratch.weight[i]
        )


@kernel
def note_adult_biomass(cells: np.ndarray, tally: np.ndarray, rules: Record) -> None:
    """In g/m², for tomorrow's eggs."""
    if rules.ricker_gamma > 0.0:
        for c in range(len(cells)):
            cells[c].adult_biomass = tally[c, ADULT_BIOMASS] * rules.weight_unit / rules.cell_area
