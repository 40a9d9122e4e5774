"""An emerged female lays one clutch in her cell, unless she is lost first or it is out of season."""

from typing import Any

import numpy as np

from ....config.checks import Checks
from ....config.declare import SHARE, declare
from ....vectors import select
from .. import chance
from ..deb.stages import EMERGED
from ..process import Counts, Process
from ..world import Turn
from .reproduction import FEMALES, egg_of, is_female, note_clutch, season, spared, whole_eggs


class Keys:
    adult_loss_rate: float = declare(
        "Chance that an emerged female never lays", "", SHARE, 1.0, at="settings.txt/losses"
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.emerges)
STREAM = PROCESS.stream(10)


def _females(counts: Counts) -> np.ndarray:
    return counts.of[:, FEMALES] * counts.scenario.keys.emerges


PROCESS.column("emerged_females", "1/m²/d", "Of those, females", value=lambda c: _females(c) / c.area, always=True)
PROCESS.column(
    "emerged_males", "1/m²/d", "Of those, males", value=lambda c: (c.of[:, EMERGED] - _females(c)) / c.area, always=True
)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    checks.idle(not keys.emerges, f"the model is {keys.model}", "adult_loss_rate")


@PROCESS.kernel
def lay_at_emergence(turn: Turn) -> None:
    block, bodies, scratch, rules = turn.block, turn.block.bodies, turn.scratch, turn.rules
    place, length = season(rules, turn.today)
    for position in range(select(bodies.stage, block.count, EMERGED, scratch.chosen)):
        i = scratch.chosen[position]
        if bodies.stage[i] == EMERGED and is_female(block.id[i], rules):
            E_0 = egg_of(bodies, i, turn.eggs, turn.deb).E_0
            count = whole_eggs(bodies.E_R[i], rules.egg_yield * spared(turn, i), E_0)
            laid = place < length and chance.uniform(block.id[i], STREAM) >= rules.adult_loss_rate
            note_clutch(turn, i, count, laid, scratch.work.unused[i])
