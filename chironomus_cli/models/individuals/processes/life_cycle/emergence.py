"""An emerged female lays one clutch in her cell, unless she is lost first or it is out of season."""

import numpy as np

from .....config.checks import Checks
from .....config.declare import SHARE, KeyValues, declare
from .....numerics import chance
from .....numerics.vectors import padded, select
from ...behaviour import switch
from ...deb.stages import EMERGED, feeds
from ...engine.process import ORIGINAL, Counts, Process
from ...engine.world import BlockContext
from .reproduction import FEMALES, egg_of, is_female, note_clutch, reproduction_factor, season, whole_eggs


class Keys:
    adult_loss_rate: float = declare(
        "Chance that an emerged female never lays", "", SHARE, 1.0, at="settings.txt/losses"
    )
    scaled_eggs: bool | None = switch("A clutch is multiplied by s_M, and by the species' p_Am over the mother's")


PROCESS = Process(
    "Emergence", __doc__, Keys, when=lambda scenario: scenario.keys.emerges, needs=["parameters.egg_yield"]
)
STREAM = PROCESS.stream(10)

SCALED = Process(
    "Scaled eggs",
    """As the original program seems to, scale the buffer by the mother's own {p_Am} at birth, but an egg's cost by the
    species' {p_Am} after acceleration.""",
    when=lambda scenario: scenario.keys.emerges and scenario.keys.scaled_eggs,
    source=ORIGINAL,
)
LARVAL_S_M = SCALED.state("larval_s_M", "f4", "", "Its acceleration as a larva; a pupa starts from 1 again")
UNPAID_EGGS = SCALED.counter("unpaid_eggs")


def _females(counts: Counts) -> np.ndarray:
    return counts.of[:, FEMALES] * counts.scenario.keys.emerges


PROCESS.column("emerged_females", "1/m²/d", "Of those, females", value=lambda c: _females(c) / c.area, always=True)
PROCESS.column(
    "emerged_males", "1/m²/d", "Of those, males", value=lambda c: (c.of[:, EMERGED] - _females(c)) / c.area, always=True
)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    checks.idle(not keys.emerges, f"the model is {keys.model}", "adult_loss_rate scaled_eggs")


@SCALED.action
def note_acceleration(individuals: BlockContext) -> None:
    bodies, larval = individuals.block.bodies, LARVAL_S_M(individuals.block, individuals.parameters)
    for i in range(padded(individuals.block.count)):
        now, before = bodies.s_M[i], larval[i]
        larval[i] = now if feeds(bodies.stage[i]) else before


@PROCESS.action
def lay_at_emergence(individuals: BlockContext) -> None:
    block, bodies, scratch, parameters = (
        individuals.block,
        individuals.block.bodies,
        individuals.scratch,
        individuals.parameters,
    )
    place, length = season(parameters, individuals.today)
    for position in range(select(bodies.stage, block.count, EMERGED, scratch.chosen)):
        i = scratch.chosen[position]
        if bodies.stage[i] == EMERGED and is_female(block.id[i], parameters):
            E_0 = egg_of(bodies, i, individuals.eggs, individuals.deb).E_0
            count = whole_eggs(bodies.E_R[i], parameters.egg_yield * reproduction_factor(individuals, i), E_0)
            if parameters.scaled_eggs:
                scale, paid = LARVAL_S_M(block, parameters)[i] * individuals.deb.p_Am / bodies.p_Am[i], count
                count = whole_eggs(
                    bodies.E_R[i] * scale, parameters.egg_yield * reproduction_factor(individuals, i), E_0
                )
                individuals.tally[block.cell[i], UNPAID_EGGS] += count - paid
            laid = place < length and chance.uniform(block.id[i], STREAM) >= parameters.adult_loss_rate
            note_clutch(individuals, i, count, laid, scratch.work.unused[i])
