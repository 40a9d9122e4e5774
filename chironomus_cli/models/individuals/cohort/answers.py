"""From the lives of a few animals to the whole cohort, whose {p_Am} is log-normal.

Between two neighbouring animals, survival, eggs and the reciprocal of the age at emergence count as linear in the
logarithm of {p_Am}. So the share that has emerged by a day is smooth in the parameters.
"""

import math

from ....numerics.arithmetic import erfc, exp
from ....numerics.compiled import Record, kernel
from ....toxicants import mixture
from ...cohort import Measure
from ..deb.stages import STARVED
from . import harm
from .records import ANIMALS, SPREAD, Plan, Room

SURVIVAL, LENGTH, DRY_WEIGHT, YOUNG, EMERGED, CLUTCH, AGE, RATE, EGGS = map(int, Measure)
LEAST = 1e-30  # survival counts as at least this in a mean, which so exists even where all have died
WIDTH = 2.0 * SPREAD / (ANIMALS - 1)  # between neighbours, in standard deviations


@kernel
def share_below(place: float) -> float:
    """Of the cohort, at this place among the animals of one sex."""
    beyond = 0.5 * erfc(SPREAD / math.sqrt(2.0))
    return (0.5 * erfc((SPREAD - WIDTH * place) / math.sqrt(2.0)) - beyond) / (1.0 - 2.0 * beyond)


@kernel
def _share_of_sex(plan: Plan, i: int) -> float:
    if plan.animals == ANIMALS:
        return 1.0
    return plan.female_fraction if i < ANIMALS else 1.0 - plan.female_fraction


@kernel
def survival_of(plan: Plan, room: Room, i: int, parameters: Record) -> float:
    if room.bodies[0].stage[i] == STARVED:
        return 0.0
    if len(plan.groups):
        spared = mixture.survival(plan.groups[int(parameters.mixture)], room.harms[i])
    else:
        spared = harm.spared(plan, room.cohort[0], i, parameters)
    return spared * exp(-parameters.h_b * room.cohort[0].at_risk[i])


@kernel
def note_survival(plan: Plan, room: Room, parameters: Record) -> None:
    for i in range(plan.animals):
        room.cohort[0].survival[i] = survival_of(plan, room, i, parameters)


@kernel
def of_the_living(plan: Plan, room: Room, measure: int, parameters: Record) -> float:
    """At the present moment."""
    cohort, alive, summed = room.cohort[0], 0.0, 0.0
    for i in range(plan.animals):
        place = i % ANIMALS
        around = plan.share_below[min(place + 1, ANIMALS - 1)] - plan.share_below[max(place - 1, 0)]
        share = 0.5 * around * _share_of_sex(plan, i)
        if measure == EGGS:
            summed += share * cohort.laid[i]
        else:
            share *= max(survival_of(plan, room, i, parameters), LEAST)
            value = (
                cohort.length[i] if measure == LENGTH else cohort.weight[i] if measure == DRY_WEIGHT else cohort.eggs[i]
            )
            alive, summed = alive + share, summed + share * value
    return alive if measure == SURVIVAL else summed if measure == EGGS else summed / alive


@kernel
def of_the_emerged(plan: Plan, cohort: Record, question: Record, treatment: Record, parameters: Record) -> float:
    """Where none has emerged, the age is that of the question, and the other means are 0."""
    measure, slowest, emerged, summed = question.measure, 1.0 / max(question.time, 1e-9), 0.0, 0.0
    of_females = measure in (CLUTCH, EGGS)
    for i in range(ANIMALS - 1 if of_females else plan.animals - 1):
        first, second, place = cohort.inverse_age[i], cohort.inverse_age[i + 1], i % ANIMALS
        if place == ANIMALS - 1 or max(first, second) < slowest:
            continue
        low, high, below, above = 0.0, 1.0, plan.share_below[place], plan.share_below[place + 1]
        if first < slowest:
            low = (slowest - first) / (second - first)
            below = share_below(place + low)
        elif second < slowest:
            high = (slowest - first) / (second - first)
            above = share_below(place + high)
        # The centre of this part of the normal distribution lies a little towards the mean.
        middle = 0.5 * (low + high)
        middle -= (WIDTH * (place + middle) - SPREAD) * WIDTH * (high - low) * (high - low) / 12.0
        inverse_age = first + middle * (second - first)
        # An animal that never emerged has no clutch or final survival to interpolate with.
        middle = middle if min(first, second) > 0.0 else 0.0 if first > 0.0 else 1.0
        survival = max(cohort.survival[i] + middle * (cohort.survival[i + 1] - cohort.survival[i]), LEAST)
        share = (above - below) * survival * (1.0 if of_females else _share_of_sex(plan, i))
        if of_females:
            value = cohort.eggs[i] + middle * (cohort.eggs[i + 1] - cohort.eggs[i])
        else:
            value = 1.0 / inverse_age if measure == AGE else 1.0 / max(1.0 / inverse_age - treatment.age, 1e-9)
        emerged, summed = emerged + share, summed + share * value
    if measure in (EMERGED, EGGS):
        return (emerged if measure == EMERGED else summed) * exp(-parameters.h_b * treatment.lead)
    if emerged > 0.0:
        return summed / emerged
    return question.time if measure == AGE else 0.0
