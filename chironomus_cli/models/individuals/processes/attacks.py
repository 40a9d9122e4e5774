"""Hungry larvae kill pupae in their cell, and gain nothing by it.

The evidence is indirect: crowded beakers of Strauss et al. 2025 lost early pupae. No pupa was seen attacked.
"""

from typing import Any

import numpy as np

from .... import chance
from ....arithmetic import expm1
from ....compiled import ZERO, real
from ....config.checks import Checks
from ....config.declare import NOT_NEGATIVE, declare
from ....vectors import padded, select
from ..deb.stages import PUPA, feeds, hunger
from ..process import OURS, Process
from ..species import only_for_hax
from ..storage import kill
from ..world import Scope, Turn


class Keys:
    pupa_attack: float = declare(
        "Area that a larva without reserve clears of pupae", "cm^2/d", NOT_NEGATIVE, 0.0, at="spec.xml/mortality"
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.pupa_attack, source=OURS)
PROCESS.fields("cell", "f4", "attack_rate")  # per day at T_ref, from the hunger of last night's larvae
ATTACKED, HUNGER = PROCESS.death("pupae", "Pupae killed by larvae"), PROCESS.counter("summed_hunger")
STREAM = PROCESS.stream(18)
PARTS = 1 << 20  # into which a larva's hunger is divided, as counters are whole numbers


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    only_for_hax(checks, "pupa_attack")


@PROCESS.kernel
def add_up_hunger(turn: Turn) -> None:
    block, parts, tally, deb = turn.block, turn.scratch.flag, turn.tally, turn.deb
    for i in range(padded(block.count)):
        lack = hunger(deb, block.bodies, i) * real(PARTS)
        parts[i] = np.int32(lack if feeds(block.bodies.stage[i]) else ZERO)
    for i in range(block.count):
        tally[block.cell[i], HUNGER] += parts[i]


@PROCESS.kernel
def assess_attacks(scope: Scope) -> None:
    per_part = scope.rules.pupa_attack / (PARTS * scope.rules.cell_area * 1e4)
    for c in range(len(scope.world.cells)):
        scope.world.cells[c].attack_rate = scope.tally[c, HUNGER] * per_part


@PROCESS.kernel
def attack_pupae(turn: Turn) -> None:
    block, chosen, stream = turn.block, turn.scratch.chosen, chance.combine(turn.today.key, STREAM)
    for position in range(select(block.bodies.stage, block.count, PUPA, chosen)):
        i = chosen[position]
        hazard, luck = (
            turn.cells[block.cell[i]].attack_rate * turn.today.correction,
            chance.daily(block.luck[i], stream),
        )
        if block.bodies.stage[i] == PUPA and luck < hazard:
            kill(block, i, luck < -expm1(-hazard), ATTACKED)
