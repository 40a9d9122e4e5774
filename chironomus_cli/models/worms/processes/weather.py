"""The soil of the day."""

import numpy as np

from ....numerics.arithmetic import exp
from ....numerics.compiled import Record, inline, kernel
from ....numerics.kinetics import ZERO_CELSIUS
from ..world import BULK_DENSITY, MOISTURE, SOM, SUCTION, SUCTION_IF_TILLED, TEMPERATURE, World

BOLTZMANN = 8.62e-5  # eV/K
SOIL_ENERGY = 0.1862  # kJ/g for each % of organic matter, from Add-my-Pet
DRYNESS = 0.04  # 1/kPa, equation S6
TILLED_WARMER, TILLED_DAYS = 0.7, 366


@inline
def over_depth(values: np.ndarray, tops: np.ndarray, first: int, upper: float, lower: float) -> float:
    """The mean between two depths, of which the upper lies in the table's layer `first`."""
    mean, n = values[first], first + 1
    while tops[n] < lower:
        mean += (values[n] - values[first]) * (min(tops[n + 1], lower) - tops[n]) / (lower - upper)
        n += 1
    return mean


@inline
def is_within(layer: Record, depth: float) -> bool:
    return layer.depth <= depth


@kernel
def weather(world: World) -> None:
    """Each patch takes the mean of its depth in the soil table, and the surface that of the top. Litter is added."""
    parameters, clock = world.parameters[0], world.clock[0]
    today, first = world.days[clock.day], 0
    table, is_fresh = world.soil[today.listed], 0 < clock.last_tilled > clock.day - TILLED_DAYS
    for n in range(len(world.layers)):
        layer, upper, lower = world.layers[n], max(n - 1, 0) * parameters.patch_cm, n * parameters.patch_cm
        while world.tops[first + 1] <= upper:
            first += 1
        is_tilled = is_within(layer, parameters.tillage_depth)
        layer.celsius = over_depth(table[:, TEMPERATURE], world.tops, first, upper, lower)
        layer.celsius += parameters.warming * (clock.day - 1) / 365.0 + (
            TILLED_WARMER if is_tilled and is_fresh else 0.0
        )
        layer.moisture = table[first, MOISTURE]
        which = SUCTION_IF_TILLED if is_tilled and is_fresh else SUCTION
        layer.suction = over_depth(table[:, which], world.tops, first, upper, lower)
        som = over_depth(table[:, SOM], world.tops, first, upper, lower) + (clock.som_shift if is_tilled else 0.0)
        density = over_depth(table[:, BULK_DENSITY], world.tops, first, upper, lower) + (
            clock.density_shift if is_tilled else 0.0
        )
        layer.energy = SOIL_ENERGY * min(max(som, 0.0), 100.0) if n else parameters.food_energy
        layer.offer = (
            parameters.soil_edible * max(density, 0.0) * parameters.patch_cm * parameters.patch_cm * parameters.slab_cm
        )
        if n and layer.celsius == world.layers[n - 1].celsius and layer.suction == world.layers[n - 1].suction:
            layer.pace, layer.upkeep, layer.wetness = (
                world.layers[n - 1].pace,
                world.layers[n - 1].upkeep,
                world.layers[n - 1].wetness,
            )
            continue
        barrier, kelvin = parameters.activation_energy / BOLTZMANN, layer.celsius + ZERO_CELSIUS
        layer.pace, layer.upkeep = (
            exp(barrier / parameters.T_ref - barrier / kelvin),
            parameters.B_0 * exp(-barrier / kelvin),
        )
        layer.wetness = exp(-DRYNESS * layer.suction)
    for n in range(parameters.surface):
        world.patches[n].food += today.litter * parameters.patch_area


@kernel
def decay(world: World) -> None:
    """Litter decays at the rate food_turnover."""
    for n in range(world.parameters[0].surface):
        world.patches[n].food *= world.parameters[0].litter_kept
