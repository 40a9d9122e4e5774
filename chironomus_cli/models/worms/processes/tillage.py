"""Tillage, and what it leaves behind."""

from ....numerics.compiled import kernel
from ..world import BULK_DENSITY, HATCHED, PLOUGH, TILLED, World, draw
from .weather import TILLED_DAYS, is_within, over_depth

SHALLOW = 10.0  # cm
LITTER_LEFT, LITTER_LEFT_IF_DEEP = 0.78, 0.0008  # Yang and Wander 1999
SOM_LOST, DENSITY_LOST, DRIER = 1.1, 0.13, 4.0
RELAXED = 0.0005477951109155  # of the way in a day, at 0.2 a year


@kernel
def till(world: World) -> None:
    """Tillage kills a share of the hatched in its reach, and works litter into the soil. For a year that soil is
    warmer and drier, and loses organic matter and density; then it recovers.
    """
    parameters, clock = world.parameters[0], world.clock[0]
    if world.days[clock.day].tills:
        clock.last_tilled, depth = clock.day, min(parameters.tillage_depth, parameters.ny * parameters.patch_cm)
        for i in range(clock.hatched):
            worm = world.worms[i]
            is_reached = worm.stage == HATCHED and is_within(world.layers[worm.layer], depth)
            if is_reached and draw(worm, clock.day, PLOUGH) < parameters.tillage_mortality:
                worm.stage = TILLED
        left, buried = LITTER_LEFT if parameters.tillage_depth <= SHALLOW else LITTER_LEFT_IF_DEEP, 0.0
        for n in range(parameters.surface):
            buried, world.patches[n].food = buried + (1.0 - left) * world.patches[n].food, left * world.patches[n].food
        density = over_depth(world.soil[world.days[clock.day].listed][:, BULK_DENSITY], world.tops, 0, 0.0, depth)
        clock.som_shift += 100.0 * buried / (density * depth * parameters.area * 1e4)
    is_fresh = 0 < clock.last_tilled > clock.day - TILLED_DAYS
    clock.som_shift += RELAXED * ((-SOM_LOST if is_fresh else 0.0) - clock.som_shift)
    clock.density_shift += RELAXED * ((-DENSITY_LOST if is_fresh else 0.0) - clock.density_shift)


@kernel
def fill_burrows(world: World) -> None:
    """Tillage fills the burrows in its reach."""
    if world.days[world.clock[0].day].tills:
        for n in range(len(world.columns)):
            column = world.columns[n]
            column.plug = max(column.plug if column.open < column.plug else 0.0, world.parameters[0].tillage_depth)
            column.open, column.bottom = 0.0, column.bottom if column.bottom > column.plug else 0.0
