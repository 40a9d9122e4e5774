"""Counting."""

import numpy as np

from ....compiled import inline, kernel
from ..world import ADULTS, BURROWS, CELSIUS, COCOON, DEPTH, FOOD, HATCHED, MASS, RESTING, World, worm_at


@inline
def _remove(w: World, i: int) -> None:
    w.clock[0].count -= 1
    w.worms[i] = w.worms[w.clock[0].count]


@kernel
def _sort_cocoons(w: World) -> None:
    """The hatchlings join the hatched."""
    clock, counts = w.clock[0], w.counts[w.clock[0].day]
    i = clock.hatched
    while i < clock.count:
        stage = worm_at(w.worms, i).stage
        if stage > HATCHED:
            counts[stage] += 1
            _remove(w, i)
            continue
        if stage == HATCHED:
            w.spare[0] = w.worms[i]
            w.worms[i] = w.worms[clock.hatched]
            w.worms[clock.hatched] = w.spare[0]
            clock.hatched += 1
        i += 1


@kernel
def count(w: World) -> None:
    """The dead are removed, and the living counted."""
    _sort_cocoons(w)
    rules, clock = w.rules[0], w.clock[0]
    counts, i, mass, depth, adults, resting = w.counts[clock.day], 0, 0.0, 0.0, 0, 0
    while i < clock.hatched:
        worm = worm_at(w.worms, i)
        if worm.stage > HATCHED:
            counts[worm.stage], clock.hatched = counts[worm.stage] + 1, clock.hatched - 1
            w.worms[i] = w.worms[clock.hatched]
            _remove(w, clock.hatched)
            continue
        mass, adults, resting = mass + worm.M, adults + (rules.mass_maturity <= worm.M), resting + (worm.resting > 0)
        if rules.band:
            depth += w.layers[worm.layer].depth
            w.depths[clock.day, max(worm.layer - 1, 0) // rules.band] += 1
        i += 1
    counts[HATCHED], counts[COCOON] = clock.hatched, clock.count - clock.hatched
    counts[MASS], counts[DEPTH], counts[ADULTS], counts[RESTING] = mass, depth, adults, resting
    counts[CELSIUS] = w.layers[0].celsius
    for n in range(rules.surface):
        counts[FOOD] += w.patches[n].food
    for n in range(len(w.columns)):
        counts[BURROWS] += w.columns[n].exists


@kernel
def watch(w: World) -> None:
    """With output = hours, where the worms are is noted each hour."""
    if not len(w.hours):
        return
    hatched, on_surface, depth = 0, 0, 0.0
    for i in range(w.clock[0].hatched):
        worm = worm_at(w.worms, i)
        if worm.stage == HATCHED:
            hatched, on_surface, depth = hatched + 1, on_surface + (worm.layer == 0), depth + w.layers[worm.layer].depth
    w.hours[w.clock[0].step - 1, 0], w.hours[w.clock[0].step - 1, 1] = (
        on_surface,
        depth / hatched if hatched else np.nan,
    )
