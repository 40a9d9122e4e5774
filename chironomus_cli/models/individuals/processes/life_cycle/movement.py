"""Hungry larvae, and those in a habitat they dislike, move to a neighbouring cell (section 5.3.1).

The chance of staying is how full the reserve is, times the preference for the cell.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from .....config.declare import declare
from .....config.site import Map
from .....numerics import chance
from .....numerics.compiled import real
from .....numerics.vectors import padded
from ...deb.rates import full_reserve
from ...deb.stages import feeds
from ...engine import storage
from ...engine.process import Process
from ...engine.world import BlockContext

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


class Keys:
    substrate_preference: str = declare(
        "Preference by substrate, as `detritus: 1; sand: 0.4`. One not listed has 1", default="", at="spec.xml/habitat"
    )
    flow_preference: str = declare(
        "Preference by flow class, as `still: 1; fast: 0.2`. One not listed has 1", default=""
    )
    depth_preference: str = declare("Preference by depth in m, as `0.5: 1; 2: 0.3`; linear between points", default="")


PROCESS = Process(
    "Movement", __doc__, Keys, in_report=lambda scenario: scenario.map is None or scenario.map.cell_count > 1
)
WAYS = 12  # divides evenly among one to four neighbours
PROCESS.field("cell", "preference", "f4", "", "Of the species for this habitat, from 0 to 1")
PROCESS.field(
    "cell", "ways", "u4", "", "Its habitat neighbours, repeated to fill WAYS places, and then itself", WAYS + 1
)
PROCESS.field("scratch", "preference", "f4", "", "That of the individual's cell")
PROCESS.field("scratch", "way", "u4", "", "Which of its cell's ways it takes")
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
def prepare(builder: "WorldBuilder") -> None:
    builder.cells["ways"], builder.cells["preference"] = _ways(builder.scenario.map), builder.scenario.preference


@PROCESS.action
def wander(individuals: BlockContext) -> None:
    block, scratch, cells, deb, today = (
        individuals.block,
        individuals.scratch,
        individuals.cells,
        individuals.deb,
        individuals.today,
    )
    if len(cells) == 1:
        return
    bodies = block.bodies
    whether, where = chance.combine(today.key, WHETHER), chance.combine(today.key, WHERE)
    storage.fetch_ahead(individuals)
    for i in range(padded(block.count)):
        full = full_reserve(deb, bodies.p_Am[i], bodies.L[i])
        restless = chance.daily(block.random_key[i], whether) * full > bodies.E[i] * scratch.preference[i]
        way = chance.daily(block.random_key[i], where) * real(WAYS)
        scratch.way[i] = np.int32(way if restless & feeds(bodies.stage[i]) else real(WAYS))
    storage.fetch_ahead(individuals)
    for i in range(block.count):
        block.cell[i] = cells[block.cell[i]].ways[scratch.way[i]]
