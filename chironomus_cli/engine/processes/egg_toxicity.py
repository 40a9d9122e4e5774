"""Damage builds up from the moment an egg is laid, and eggs may have an IT model of their own."""

import numpy as np

from ...arithmetic import exp
from ...compiled import Record, kernel
from ...deb.effects import tolerant_share
from .. import chance
from ..state import POISONED


@kernel
def _lag_at_dusk(points: np.ndarray, day: Record, time_left: float) -> float:
    """Of an egg laid `time_left` days before dusk."""
    moment, p = points[day.last].time - min(time_left, 1.0), day.last
    while p > day.first + 1 and points[p - 1].time > moment:
        p -= 1
    early, late = points[p - 1], points[p]
    weight = min(max((late.time - moment) / (late.time - early.time + 1e-300), 0.0), 1.0)
    return (late.damage + weight * (early.damage - late.damage)) * exp(-day.rate * time_left)


@kernel
def begin_damage(clutch: Record, points: np.ndarray, time_left: float, rules: Record, today: Record) -> None:
    clutch.lag = _lag_at_dusk(points, today.damage, time_left) if rules.kills or rules.stresses else 0.0
    clutch.egg_lag = _lag_at_dusk(points, today.egg_damage, time_left) if rules.kills_eggs else 0.0
    clutch.tolerant = 1.0


@kernel
def expose_eggs(clutch: Record, points: np.ndarray, tally: np.ndarray, rules: Record, today: Record) -> None:
    """Until dusk, or until they hatch. Each new peak of damage kills the eggs whose threshold it passes."""
    if rules.kills_eggs:
        day = today.egg_damage
        dawn, peak = points[day.first].time, points[day.first].damage - clutch.egg_lag
        for p in range(day.first + 1, day.last + 1):
            if 0.0 < points[p].time - dawn <= clutch.wait / today.correction:
                peak = max(peak, points[p].damage - clutch.egg_lag * points[p].fading)
        clutch.egg_lag *= day.fading
        tolerant = tolerant_share(peak, rules.egg_m_w, rules.egg_beta)
        if tolerant < clutch.tolerant:
            key = chance.combine(chance.combine(~clutch.id, chance.TOLERANCE), today.number)
            dead = chance.binomial(key, clutch.eggs, 1.0 - tolerant / clutch.tolerant)
            clutch.eggs, clutch.tolerant = clutch.eggs - dead, tolerant
            tally[clutch.cell, POISONED] += dead
    if clutch.wait > today.correction:  # a hatchling's lag fades with that of the other larvae
        clutch.lag *= today.damage.fading
