"""Eggs have an IT model of their own. Each new peak of damage kills the eggs whose threshold it passes."""

from .... import chance
from ....toxicants import effects
from ..process import TOXICANTS, Process
from ..world import Scope
from .damage import lag_at_dusk
from .exposure import POISONED, TOLERANCE_STREAM, acts

PROCESS = Process(__doc__, when=lambda scenario: acts(scenario, "hatching"), source=TOXICANTS)
# `tolerant` is the share of all eggs whose threshold lies above the worst damage so far.
PROCESS.fields("clutch", "f8", "egg_lag tolerant")


@PROCESS.kernel
def begin_egg_damage(scope: Scope) -> None:
    clutches, today = scope.world.clutches, scope.today
    for c in range(scope.first, scope.last):
        clutches[c].egg_lag = lag_at_dusk(scope.world.points, today.egg_damage, clutches[c].age / today.correction)
    for c in range(scope.first if today.number else 0, scope.last):  # on day 0 the founders' eggs are new too
        clutches[c].tolerant = 1.0


@PROCESS.kernel
def expose_eggs(scope: Scope) -> None:
    """Until dusk, or until they hatch."""
    points, tally, rules, today, day = scope.world.points, scope.tally, scope.rules, scope.today, scope.today.egg_damage
    for c in range(scope.first, scope.last):
        clutch = scope.world.clutches[c]
        dawn, peak = points[day.first].time, points[day.first].damage - clutch.egg_lag
        for p in range(day.first + 1, day.last + 1):
            if 0.0 < points[p].time - dawn <= clutch.wait / today.correction:
                peak = max(peak, points[p].damage - clutch.egg_lag * points[p].fading)
        clutch.egg_lag *= day.fading
        tolerant = effects.tolerant_share(peak, rules.egg_m_w, rules.egg_beta)
        if tolerant < clutch.tolerant:
            key = chance.combine(chance.combine(~clutch.id, TOLERANCE_STREAM), today.number)
            dead = chance.binomial(key, clutch.eggs, 1.0 - tolerant / clutch.tolerant)
            clutch.eggs, clutch.tolerant = clutch.eggs - dead, tolerant
            tally[clutch.cell, POISONED] += dead
