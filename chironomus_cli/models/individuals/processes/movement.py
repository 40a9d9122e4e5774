"""Hungry larvae, and those in a habitat they dislike, move to a neighbouring cell (section 5.3.1).

The chance of staying is how full the reserve is, times the preference for the cell.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from .... import chance
from ....compiled import real
from ....config.declare import declare
from ....config.site import Map
from ....vectors import padded
from .. import storage
from ..deb.rates import full_reserve
from ..deb.stages import (
    feeds,
)
from ..process import Process
from ..world import Turn

if TYPE_CHECKING:
    from ..setup import Draft


class Keys:
    substrate_preference: str = declare(
        "Preference by substrate, as `detritus: 1; sand: 0.4`. One not listed has 1", default="", at="spec.xml/habitat"
    )
    flow_preference: str = declare(
        "Preference by flow class, as `still: 1; fast: 0.2`. One not listed has 1", default=""
    )
    depth_preference: str = declare("Preference by depth in m, as `0.5: 1; 2: 0.3`; linear between points", default="")


PROCESS = Process(__doc__, Keys, told=lambda scenario: scenario.map is None or scenario.map.cell_count > 1)
WAYS = 12  # divides evenly among one to four neighbours
PROCESS.fields("cell", "f4", "preference")
PROCESS.fields("cell", "u4", "ways", WAYS + 1)  # its habitat neighbours, repeated to fill WAYS places, and then itself
PROCESS.fields("scratch", "f4", "preference")
PROCESS.fields("scratch", "u4", "way")
WHETHER, WHERE = PROCESS.stream(8), PROCESS.stream(9)


@lru_cache(maxsize=4)
def _ways(site_map: Map) -> np.ndarray:
    """Each cell's habitat neighbours to the north, west, east and south. A lone cell is its own."""
    own = np.arange(site_map.cell_count)
    numbers = np.full(np.add(site_map.grid.shape, 2), -1)
    x, y = site_map.coordinates.T
    numbers[y, x] = own
    around = np.column_stack([numbers[y - 1, x], numbers[y, x - 1], numbers[y, x + 1], numbers[y + 1, x]])
    around = np.take_along_axis(around, np.argsort(around < 0, axis=1, kind="stable"), axis=1)
    count = np.maximum((around >= 0).sum(axis=1, keepdims=True), 1)
    ways = np.take_along_axis(np.where(around < 0, own[:, None], around), np.arange(WAYS) % count, axis=1)
    return np.column_stack([ways, own]).astype(np.uint32)


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    draft.cells["ways"], draft.cells["preference"] = _ways(draft.scenario.map), draft.scenario.preference


@PROCESS.kernel
def wander(turn: Turn) -> None:
    block, scratch, cells, deb, today = turn.block, turn.scratch, turn.cells, turn.deb, turn.today
    if len(cells) == 1:
        return
    bodies = block.bodies
    whether, where = chance.combine(today.key, WHETHER), chance.combine(today.key, WHERE)
    storage.fetch_ahead(turn)
    for i in range(padded(block.count)):
        full = full_reserve(deb, bodies.p_Am[i], bodies.L[i])
        restless = chance.daily(block.luck[i], whether) * full > bodies.E[i] * scratch.preference[i]
        way = chance.daily(block.luck[i], where) * real(WAYS)
        scratch.way[i] = np.int32(way if restless & feeds(bodies.stage[i]) else real(WAYS))
    storage.fetch_ahead(turn)
    for i in range(block.count):
        block.cell[i] = cells[block.cell[i]].ways[scratch.way[i]]
