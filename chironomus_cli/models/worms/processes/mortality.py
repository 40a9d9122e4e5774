"""Deaths at the day's end."""

from ....numerics.arithmetic import power
from ....numerics.compiled import inline, kernel
from ....numerics.kinetics import ZERO_CELSIUS
from ..world import BACKGROUND, CROWDED, CROWDING, DEATH, HATCHED, World, draw, worm_at


@inline
def _die(world: World, survival: float) -> None:
    parameters, clock = world.parameters[0], world.clock[0]
    young, grown = (
        1.0 - survival * (1.0 - parameters.juvenile_mortality),
        1.0 - survival * (1.0 - parameters.adult_mortality),
    )
    for i in range(clock.first, clock.last):
        worm = worm_at(world.worms, i)
        if worm.stage == HATCHED and draw(worm, clock.day, DEATH) < (
            young if parameters.mass_maturity > worm.M else grown
        ):
            worm.stage = BACKGROUND


@kernel
def die_by_weather(world: World) -> None:
    """The hatched die at the chance that equation S5 gives for moisture and temperature, times mortality_scale."""
    wet, kelvin = world.layers[0].moisture, world.layers[0].celsius + ZERO_CELSIUS
    rate = 12.7 - 0.001 * wet - 0.0861 * kelvin + 0.000009 * wet * wet + 0.000147 * kelvin * kelvin
    _die(world, 1.0 - min(max(rate * world.parameters[0].mortality_scale, 0.0), 1.0))


@kernel
def die(world: World) -> None:
    """Juveniles and adults each have a constant daily chance of death."""
    _die(world, 1.0)


@kernel
def crowd(world: World) -> None:
    """The hatched die of crowding at the daily chance a·density^b, in %, by the density of the whole plot."""
    parameters, clock, hatched = world.parameters[0], world.clock[0], 0
    if parameters.a == 0.0:
        return
    for i in range(clock.hatched):
        hatched += world.worms[i].stage == HATCHED
    risk = parameters.a * power(hatched / parameters.area, parameters.b) / 100.0
    for i in range(clock.hatched):
        if world.worms[i].stage == HATCHED and draw(world.worms[i], clock.day, CROWDING) < risk:
            world.worms[i].stage = CROWDED
