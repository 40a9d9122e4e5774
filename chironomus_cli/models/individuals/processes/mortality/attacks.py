"""Hungry larvae kill pupae in their cell, and gain nothing by it.

The evidence is indirect: crowded beakers of Strauss et al. 2025 lost early pupae. No pupa was seen attacked.
"""

import numpy as np

from .....config.checks import Checks
from .....config.declare import NOT_NEGATIVE, KeyValues, declare
from .....numerics import chance
from .....numerics.arithmetic import expm1
from .....numerics.compiled import ZERO, real
from .....numerics.vectors import padded, select
from ...deb.stages import PUPA, feeds, hunger
from ...engine.process import OURS, Process
from ...engine.storage import kill
from ...engine.world import BlockContext, CellContext
from ...species import only_for_hax


class Keys:
    pupa_attack: float = declare(
        "Area that a larva without reserve clears of pupae", "cm^2/d", NOT_NEGATIVE, 0.0, at="spec.xml/mortality"
    )


PROCESS = Process("Attacks", __doc__, Keys, when=lambda scenario: scenario.keys.pupa_attack, source=OURS)
PROCESS.field("cell", "attack_rate", "f4", "1/d", "On a pupa at T_ref, from the hunger of last night's larvae")
ATTACKED, HUNGER = PROCESS.death("pupae", "Pupae killed by larvae"), PROCESS.counter("summed_hunger")
STREAM = PROCESS.stream(18)
PARTS = 1 << 20  # into which a larva's hunger is divided, as counters are whole numbers


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    only_for_hax(checks, "pupa_attack")


@PROCESS.action
def add_up_hunger(individuals: BlockContext) -> None:
    block, parts, tally, deb = individuals.block, individuals.scratch.flag, individuals.tally, individuals.deb
    for i in range(padded(block.count)):
        lack = hunger(deb, block.bodies, i) * real(PARTS)
        parts[i] = np.int32(lack if feeds(block.bodies.stage[i]) else ZERO)
    for i in range(block.count):
        tally[block.cell[i], HUNGER] += parts[i]


@PROCESS.action
def assess_attacks(context: CellContext) -> None:
    per_part = context.parameters.pupa_attack / (PARTS * context.parameters.cell_area * 1e4)
    for c in range(len(context.world.cells)):
        context.world.cells[c].attack_rate = context.tally[c, HUNGER] * per_part


@PROCESS.action
def attack_pupae(individuals: BlockContext) -> None:
    block, chosen, stream = individuals.block, individuals.scratch.chosen, chance.combine(individuals.today.key, STREAM)
    for position in range(select(block.bodies.stage, block.count, PUPA, chosen)):
        i = chosen[position]
        hazard, draw = (
            individuals.cells[block.cell[i]].attack_rate * individuals.today.correction,
            chance.daily(block.random_key[i], stream),
        )
        if block.bodies.stage[i] == PUPA and draw < hazard:
            kill(block, i, draw < -expm1(-hazard), ATTACKED)
