"""Wet weight: structure at 1 g/cm³, plus reserve and buffer (equation 2 of the cyprinid model)."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ....compiled import ZERO, real
from ....config.checks import Checks
from ....config.declare import declare
from ....vectors import padded
from ..deb.stages import ADULT, EMERGED
from ..process import CYPRINIDS, Counts, Process
from ..world import Turn

if TYPE_CHECKING:
    from ..setup import Draft


class Keys:
    d_E: float | None = declare(
        "Density of reserve. With it, the tables have biomass", "g/cm^3", "[1e-6, 10]", None, at="spec.xml/deb"
    )
    mu_E: float = declare("Chemical potential of reserve", "J/mol", "[1e4, 1e7]", 550_000.0)
    w_E: float = declare("Molar mass of reserve", "g/mol", "[1, 1000]", 23.9)


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.d_E, source=CYPRINIDS)
PROCESS.fields("rules", "f8", "weight_unit")  # g; of the two counters
PROCESS.fields("scratch", "f4", "weight")
ADULT_BIOMASS, OTHER_BIOMASS = PROCESS.counter("adult_biomass"), PROCESS.counter("other_biomass")
# Where a newborn is too light for that unit, what rounding has taken or added is counted in parts of it.
PROCESS.fields("rules", "f8", "counts_remainders")
REMAINDERS, PARTS = PROCESS.counter("biomass_remainders"), 1 << 30
FEWEST_UNITS = 200  # of a newborn


def _biomass(counts: Counts) -> np.ndarray:
    units = counts.of[:, ADULT_BIOMASS] + counts.of[:, OTHER_BIOMASS] + counts.of[:, REMAINDERS] / PARTS
    return units * counts.world.rules["weight_unit"][0] / counts.area


PROCESS.column("biomass", "g/m²", "Wet weight of all that have hatched", value=_biomass)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    checks.idle(keys.d_E is None, "there is no d_E", "mu_E w_E")


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    keys, L, L_b = draft.scenario.keys, draft.largest[0], draft.egg.L_b
    with_reserve = 1 + keys.assimilation_rate / keys.v * keys.w_E / (keys.d_E * keys.mu_E)
    heaviest = L * L * L * (with_reserve if with_reserve > 1000 else 1.0)  # else the structure gives the scale
    draft.rules["weight_unit"] = unit = heaviest / PARTS
    draft.rules["counts_remainders"] = L_b * L_b * L_b * with_reserve < FEWEST_UNITS * unit


@PROCESS.kernel
def weigh(turn: Turn) -> None:
    block, bodies, scratch, tally, rules = turn.block, turn.block.bodies, turn.scratch, turn.tally, turn.rules
    grams_per_joule, per_gram = real(rules.w_E / (rules.d_E * rules.mu_E)), real(1.0 / rules.weight_unit)
    for i in range(padded(block.count)):
        L = bodies.L[i]
        grams = L * L * L + (bodies.E[i] + bodies.E_R[i]) * grams_per_joule
        scratch.weight[i] = grams * per_gram + real(0.5) if bodies.stage[i] < EMERGED else ZERO
    for i in range(block.count):
        tally[block.cell[i], np.uint32(ADULT_BIOMASS if bodies.stage[i] == ADULT else OTHER_BIOMASS)] += np.int64(
            scratch.weight[i]
        )
    for i in range(block.count if rules.counts_remainders else 0):
        if bodies.stage[i] < EMERGED:
            length = np.float64(bodies.L[i])
            units = (length * length * length + (bodies.E[i] + bodies.E_R[i]) * grams_per_joule) / rules.weight_unit
            tally[block.cell[i], REMAINDERS] += np.int64((units - np.int64(scratch.weight[i])) * PARTS)
