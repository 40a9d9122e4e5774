"""Puts a saved state into a world. Fields and counters go by name, so a state outlives a change of layout."""

from collections.abc import Mapping

import numpy as np

from ....numerics.vectors import aligned_zeros
from .process import ARRAYS, COUNTERS
from .world import STAGE_COUNTERS, World, kept_in

# Those of a checkpoint that does not name them.
FIRST_COUNTERS = [*STAGE_COUNTERS[:7], "density", "aging", "toxicant", "background", "drought", "max_age", "eggs"]
FIRST_COUNTERS += ["egg_density", "new_eggs", "females", "clutch_eggs", "adult_biomass", "other_biomass"]
FIRST_COUNTERS += STAGE_COUNTERS[7:]
# Fields as older checkpoints name them.
RENAMED = {"luck": "random_key", "lag": "damage_deficit", "egg_lag": "egg_damage_deficit"}


def _by_name(saved: np.ndarray, new: np.ndarray, needed: str | None = None) -> np.ndarray:
    """A field that is not `needed` may be missing: it then belongs to a later process, which that run did not have."""
    saved_as = {RENAMED.get(name, name): name for name in saved.dtype.names or ()}
    for name in new.dtype.names or ():
        if name in saved_as or needed is None or name in needed.split():
            new[name] = saved[saved_as[name]]
    return new


def lasting_arrays(world: World) -> dict[str, np.ndarray]:
    found = {f"array {name}": kept_in(world, slot) for slot, (name, lasts, _) in enumerate(ARRAYS) if lasts}
    return {name: array for name, array in found.items() if len(array)}


def restored(world: World, block: np.dtype, state: Mapping[str, np.ndarray]) -> World:
    names = state["counters"].tolist() if "counters" in state else FIRST_COUNTERS
    places = np.array([COUNTERS.index(name) for name in names])
    blocks = _by_name(state["blocks"], aligned_zeros(len(state["blocks"]), block))
    blocks["bodies"]["stage"] = places[blocks["bodies"]["stage"]]
    totals = world.totals[: len(state["totals"])]
    totals["counts"][:, places], totals["food"] = state["totals"]["counts"], state["totals"]["food"]
    totals["assimilated"] = state["totals"]["assimilated"]
    world.tallies[0][:, places] = state["tallies"][0]
    for name, array in lasting_arrays(world).items():
        array[:] = state[name]
    clutches = np.zeros(len(state["clutches"]), world.clutches.dtype)
    return world._replace(
        used=_by_name(state["used"], world.used),
        cells=_by_name(state["cells"], world.cells, "food adult_biomass"),
        blocks=blocks.view(np.uint8).reshape(len(blocks), block.itemsize),
        clutches=_by_name(
            state["clutches"], clutches, "id cell eggs e L_b wait damage_deficit egg_damage_deficit tolerant"
        ),
    )
