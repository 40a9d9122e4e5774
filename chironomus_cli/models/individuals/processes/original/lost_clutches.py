"""The original program seems to take out the offspring of lost females late.

Their eggs hatch in the mother's cell, and the hatchlings add to its density for one day. They do not feed, and no
table counts them.
"""

from typing import TYPE_CHECKING

import numpy as np

from .....config.checks import Checks
from .....config.declare import KeyValues
from ...behaviour import switch
from ...engine.process import ORIGINAL, Process
from ...engine.world import CellContext, kept
from ..life_cycle.reproduction import CLUTCH_EGGS, NEW_EGGS, season

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


class Keys:
    offspring_crowd: bool | None = switch("The clutch of a lost female hatches, and crowds its cell for one day")


PROCESS = Process(
    "Lost clutches",
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.offspring_crowd and scenario.keys.emerges,
    source=ORIGINAL,
    needs=["cell.bystanders"],
)
RINGS = PROCESS.array("lost_hatchlings")  # for each cell, a place for each of the next `ring_days`
PROCESS.field("parameters", "ring_days", "i8", "d", "The longest wait of a lost clutch, and one day")
PROCESS.field("day", "hatching_day", "i8", "", "Of the eggs laid at its dusk")


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    checks.idle(not keys.emerges, f"the model is {keys.model}", "offspring_crowd")


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    days, elapsed = builder.days, np.cumsum(builder.days["correction"])
    days["hatching_day"] = np.searchsorted(elapsed, elapsed + builder.egg.a_b) + builder.scenario.keys.daily_stages
    builder.parameters["ring_days"] = length = int((days["hatching_day"] - days["number"]).max()) + 1
    builder.arrays[RINGS] = np.zeros(length * len(builder.cells))


@PROCESS.action
def note_lost_clutches(context: CellContext) -> None:
    parameters, tally = context.parameters, context.tally
    place, length = season(parameters, context.today)
    rings, first = kept(context.world, RINGS), context.today.hatching_day % parameters.ring_days
    for c in range(len(tally) if place < length else 0):
        rings[first + c * parameters.ring_days] += tally[c, CLUTCH_EGGS] - tally[c, NEW_EGGS]


@PROCESS.action
def hatch_lost_clutches(context: CellContext) -> None:
    parameters, store = context.parameters, kept(context.world, RINGS)
    for c in range(context.first, context.last):
        place = context.today.number % parameters.ring_days + c * parameters.ring_days
        context.world.cells[c].bystanders, store[place] = store[place], 0.0
