"""All individuals die at a maximum age since hatching; founders, since the start."""

import numpy as np

from .....config.declare import declare
from .....numerics.vectors import padded
from ...deb.stages import EMERGED
from ...engine.process import CYPRINIDS, Process
from ...engine.storage import kill
from ...engine.world import BlockContext
from ..life_cycle.birthdays import BORN


class Keys:
    max_age: float | None = declare(
        "Age since hatching at which all die", "d", "[1, 1e6]", None, at="spec.xml/mortality"
    )


PROCESS = Process(
    "Lifespan", __doc__, Keys, when=lambda scenario: scenario.keys.max_age, source=CYPRINIDS, needs=["state.born"]
)
TOO_OLD = PROCESS.death("max_age", "Deaths at the maximum age")


@PROCESS.action
def die_of_age(individuals: BlockContext) -> None:
    block, born = individuals.block, BORN(individuals.block, individuals.parameters)
    last = np.int32(
        np.floor(individuals.today.number - individuals.parameters.max_age)
    )  # those born on this day or before are too old
    for i in range(padded(block.count)):
        kill(block, i, (block.bodies.stage[i] < EMERGED) & (born[i] <= last), TOO_OLD)
