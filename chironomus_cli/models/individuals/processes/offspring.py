"""The original program seems to take out the offspring of lost females late.

Their eggs hatch in the mother's cell, and the hatchlings add to its density for one day. They do not feed, and no
table counts them.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from ....config.checks import Checks
from ..behaviour import switch
from ..process import ORIGINAL, Process
from ..world import Scope, kept
from .reproduction import CLUTCH_EGGS, NEW_EGGS, season

if TYPE_CHECKING:
    from ..setup import Draft


class Keys:
    offspring_crowd: bool | None = switch("The clutch of a lost female hatches, and crowds its cell for one day")


PROCESS = Process(
    __doc__, Keys, when=lambda scenario: scenario.keys.offspring_crowd and scenario.keys.emerges, source=ORIGINAL
)
RINGS = PROCESS.array("lost_hatchlings")  # for each cell, a place for each of the next `ring_days`
PROCESS.fields("rules", "i8", "ring_days")
PROCESS.fields("day", "i8", "hatching_day")  # of the eggs laid at its dusk


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    checks.idle(not keys.emerges, f"the model is {keys.model}", "offspring_crowd")


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    days, elapsed = draft.days, np.cumsum(draft.days["correction"])
    days["hatching_day"] = np.searchsorted(elapsed, elapsed + draft.egg.a_b) + draft.scenario.keys.daily_stages
    draft.rules["ring_days"] = length = int((days["hatching_day"] - days["number"]).max()) + 1
    draft.arrays[RINGS] = np.zeros(length * len(draft.cells))


@PROCESS.kernel
def note_lost_clutches(scope: Scope) -> None:
    rules, tally = scope.rules, scope.tally
    place, length = season(rules, scope.today)
    rings, first = kept(scope.world, RINGS), scope.today.hatching_day % rules.ring_days
    for c in range(len(tally) if place < length else 0):
        rings[first + c * rules.ring_days] += tally[c, CLUTCH_EGGS] - tally[c, NEW_EGGS]


@PROCESS.kernel
def hatch_lost_clutches(scope: Scope) -> None:
    rules, store = scope.rules, kept(scope.world, RINGS)
    for c in range(scope.first, scope.last):
        place = scope.today.number % rules.ring_days + c * rules.ring_days
        scope.world.cells[c].bystanders, store[place] = store[place], 0.0
