"""What a larva could eat in a day follows its surface, and is known to its cell before the day begins."""

from typing import TYPE_CHECKING

import numpy as np

from .....config.declare import FACTOR, declare
from .....numerics.compiled import ONE, ZERO, Record, inline, real
from .....numerics.vectors import LANES, lanes_from, padded, where
from .....toxicants import effects
from ...behaviour import switch
from ...deb.parameters import NEVER, SHRINK, Deb
from ...deb.rates import mean_surface, rates, under
from ...deb.stages import ACCELERATING, ADULT, approach, budget_of, feeds, invested, threshold
from ...engine import storage
from ...engine.process import Process
from ...engine.world import DEMAND, BlockContext
from ..toxicant.mixture import EATEN, FACTORS, GROWTH_COST, UPKEEP
from ..toxicant.stress import STRESS

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


class Keys:
    food_factor: float = declare(
        "A joule taken from the sediment feeds like this many", "", FACTOR, 1.0, at="spec.xml/matching"
    )
    kap_X_multiplies: bool | None = switch("A cell loses kap_X times what is assimilated, and not that over kap_X")
    mean_appetite: bool | None = switch("A cell is charged by the species' p_Am, and by each larva's size at dawn")


PROCESS = Process(
    "Appetite",
    __doc__,
    Keys,
    may_use=[
        "parameters.mixture_stresses",
        "state.factor_1",
        "day.damage",
        "parameters.has_feedbacks",
        "parameters.stresses",
        "state.stress",
    ],
)
PROCESS.field("parameters", "appetite_unit", "f8", "J", "Of the counter of appetite")
PROCESS.field("parameters", "gain", "f8", "", "Assimilated for each joule eaten")

FEWEST_UNITS = 1000  # of a newborn's appetite


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    """A cell's counter has room for two thousand million of the largest larvae. Where that leaves a newborn too few
    units, it has room for half a million.
    """
    keys, (L, s_M) = builder.scenario.keys, builder.largest
    builder.parameters["gain"] = gain = (1 / keys.kap_X if keys.kap_X_multiplies else keys.kap_X) * keys.food_factor
    newborns = s_M * L * L / (builder.egg.L_b * builder.egg.L_b)  # that eat as much as the largest
    units = 1 << (32 if newborns * FEWEST_UNITS < 1 << 32 else 44)
    builder.parameters["appetite_unit"] = builder.deb.p_Am / gain * s_M * L * L / units


@inline
def _predict(
    block: Record, work: Record, deb: Deb, modes: effects.Modes, stressed: bool, parameters: Record, day: Record
) -> None:
    """Appetite follows the day's mean surface and ends at pupation; the rates at dawn predict both."""
    bodies, correction, stress = block.bodies, real(day.correction), STRESS(block, parameters)
    factors = FACTORS(block, parameters)
    eaten_per_assimilated, hold = real(1.0 / parameters.gain), real(NEVER if parameters.daily_stages else 0.0)
    for first in range(0, block.count, LANES):
        i = lanes_from(first)
        stage, L, W = bodies.stage[i], bodies.L[i], invested(bodies, i)
        budget = budget_of(deb, bodies, i, ONE, ONE, ONE)
        if stressed and parameters.mixture_stresses:
            upkeep, growth_cost = factors[UPKEEP:][i], factors[GROWTH_COST:][i]
            budget = budget_of(deb, bodies, i, factors[EATEN:][i], upkeep, growth_cost)
        elif stressed:
            _, upkeep, growth_cost = effects.stressed_budget(modes, stress[i])
            budget = budget_of(deb, bodies, i, effects.lowered(modes.feeding, stress[i]), upkeep, growth_cost)
        _, dL, dW, _ = rates(deb, budget, bodies.E[i], L, W)
        time = block.span[i] * correction
        gap, speed = threshold(deb, stage, L, work.delay[i]) + hold - W, approach(deb, stage, L, dL, dW, work.delay[i])
        time = where((stage == ADULT) & (speed * time > gap), max(gap / speed, ZERO), time)
        joules = budget.intake * mean_surface(budget, L, dL * time) * time * eaten_per_assimilated
        block.intake[i] = where(feeds(stage), joules, ZERO)


@inline
def _by_size_at_dawn(
    block: Record, deb: Deb, modes: effects.Modes, stressed: bool, parameters: Record, day: Record
) -> None:
    bodies, per_surface, stress = (
        block.bodies,
        real(deb.p_Am * day.correction / parameters.gain),
        STRESS(block, parameters),
    )
    for i in range(padded(block.count)):
        L, f = bodies.L[i], ONE
        if stressed and parameters.mixture_stresses:
            f = FACTORS(block, parameters)[EATEN + i]
        elif stressed:
            f = effects.lowered(modes.feeding, stress[i])
        s_M = max(ONE, L / deb.L_b) if bodies.stage[i] == ACCELERATING else bodies.s_M[i]
        block.intake[i] = f * per_surface * s_M * L * L * block.span[i] if feeds(bodies.stage[i]) else ZERO


@PROCESS.action
def register_appetite(individuals: BlockContext) -> None:
    block, tally, deb, modes, parameters, day = (
        individuals.block,
        individuals.tally,
        individuals.deb,
        individuals.modes,
        individuals.parameters,
        individuals.ahead,
    )
    stressed = parameters.stresses > 0.0 and (day.damage.most > parameters.c_0 or parameters.has_feedbacks > 0.0)
    stressed |= parameters.mixture_stresses > 0.0
    storage.fetch_ahead(individuals)
    if parameters.mean_appetite:
        _by_size_at_dawn(block, deb, modes, stressed, parameters, day)
    elif deb.starvation == SHRINK and not stressed:  # the usual case gets a shorter loop of its own
        _predict(block, individuals.scratch.work, under(deb, SHRINK), modes, False, parameters, day)
    else:
        _predict(block, individuals.scratch.work, deb, modes, stressed, parameters, day)
    per_joule = real(1.0 / parameters.appetite_unit)
    storage.fetch_ahead(individuals)
    for i in range(block.count):
        tally[block.cell[i], DEMAND] += np.int64(block.intake[i] * per_joule)
