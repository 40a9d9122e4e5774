"""Several chemicals in the soil, each the same at all depths. `toxicants/mixture.py` has their groups."""

from ....config.limits import SUBSTANCES
from ....numerics.arithmetic import exp
from ....numerics.compiled import Record, inline, kernel
from ....numerics.kinetics import ZERO_CELSIUS
from ....toxicants import damage, mixture
from ....toxicants.mixture import HATCHING, MOST_GROUPS, STRESS
from ..world import COCOON, CONCENTRATION, HATCHED, HAZARD, POISONED, TOLERANCE, World, draw
from .pesticide import LONGEST_SLOPE, SURVIVAL_DAYS


@inline
def _begin_step(world: World) -> None:
    own, T_ref = world.mixture.substances[0], world.parameters[0].T_ref
    for n in range(len(world.layers)):
        layer, warmth = world.mixture.layers[n], 1.0 / T_ref - 1.0 / (world.layers[n].celsius + ZERO_CELSIUS)
        for s in range(SUBSTANCES):
            layer.C[s], layer.k_d[s] = 0.0, min(max(own.k_d[s] * exp(own.T_A_kd[s] * warmth), 1e-8), 1e8)
    for i in range(world.clock[0].count):
        worm = world.worms[i]
        is_new, worm.damage = worm.damage == 0.0, 1.0  # a new cocoon has only that field of one substance cleared
        for s in range(SUBSTANCES if is_new else 0):
            worm.damages[s] = worm.egg_damages[s] = 0.0
        for g in range(MOST_GROUPS):
            worm.harm[g] = 0.0 if is_new or world.mixture.groups[g].kind == STRESS else worm.harm[g]


@inline
def _spread(world: World, start: float, end: float) -> None:
    """What a span between two points does to damage."""
    point, own, span = world.clock[0].point, world.mixture.substances[0], end - start
    early, late = world.times[point], world.times[point + 1]
    for s in range(SUBSTANCES):
        C_early, C_late = world.mixture.concentrations[point, s], world.mixture.concentrations[point + 1, s]
        slope = (C_late - C_early) / (late - early)
        C_start, C_end = C_early + slope * (start - early), C_early + slope * (end - early)
        for n in range(len(world.layers)):
            layer = world.mixture.layers[n]
            layer.C[s] += 0.5 * (C_start + C_end) * span / world.parameters[0].dt
            layer.kept[s], layer.egg_kept[s] = exp(-layer.k_d[s] * span), exp(-own.egg_k_d[s] * span)
            layer.gained[s] = damage.after(0.0, C_start, C_end, layer.k_d[s] * span)
            layer.egg_gained[s] = damage.after(0.0, C_start, C_end, own.egg_k_d[s] * span)


@inline
def _harm(world: World, worm: Record, span: float) -> None:
    layer, groups, D = world.mixture.layers[worm.layer], world.mixture.groups, worm.damages
    before = D[0], D[1], D[2], D[3]
    for s in range(SUBSTANCES):
        D[s] = layer.kept[s] * D[s] + layer.gained[s]
        worm.egg_damages[s] = layer.egg_kept[s] * worm.egg_damages[s] + layer.egg_gained[s]
    if worm.stage == HATCHED:
        mixture.suffer(
            groups, before, (D[0], D[1], D[2], D[3]), span, world.parameters[0].root_max / worm.root, worm.harm
        )
    elif worm.stage == COCOON:
        left = 1.0
        for g in range(MOST_GROUPS):
            if groups[g].kind == HATCHING:
                worm.harm[g] = max(worm.harm[g], exp(min(mixture.log_odds(groups[g], worm.egg_damages, 1.0), 700.0)))
                left /= 1.0 + worm.harm[g]
        worm.stage = POISONED if left < 1.0 and draw(worm, 0, TOLERANCE) >= left else COCOON


@inline
def _act(world: World, worm: Record, effect: Record) -> None:
    """The factors of the paper's own forms multiply under either rule."""
    parameters, own, C = world.parameters[0], world.mixture.substances[0], world.mixture.layers[worm.layer].C
    found = mixture.factors(world.mixture.groups, worm.harm, parameters.dt)
    effect.feeding, effect.assimilation, effect.maintenance, growth_cost, effect.reproduction = found
    effect.growth = 1.0 / growth_cost
    for s in range(SUBSTANCES):
        effect.feeding *= exp(own.tox_feeding[s] * C[s])
        effect.maintenance *= max(1.0, own.tox_maintenance[s] * C[s])
        effect.growth *= exp(own.tox_growth[s] * C[s])
        effect.reproduction *= exp(own.tox_reproduction[s] * C[s])
        worm.hazard -= own.tox_survival[s] * C[s] * parameters.dt / SURVIVAL_DAYS
    own.spared = exp(-worm.hazard) * mixture.survival(world.mixture.groups, worm.harm)
    if not parameters.spares and draw(worm, 0, HAZARD) >= own.spared:
        worm.stage = POISONED


@kernel
def expose_to_mixture(world: World) -> None:
    """Each worm takes up a damage from each substance. By addition, the damages count in units of what each takes
    alone. By independent action, the hazards add and the factors of stress multiply.
    """
    parameters, clock = world.parameters[0], world.clock[0]
    _begin_step(world)
    now, dusk = clock.day - 1 + (clock.hour - 1) / parameters.steps, clock.day - 1 + clock.hour / parameters.steps
    while now < dusk:
        while world.times[clock.point + 1] <= now:
            clock.point += 1
        end = min(dusk, world.times[clock.point + 1], now + LONGEST_SLOPE)
        _spread(world, now, end)
        for i in range(clock.count):
            _harm(world, world.worms[i], end - now)
        now = end
    for i in range(clock.count):
        if world.worms[i].stage == HATCHED:
            _act(world, world.worms[i], world.effects[i])
    world.counts[clock.day, CONCENTRATION] += world.mixture.layers[0].C[0] * parameters.dt
