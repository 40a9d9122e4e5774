"""Eating, and the sharing of a patch that has too little. Moving has set each worm's appetite to 1 or 0."""

from ....compiled import Record, inline, kernel
from ..world import HATCHED, World, worm_at


@inline
def _most(worm: Record, rules: Record, layer: Record, effect: Record) -> float:
    return rules.ingestion_max * effect.feeding * layer.pace * rules.dt * worm.root * worm.root


@inline
def _queue(worm: Record, patch: Record, step: int, weight: float) -> None:
    if patch.step != step:
        patch.step, patch.offer, patch.demand, patch.weight = step, patch.food, 0.0, 0.0
    patch.demand, patch.weight = patch.demand + worm.appetite, patch.weight + weight


@inline
def _eat(w: World, by_mass: bool) -> None:
    rules = w.rules[0]
    for i in range(w.clock[0].first, w.clock[0].last):
        worm = worm_at(w.worms, i)
        if worm.appetite > 0.0:
            patch, eaten = w.patches[worm.patch], worm.appetite
            if patch.demand > patch.offer:
                eaten = min(eaten, patch.offer * (worm.M if by_mass else 1.0) / patch.weight)
            gain = w.layers[worm.layer].energy * rules.assimilation * w.effects[i * rules.has_toxicant].assimilation
            worm.P, worm.appetite, patch.food = worm.P + eaten * gain, 0.0, max(patch.food - eaten, 0.0)


@kernel
def graze(w: World) -> None:
    """Worms eat litter or manure by a functional response of type II."""
    rules, layer, half = w.rules[0], w.layers[0], w.rules[0].half_saturation * w.rules[0].patch_area
    for i in range(w.clock[0].first, w.clock[0].last):
        worm = worm_at(w.worms, i)
        if worm.stage == HATCHED:
            patch = w.patches[worm.patch]
            share = patch.food / (patch.food + half) if patch.food > 0.0 else 0.0
            worm.appetite = _most(worm, rules, layer, w.effects[i * rules.has_toxicant]) * share
            _queue(worm, patch, w.clock[0].step, 1.0)


@kernel
def share_equally(w: World) -> None:
    """A patch that has too little is split equally, up to each worm's appetite."""
    _eat(w, False)


@kernel
def swallow(w: World) -> None:
    """Worms eat what their patch has, and less where the soil is dry. Soil offers a share anew each day."""
    rules, clock = w.rules[0], w.clock[0]
    for i in range(clock.first, clock.last):
        worm = worm_at(w.worms, i)
        if worm.appetite > 0.0:
            layer, patch = w.layers[worm.layer], w.patches[worm.patch]
            if worm.layer and patch.day != clock.day:
                patch.day, patch.food = clock.day, layer.offer
            most = _most(worm, rules, layer, w.effects[i * rules.has_toxicant])
            worm.appetite = most * layer.wetness * (worm.stage == HATCHED)
            _queue(worm, patch, clock.step, worm.M * (worm.stage == HATCHED))


@kernel
def share_by_mass(w: World) -> None:
    """A patch that has too little is split by mass, up to each worm's appetite."""
    _eat(w, True)


@kernel
def feed_alone(w: World) -> None:
    """The one worm of `life` is mated, and eats at the level f. By the hour, it does so only in the dark."""
    rules, worm, effect = w.rules[0], w.worms[0], w.effects[0]
    eaten = _most(worm, rules, w.layers[0], effect) * rules.f * (2 * w.clock[0].hour <= max(rules.steps, 2))
    worm.P += eaten * rules.food_energy * rules.assimilation * effect.assimilation
    worm.mated = w.clock[0].step if worm.stage == HATCHED else worm.mated
