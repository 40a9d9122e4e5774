"""Eggs have an IT model of their own. Each new peak of damage kills the eggs whose threshold it passes."""

from .....numerics import chance
from .....toxicants import effects
from ...engine.process import TOXICANTS, Process
from ...engine.world import CellContext
from .damage import deficit_at_dusk
from .exposure import POISONED, TOLERANCE_STREAM

PROCESS = Process(
    "Egg toxicity",
    __doc__,
    when=lambda scenario: scenario.has_effect("hatching") and not scenario.is_mixture,
    source=TOXICANTS,
    needs=["clutch.age", "clutch.cell", "clutch.eggs", "clutch.id", "clutch.wait", "day.egg_damage"],
)
PROCESS.field("clutch", "egg_damage_deficit", "f8", "unit", "As damage_deficit, at the eggs' own rate")
PROCESS.field("clutch", "tolerant", "f8", "", "The share of eggs whose threshold lies above the worst damage so far")


@PROCESS.action
def begin_egg_damage(context: CellContext) -> None:
    clutches, today = context.world.clutches, context.today
    for c in range(context.first, context.last):
        clutches[c].egg_damage_deficit = deficit_at_dusk(
            context.world.points, today.egg_damage, clutches[c].age / today.correction
        )
    for c in range(context.first if today.number else 0, context.last):  # on day 0 the founders' eggs are new too
        clutches[c].tolerant = 1.0


@PROCESS.action
def expose_eggs(context: CellContext) -> None:
    """Until dusk, or until they hatch."""
    points, tally, parameters, today, day = (
        context.world.points,
        context.tally,
        context.parameters,
        context.today,
        context.today.egg_damage,
    )
    for c in range(context.first, context.last):
        clutch = context.world.clutches[c]
        dawn, peak = points[day.first].time, points[day.first].damage - clutch.egg_damage_deficit
        for p in range(day.first + 1, day.last + 1):
            if 0.0 < points[p].time - dawn <= clutch.wait / today.correction:
                peak = max(peak, points[p].damage - clutch.egg_damage_deficit * points[p].fading)
        clutch.egg_damage_deficit *= day.fading
        tolerant = effects.tolerant_share(peak, parameters.egg_m_w, parameters.egg_beta)
        if tolerant < clutch.tolerant:
            key = chance.combine(chance.combine(~clutch.id, TOLERANCE_STREAM), today.number)
            dead = chance.binomial(key, clutch.eggs, 1.0 - tolerant / clutch.tolerant)
            clutch.eggs, clutch.tolerant = clutch.eggs - dead, tolerant
            tally[clutch.cell, POISONED] += dead
