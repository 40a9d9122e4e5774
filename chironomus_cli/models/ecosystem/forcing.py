"""What drives a water column: its parameters, the seasons and a toxicant. All lie in one array of numbers."""

import math
from typing import Any

import numpy as np

from ...config.scenario import Scenario
from ...numerics.arithmetic import cos_turns, exp, power
from ...numerics.compiled import Record, inline
from ...numerics.kinetics import ZERO_CELSIUS
from ...numerics.vectors import record_at
from ...toxicants import damage
from ...toxicants.courses import Courses
from ...toxicants.substance import groups_in
from .equations import Conditions
from .keys import NAMES

YEAR = 365.0
# First come the parameters. A toxicant's are 0 where it has no such effect.
HEAD = np.dtype([(name, "f8") for name in (*NAMES, "b_w", "m_w", "ssd_scale", "ssd_shape", "is_mixture")])
# Then the stretches of time, in order. None spans midnight, and the concentration is linear in each.
# `season` is the time since New Year at its start. A temperature or light of NaN follows the cosine.
# A mixture has its hazard and the share of the food that it spares worked out beforehand; they too are linear.
_OF_MIXTURE = "hazard_start hazard_end spared_start spared_end"
STRETCH = np.dtype(
    [(name, "f8") for name in f"day length season celsius light C_start C_end damage k_d {_OF_MIXTURE}".split()]
)
HEAD_SIZE, STRETCH_SIZE = HEAD.itemsize, STRETCH.itemsize
as_head, _as_stretch = record_at(HEAD), record_at(STRETCH)


@inline
def stretch_at(forcing: np.ndarray, number: int) -> Record:
    return _as_stretch(forcing, HEAD_SIZE + number * STRETCH_SIZE)


@inline
def cosine(least: float, most: float, peak_day: float, season: Any) -> Any:
    return least + (most - least) * (1.0 + cos_turns((season - peak_day) / YEAR)) / 2.0


@inline
def weather(p: Record, stretch: Record, time: float) -> tuple[float, float]:
    """°C and light, so long after the stretch's start."""
    season, celsius, light = stretch.season + time, stretch.celsius, stretch.light
    celsius = cosine(p.temp_min, p.temp_max, p.temp_peak_day, season) if math.isnan(celsius) else celsius
    return celsius, cosine(p.light_min, p.light_max, p.light_peak_day, season) if math.isnan(light) else light


@inline
def conditions(p: Record, stretch: Record, time: float) -> Conditions:
    celsius, light = weather(p, stretch, time)
    concentration = stretch.C_start + (stretch.C_end - stretch.C_start) * (time / stretch.length)
    hazard, spared = 0.0, 1.0
    if p.is_mixture:
        hazard = stretch.hazard_start + (stretch.hazard_end - stretch.hazard_start) * (time / stretch.length)
        spared = stretch.spared_start + (stretch.spared_end - stretch.spared_start) * (time / stretch.length)
    if p.b_w > 0.0:
        hazard = p.b_w * max(
            damage.after(stretch.damage, stretch.C_start, concentration, stretch.k_d * time) - p.m_w, 0.0
        )
    if p.ssd_scale > 0.0:
        spared = exp(-power(max(concentration, 0.0) / p.ssd_scale, p.ssd_shape))
    return Conditions(exp(p.eco_T_A / p.eco_T_ref - p.eco_T_A / (ZERO_CELSIUS + celsius)), light, hazard, spared)


def by_day(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Temperature and light at each noon."""
    keys, noons = scenario.keys, scenario.days_of_year()[1:] - 0.5
    return (
        scenario.temperature
        if len(scenario.temperature)
        else cosine(keys.temp_min, keys.temp_max, keys.temp_peak_day, noons),
        scenario.light if len(scenario.light) else cosine(keys.light_min, keys.light_max, keys.light_peak_day, noons),
    )


def build(scenario: Scenario, lethal: bool) -> np.ndarray:
    """With `lethal`, a toxicant's GUTS model acts on the consumers."""
    keys, substance, days = scenario.keys, scenario.substance, scenario.keys.days
    head, seasons = np.zeros(1, HEAD), scenario.days_of_year()[1:] - 1.0
    head.view(float)[: len(NAMES)] = [getattr(keys, name) for name in NAMES]
    celsius, light = (each if len(each) else np.full(days, np.nan) for each in (scenario.temperature, scenario.light))
    time, C, D, rate = np.arange(days + 1.0), np.zeros(days + 1), np.zeros(days + 1), np.zeros(days)
    kills = lethal and scenario.has_effect("survival")
    of_mixture = None
    if scenario.is_mixture and (kills or scenario.has_effect("food")):
        by_substance = [each.damage_rate(keys.eco_T_ref, by_day(scenario)[0]) for each in scenario.substances]
        courses, groups = (
            Courses.of([each.profile(days) for each in scenario.substances], by_substance),
            groups_in(scenario),
        )
        time, head["is_mixture"], of_mixture = (
            courses.time,
            True,
            (courses.hazard(groups) * kills, courses.food_left(groups)),
        )
        C = D = rate = np.zeros(len(time))
    elif substance and (kills or substance.acts("food")):
        toxicant, (time, C) = substance.toxicant, substance.profile_with(days, time)
        rates = substance.damage_rate(keys.eco_T_ref, by_day(scenario)[0])
        time, C, D, rate = damage.course(time, C, rates[np.minimum(time[:-1].astype(int), days - 1)])
        head["b_w"], head["m_w"] = (toxicant.b_w, toxicant.m_w) if kills else (0, 0)
        head["ssd_scale"], head["ssd_shape"] = (
            (toxicant.ssd_scale, toxicant.ssd_shape) if substance.acts("food") else (0, 0)
        )
    n = np.flatnonzero(np.diff(time) > 0)
    day = time[n].astype(int)
    columns = (
        day + 1,
        np.diff(time)[n],
        seasons[day] + (time[n] - day),
        celsius[day],
        light[day],
        C[n],
        C[n + 1],
        D[n],
        rate[n],
        *(each[n + end] for each in of_mixture or (0 * C, 0 * C) for end in (0, 1)),
    )
    ending = np.zeros(len(columns))  # a stretch of no day
    return np.r_[head.view(float), np.column_stack(columns).ravel(), ending]
