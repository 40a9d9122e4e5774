"""On day 0 each founder gets a random habitat cell, as a hatchling or as a new egg."""

from typing import TYPE_CHECKING

import numpy as np

from .... import chance
from ....config.declare import NOT_NEGATIVE, choice, declare
from ..process import Process
from ..world import Scope

if TYPE_CHECKING:
    from ..setup import Draft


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


PROCESS = Process(__doc__, Keys)
PROCESS.fields("rules", "f8", "founders")
AS_EGGS = choice(Keys, "start_stage", "egg")
STREAM = PROCESS.stream(0)


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    draft.rules["founders"] = draft.scenario.founders


@PROCESS.kernel
def scatter(scope: Scope) -> None:
    clutches, cell_count, egg = scope.world.clutches, len(scope.world.cells), scope.world.eggs[-1]
    used, rules, today = scope.world.used[0], scope.rules, scope.today
    stream = chance.combine(today.key, STREAM)
    for c in range(cell_count):
        clutches[c].id, clutches[c].cell = chance.combine(today.key ^ stream, c), c
        clutches[c].E_0, clutches[c].e, clutches[c].L_b = egg.E_0, egg.e, egg.L_b
        clutches[c].wait = egg.a_b if rules.start_stage == AS_EGGS else 0.0
    for founder in range(int(rules.founders)):
        clutches[chance.as_index(chance.combine(stream, founder), np.uint64(cell_count))].eggs += 1
    used.clutches = cell_count
