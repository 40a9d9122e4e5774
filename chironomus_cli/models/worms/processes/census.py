"""Counting."""

import numpy as np

from ....compiled import kernel
from ..world import ADULTS, BURROWS, CELSIUS, DEPTH, FOOD, HATCHED, MASS, RESTING, World


@kernel
def count(w: World) -> None:
    """The dead are removed, and the living counted."""
    rules, clock = w.rules[0], w.clock[0]
    counts, kept, mass, depth, adults, resting = w.counts[clock.day], 0, 0.0, 0.0, 0, 0
    for i in range(clock.count):
        worm = w.worms[i]
        counts[worm.stage] += 1
        if worm.stage == HATCHED:
            mass, adults, resting = (
                mass + worm.M,
                adults + (rules.mass_maturity <= worm.M),
                resting + (worm.resting > 0),
            )
            if rules.band:
                depth += w.layers[worm.layer].depth
                w.depths[clock.day, max(worm.layer - 1, 0) // rules.band] += 1
        if worm.stage <= HATCHED:
            if kept < i:
                w.worms[kept] = worm
            kept += 1
    clock.count, counts[MASS], counts[DEPTH], counts[ADULTS], counts[RESTING] = kept, mass, depth, adults, resting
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
    for i in range(w.clock[0].count):
        worm = w.worms[i]
        if worm.stage == HATCHED:
            hatched, on_surface, depth = hatched + 1, on_surface + (worm.layer == 0), depth + w.layers[worm.layer].depth
    w.hours[w.clock[0].step - 1, 0], w.hours[w.clock[0].step - 1, 1] = (
        on_surface,
        depth / hatched if hatched else np.nan,
    )
