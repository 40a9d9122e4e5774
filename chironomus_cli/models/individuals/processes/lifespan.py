"""All individuals die at a maximum age since hatching; founders, since the start."""

import numpy as np

from ....config.declare import declare
from ....vectors import padded
from ..deb.stages import EMERGED
from ..process import CYPRINIDS, Process
from ..storage import kill
from ..world import Turn
from .birthdays import BORN


class Keys:
    max_age: float | None = declare(
        "Age since hatching at which all die", "d", "[1, 1e6]", None, at="spec.xml/mortality"
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.max_age, source=CYPRINIDS)
TOO_OLD = PROCESS.death("max_age", "Deaths at the maximum age")


@PROCESS.kernel
def die_of_age(turn: Turn) -> None:
    block, born = turn.block, BORN(turn.block, turn.rules)
    last = np.int32(np.floor(turn.today.number - turn.rules.max_age))  # those born on this day or before are too old
    for i in range(padded(block.count)):
        kill(block, i, (block.bodies.stage[i] < EMERGED) & (born[i] <= last), TOO_OLD)
