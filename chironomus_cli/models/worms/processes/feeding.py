"""Eating, and the sharing of a patch that has too little. Moving has set each worm's appetite to 1 or 0."""

from ....numerics.compiled import Record, inline, kernel
from ..world import HATCHED, World, worm_at


@inline
def _most(worm: Record, parameters: Record, layer: Record, effect: Record) -> float:
    return parameters.ingestion_max * effect.feeding * layer.pace * parameters.dt * worm.root * worm.root


@inline
def _queue(worm: Record, patch: Record, step: int, weight: float) -> None:
    if patch.step != step:
        patch.step, patch.offer, patch.demand, patch.weight = step, patch.food, 0.0, 0.0
    patch.demand, patch.weight = patch.demand + worm.appetite, patch.weight + weight


@inline
def _eat(world: World, by_mass: bool) -> None:
    parameters = world.parameters[0]
    for i in range(world.clock[0].first, world.clock[0].last):
        worm = worm_at(world.worms, i)
        if worm.appetite > 0.0:
            patch, eaten = world.patches[worm.patch], worm.appetite
            if patch.demand > patch.offer:
                eaten = min(eaten, patch.offer * (worm.M if by_mass else 1.0) / patch.weight)
            gain = (
                world.layers[worm.layer].energy
                * parameters.assimilation
                * world.effects[i if parameters.has_toxicant else 0].assimilation
            )
            worm.P, worm.appetite, patch.food = worm.P + eaten * gain, 0.0, max(patch.food - eaten, 0.0)


@kernel
def graze(world: World) -> None:
    """Worms eat litter or manure by a functional response of type II."""
    parameters, layer, half = (
        world.parameters[0],
        world.layers[0],
        world.parameters[0].half_saturation * world.parameters[0].patch_area,
    )
    for i in range(world.clock[0].first, world.clock[0].last):
        worm = worm_at(world.worms, i)
        if worm.stage == HATCHED:
            patch = world.patches[worm.patch]
            share = patch.food / (patch.food + half) if patch.food > 0.0 else 0.0
            worm.appetite = _most(worm, parameters, layer, world.effects[i if parameters.has_toxicant else 0]) * share
            _queue(worm, patch, world.clock[0].step, 1.0)


@kernel
def share_equally(world: World) -> None:
    """A patch that has too little is split equally, up to each worm's appetite."""
    _eat(world, False)


@kernel
def swallow(world: World) -> None:
    """Worms eat what their patch has, and less where the soil is dry. Soil offers a share anew each day."""
    parameters, clock = world.parameters[0], world.clock[0]
    for i in range(clock.first, clock.last):
        worm = worm_at(world.worms, i)
        if worm.appetite > 0.0:
            layer, patch = world.layers[worm.layer], world.patches[worm.patch]
            if worm.layer and patch.day != clock.day:
                patch.day, patch.food = clock.day, layer.offer
            most = _most(worm, parameters, layer, world.effects[i if parameters.has_toxicant else 0])
            worm.appetite = most * layer.wetness if worm.stage == HATCHED else 0.0
            _queue(worm, patch, clock.step, worm.M if worm.stage == HATCHED else 0.0)


@kernel
def share_by_mass(world: World) -> None:
    """A patch that has too little is split by mass, up to each worm's appetite."""
    _eat(world, True)


@kernel
def feed_alone(world: World) -> None:
    """The one worm of `life` is mated, and eats at the level f. By the hour, it does so only in the dark."""
    parameters, worm, effect = world.parameters[0], world.worms[0], world.effects[0]
    eaten = (
        _most(worm, parameters, world.layers[0], effect) * parameters.f
        if 2 * world.clock[0].hour <= max(parameters.steps, 2)
        else 0.0
    )
    worm.P += eaten * parameters.food_energy * parameters.assimilation * effect.assimilation
    worm.mated = world.clock[0].step if worm.stage == HATCHED else worm.mated
