"""On day 0 each founder gets a random habitat cell, as a hatchling or as a new egg."""

from typing import TYPE_CHECKING

import numpy as np

from .....config.declare import NOT_NEGATIVE, choice, declare
from .....numerics import chance
from ...engine.process import Process
from ...engine.world import CellContext

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


class Keys:
    start_stage: str = declare(
        "Whether the founders have hatched, or are newly laid eggs",
        default="larva",
        choices=("larva", "egg"),
        at="spec.xml/start_population",
    )
    larvae_per_m2: float = declare(
        "Individuals at the start, per area of habitat", "1/m^2", NOT_NEGATIVE, at="Biomass.txt"
    )


PROCESS = Process(
    "Founding",
    __doc__,
    Keys,
    needs=["clutch.E_0", "clutch.L_b", "clutch.cell", "clutch.e", "clutch.eggs", "clutch.id", "clutch.wait"],
)
PROCESS.field("parameters", "founders", "f8", "", "Individuals at the start")
AS_EGGS = choice(Keys, "start_stage", "egg")
STREAM = PROCESS.stream(0)


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    builder.parameters["founders"] = builder.scenario.founders


@PROCESS.action
def scatter(context: CellContext) -> None:
    clutches, cell_count, egg = context.world.clutches, len(context.world.cells), context.world.eggs[-1]
    used, parameters, today = context.world.used[0], context.parameters, context.today
    stream = chance.combine(today.key, STREAM)
    for c in range(cell_count):
        clutches[c].id, clutches[c].cell = chance.combine(today.key ^ stream, c), c
        clutches[c].E_0, clutches[c].e, clutches[c].L_b = egg.E_0, egg.e, egg.L_b
        clutches[c].wait = egg.a_b if parameters.start_stage == AS_EGGS else 0.0
    for founder in range(int(parameters.founders)):
        clutches[chance.as_index(chance.combine(stream, founder), np.uint64(cell_count))].eggs += 1
    used.clutches = cell_count
