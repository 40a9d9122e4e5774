"""From a scenario to the arrays of a world that has not yet begun."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..arithmetic import exp
from ..config.scenario import PARAMETERS, Scenario
from ..config.site import Map
from ..deb import egg
from ..deb.effects import Modes, shape
from ..deb.life import largest_larva
from ..vectors import aligned_zeros
from . import calendar, chance, exposure
from .state import BLOCK, CELL, CLUTCH, COUNTERS, EGG, QUEUED, RULE_NAMES, RULES, SCRATCH, TOTAL, USED, WAYS, World


def _as_number(name: str, value: Any) -> float:
    if value is None:
        return math.nan
    return PARAMETERS[name].choices.index(value) if isinstance(value, str) else value


def _rules(scenario: Scenario, **derived: float) -> np.ndarray:
    values = scenario.values()
    rules = np.zeros(1, RULES)
    rules.view(float)[: len(RULE_NAMES)] = [_as_number(name, values.get(name)) for name in RULE_NAMES]
    for name, value in derived.items():
        rules[name] = value
    return rules


@lru_cache(maxsize=4)
def _empty_cells(site_map: Map) -> np.ndarray:
    """Cells that know their habitat neighbours to the north, west, east and south. A lone cell is its own."""
    own = np.arange(site_map.cell_count)
    numbers = np.full(np.add(site_map.grid.shape, 2), -1)
    x, y = site_map.coordinates.T
    numbers[y, x] = own
    around = np.column_stack([numbers[y - 1, x], numbers[y, x - 1], numbers[y, x + 1], numbers[y + 1, x]])
    around = np.take_along_axis(around, np.argsort(around < 0, axis=1, kind="stable"), axis=1)
    cells = np.zeros(len(own), CELL)
    count = np.maximum((around >= 0).sum(axis=1, keepdims=True), 1)
    ways = np.take_along_axis(np.where(around < 0, own[:, None], around), np.arange(WAYS) % count, axis=1)
    cells["ways"] = np.column_stack([ways, own])
    return cells


def build(scenario: Scenario, seed: int, replicate: int) -> World:
    """Raises an input error for parameters that the model cannot live with."""
    species = scenario.species
    deb, mean_egg = egg.individual(scenario)
    L, s_M = largest_larva(deb)
    if species.length_mean * species.del_M > L:
        raise scenario.refusal(
            "length_mean",
            f"length_mean is {species.length_mean:g} cm; expected at most {L / species.del_M:.4g} cm, the length that "
            "a well-fed individual reaches",
        )
    days = calendar.days_of(scenario, chance.run_key(seed, replicate))
    if not 1e-30 < days["correction"][1:-1].min() <= days["correction"].max() < 1e3:
        raise scenario.refusal(
            "T_A", "the temperature correction leaves the range 1e-30 to 1000; check T_A, T_ref and the boundaries"
        )
    cells = _empty_cells(scenario.map).copy()
    cells["preference"], cells["food"] = scenario.preference, scenario.settings.ini_X
    acting = scenario.toxicant.acting if scenario.toxicant else ()
    rules = _rules(
        scenario,
        emerges=species.emerges,
        founders=scenario.founders,
        egg_yield=species.egg_yield,
        kills="survival" in acting,
        kills_eggs="hatching" in acting,
        stresses="sublethal" in acting,
        shape=shape(scenario.toxicant) if scenario.toxicant else math.nan,
        food_kept=exp(-scenario.settings.food_turnover),
        counts_age=bool(species.max_age or scenario.settings.drought_interval_max),
        # A cell's counter then has room for two thousand million of the largest larvae.
        appetite_unit=deb.p_Am / (species.kap_X * species.food_factor) * s_M * L * L / (1 << 32),
        weight_unit=L * L * L / (1 << 30),
    )
    return World(
        deb=deb,
        modes=Modes.of(scenario.toxicant),
        points=exposure.prepare(scenario, days),
        eggs=(egg.by_reserve(deb, mean_egg) if species.egg_reserve == "mother" else np.array([mean_egg]))
        .view(EGG)
        .ravel(),
        rules=rules,
        used=np.zeros(1, USED),
        days=days,
        totals=np.zeros(len(days) - 1, TOTAL),
        cells=cells,
        blocks=np.zeros(0, BLOCK),
        clutches=np.zeros(len(cells), CLUTCH),
        tallies=np.zeros((1, len(cells), COUNTERS), np.int64),
        scratch=aligned_zeros(1, SCRATCH),
        queue=np.zeros(0, QUEUED),
    )
