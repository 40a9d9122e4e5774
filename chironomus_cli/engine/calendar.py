"""What each day of a run brings, whatever the population does: its date, temperature, food and droughts."""

import math

import numpy as np

from ..arithmetic import cos_turns, exp, expm1, sin_turns
from ..config.scenario import Scenario
from ..config.settings import Settings
from ..deb.temperature import correction
from . import chance
from .state import DAY, YEAR


def _dates(scenario: Scenario, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The year of the run and the day of that year, both from 1. Without a date, day 1 is 1 January."""
    if scenario.start is None:
        return (numbers - 1) // YEAR + 1, (numbers - 1) % YEAR + 1
    dates = np.datetime64(scenario.start) + (numbers - 1)
    years = dates.astype("datetime64[Y]")
    return (years - years[1]).astype(int) + 1, (dates - years).astype(int) + 1


def seasonal_food(settings: Settings, day_of_year: np.ndarray) -> np.ndarray:
    """What a day adds when dX/dt = rate·(level - X), with a level that is a sine of the day of the year.

    With the loss of exp(-rate) of the old food, this is the exact solution over that day.
    """
    highest, rate, pace = settings.food_max or 0.0, settings.food_turnover, math.tau / settings.food_period
    lowest = highest if settings.food_min is None else settings.food_min
    dusk, dawn = (
        rate * sin_turns(turns) - pace * cos_turns(turns)
        for turns in (day / settings.food_period + settings.food_phase / 360 for day in (day_of_year, day_of_year - 1))
    )
    swing = (dusk - exp(-rate) * dawn) * rate / (rate * rate + pace * pace)
    return -expm1(-rate) * (highest + lowest) / 2 + swing * (highest - lowest) / 2


def _droughts(settings: Settings, days: np.ndarray, key: np.uint64) -> None:
    """A drought takes its toll on the first day of its year."""
    if settings.drought_interval_max is None:
        return
    random, year = chance.Sequence(key, chance.DROUGHT), 1
    fewest, most = settings.drought_interval_min, settings.drought_interval_max
    while (year := year + random.whole(fewest, most)) <= days["year"][-1]:
        toll = random.uniform(settings.drought_mortality_min, settings.drought_mortality_max)
        days["drought"][(days["year"] == year) & (days["day_of_year"] == 1)] = toll


def days_of(scenario: Scenario, key: np.uint64) -> np.ndarray:
    settings, days = scenario.settings, np.zeros(scenario.settings.days + 2, DAY)
    run = days[1:-1]
    days["number"] = numbers = np.arange(len(days))
    days["run_key"], days["key"] = key, chance.combine(key, numbers)
    days["year"], days["day_of_year"] = _dates(scenario, numbers)
    run["correction"] = correction(scenario.species, scenario.temperature)
    run["food"] = scenario.food if settings.food_max is None else seasonal_food(settings, run["day_of_year"])
    _droughts(settings, days, key)
    return days
