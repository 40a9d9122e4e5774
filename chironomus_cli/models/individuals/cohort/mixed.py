"""As `harm.py`, for several substances. All animals have the same damages."""

from ....config.limits import SUBSTANCES
from ....numerics.arithmetic import exp
from ....numerics.compiled import Record, kernel
from ....toxicants import damage, mixture
from ....toxicants.mixture import IT, MOST_GROUPS, STRESS
from ..deb.stages import feeds
from .harm import size_of
from .records import ANIMALS, Plan, Room

STEP = 2 * ANIMALS  # the row of `Room.harms` that is of the present step, for an animal without the size rule


@kernel
def begin(plan: Plan, room: Room) -> None:
    for s in range(SUBSTANCES):
        room.damages[0, s] = 0.0
    for i in range(plan.animals):
        for g in range(MOST_GROUPS):
            room.harms[i, g] = 0.0


@kernel
def _sum_up(plan: Plan, room: Room, step: Record, origin: int, parameters: Record, size: float) -> None:
    harms = room.harms[STEP]
    for g in range(MOST_GROUPS):
        harms[g] = 0.0
    for point in range(step.first, step.last):
        before, after = room.damages[point - origin], room.damages[point + 1 - origin]
        if after[0] + after[1] + after[2] + after[3] + before[0] + before[1] + before[2] + before[3] > 0.0:
            span = plan.time[point + 1] - plan.time[point]
            mixture.suffer(plan.groups[int(parameters.mixture)], before, after, span, size, harms)


@kernel
def foresee(plan: Plan, room: Room, step: Record, origin: int, parameters: Record) -> None:
    """Solve the damages over the step, and set what their stress does."""
    groups, rates = plan.groups[int(parameters.mixture)], plan.damage_rates[int(parameters.mixture)]
    for s in range(SUBSTANCES):
        k_d = min(max(rates[0, s] * exp(rates[1, s] * step.warmth), 1e-8), 1e8)
        for point in range(step.first, step.last):
            C_start, C_end = (
                parameters.factor * plan.concentrations[point, s],
                parameters.factor * plan.concentrations[point + 1, s],
            )
            D, x = room.damages[point - origin, s], k_d * (plan.time[point + 1] - plan.time[point])
            room.damages[point + 1 - origin, s] = (
                damage.after(D, C_start, C_end, x) if D + C_start + C_end > 0.0 else 0.0
            )
    for g in range(MOST_GROUPS):
        is_stress = groups[g].kind == STRESS
        room.harms[STEP, g] = (
            mixture.response_to(groups[g], room.damages[step.last - origin], 1.0) if is_stress else 0.0
        )
    eggs_at_dusk = mixture.factors(groups, room.harms[STEP], 1.0)[4]
    _sum_up(plan, room, step, origin, parameters, 1.0)
    span, cohort, work = plan.time[step.last] - plan.time[step.first], room.cohort[0], room.work[0]
    eaten, gained, upkeep, growth_cost, eggs = mixture.factors(groups, room.harms[STEP], span)
    for i in range(plan.animals):
        work.f[i], work.upkeep[i], work.growth_cost[i] = parameters.f * eaten * gained, upkeep, growth_cost
        cohort.egg_share[i], cohort.dusk_egg_share[i] = eggs, eggs_at_dusk
        cohort.size[i] = size_of(plan, room, i, span, step.pace) if feeds(room.bodies[0].stage[i]) else 1.0


@kernel
def suffer(plan: Plan, room: Room, step: Record, origin: int, parameters: Record, i: int, share_fed: float) -> None:
    if plan.threshold_scales_with_length:
        _sum_up(plan, room, step, origin, parameters, room.cohort[0].size[i])
    groups = plan.groups[int(parameters.mixture)]
    for g in range(SUBSTANCES):  # the lethal groups come first
        now, before = room.harms[STEP, g], room.harms[i, g]
        room.harms[i, g] += share_fed * (max(now - before, 0.0) if groups[g].kind == IT else now)
