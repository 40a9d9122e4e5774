"""Eggs are lost when they are laid, and to the adults around them."""

import numpy as np

from ...arithmetic import expm1
from ...compiled import Record, kernel
from .. import chance
from ..state import EGGS_EATEN, EGGS_LOST


@kernel
def lose_eggs(clutch: Record, tally: np.ndarray, rules: Record) -> None:
    dead = chance.binomial(chance.combine(~clutch.id, chance.EGG_LOSS), clutch.eggs, 1.0 - rules.egg_survival)
    clutch.eggs -= dead
    tally[clutch.cell, EGGS_LOST] += dead


@kernel
def eat_eggs(clutch: Record, cells: np.ndarray, tally: np.ndarray, rules: Record, today: Record) -> None:
    """Ricker's function: an egg survives a day with exp(-gamma·B), where B is the adults' wet weight per m²."""
    if rules.ricker_gamma == 0.0:
        return
    part_of_day = min(max(clutch.wait / today.correction, 0.0), 1.0)
    risk = -expm1(-rules.ricker_gamma * cells[clutch.cell].adult_biomass * part_of_day)
    dead = chance.binomial(
        chance.combine(chance.combine(~clutch.id, chance.CANNIBALISM), today.number), clutch.eggs, risk
    )
    clutch.eggs -= dead
    tally[clutch.cell, EGGS_EATEN] += dead
