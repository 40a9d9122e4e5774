"""Counting."""

import numpy as np

from ....numerics.compiled import inline, kernel
from ..world import ADULTS, BURROWS, CELSIUS, COCOON, DEPTH, FOOD, HATCHED, MASS, RESTING, World, worm_at


@inline
def _remove(world: World, i: int) -> None:
    world.clock[0].count -= 1
    world.worms[i] = world.worms[world.clock[0].count]


@kernel
def _sort_cocoons(world: World) -> None:
    """The hatchlings join the hatched."""
    clock, counts = world.clock[0], world.counts[world.clock[0].day]
    i = clock.hatched
    while i < clock.count:
        stage = worm_at(world.worms, i).stage
        if stage > HATCHED:
            counts[stage] += 1
            _remove(world, i)
            continue
        if stage == HATCHED:
            world.spare[0] = world.worms[i]
            world.worms[i] = world.worms[clock.hatched]
            world.worms[clock.hatched] = world.spare[0]
            clock.hatched += 1
        i += 1


@kernel
def count(world: World) -> None:
    """The dead are removed, and the living counted."""
    _sort_cocoons(world)
    parameters, clock = world.parameters[0], world.clock[0]
    counts, i, mass, depth, adults, resting = world.counts[clock.day], 0, 0.0, 0.0, 0, 0
    while i < clock.hatched:
        worm = worm_at(world.worms, i)
        if worm.stage > HATCHED:
            counts[worm.stage], clock.hatched = counts[worm.stage] + 1, clock.hatched - 1
            world.worms[i] = world.worms[clock.hatched]
            _remove(world, clock.hatched)
            continue
        mass, adults, resting = (
            mass + worm.M,
            adults + (parameters.mass_maturity <= worm.M),
            resting + (worm.resting > 0),
        )
        if parameters.band:
            depth += world.layers[worm.layer].depth
            world.depths[clock.day, max(worm.layer - 1, 0) // parameters.band] += 1
        i += 1
    counts[HATCHED], counts[COCOON] = clock.hatched, clock.count - clock.hatched
    counts[MASS], counts[DEPTH], counts[ADULTS], counts[RESTING] = mass, depth, adults, resting
    counts[CELSIUS] = world.layers[0].celsius
    for n in range(parameters.surface):
        counts[FOOD] += world.patches[n].food
    for n in range(len(world.columns)):
        counts[BURROWS] += world.columns[n].exists


@kernel
def watch(world: World) -> None:
    """With output = hours, where the worms are is noted each hour."""
    if not len(world.hours):
        return
    hatched, on_surface, depth = 0, 0, 0.0
    for i in range(world.clock[0].hatched):
        worm = worm_at(world.worms, i)
        if worm.stage == HATCHED:
            hatched, on_surface, depth = (
                hatched + 1,
                on_surface + (worm.layer == 0),
                depth + world.layers[worm.layer].depth,
            )
    world.hours[world.clock[0].step - 1, 0], world.hours[world.clock[0].step - 1, 1] = (
        on_surface,
        depth / hatched if hatched else np.nan,
    )
