"""A scenario that starts on another day, and has the temperature, light, soil and food of its new dates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...config.calendar import YEAR
from ...config.scenario import Scenario
from ...notices import Code, Notice
from ..series import daily, food
from ..series.clocks import DATES, DAYS
from ..series.timeline import Timed
from ..soil import placing as soil_placing
from .series import Sources

MEAN_YEAR = 365.25


class Stretch(NamedTuple):
    """The days that a file covers."""

    length: int
    start: int  # the position among them of the scenario's own day 1
    year: float

    def positions(self, first: int, days: int) -> tuple[np.ndarray, np.ndarray]:
        """For so many days from day `first` of the scenario: the same day in the nearest year that the file has.

        Also says whether the file has that day at all. Where it has not, its nearer end stands in.
        """
        wanted = self.start + first - 1 + np.arange(days)
        years = np.where(wanted < 0, np.floor(wanted / self.year), np.ceil((wanted - self.length + 1) / self.year))
        is_inside = (wanted >= 0) & (wanted < self.length)
        found = np.where(is_inside, wanted, wanted - np.round(years * self.year).astype(int))
        is_covered = ((found >= 0) & (found < self.length)) | (self.length >= YEAR)
        past_the_end = (wanted - self.length) % self.year
        nearer_end = np.where(past_the_end < (self.year - self.length) / 2, self.length - 1, 0)
        return np.where(is_covered, found.clip(0, self.length - 1), nearer_end), is_covered


class Seasons:
    """For a profile whose `length` days begin on day `first` of the scenario.

    A table that only counts days, and is shorter than a year and than the profile, describes the run itself: a
    beaker's own temperatures or feeding. It stays with the run.
    """

    def __init__(self, scenario: Scenario, sources: Sources, first: int, length: int) -> None:
        self.scenario, self.sources, self._first, self._length = scenario, sources, first, length
        self.notices: list[Notice] = []
        self._series = {
            role: stretch
            for role, series in sources.series.items()
            if series and np.nanmin(series.values) < np.nanmax(series.values) and (stretch := self._stretch(series))
        }
        self._meals = sources.meals and self._stretch(sources.meals, is_held=False)
        self._soil = None
        if (listing := sources.soil) and listing.last > listing.first:
            soil_placing.account_for_gaps(listing, np.arange(len(listing.days)), scenario.keys.max_gap_days, [])
            self._soil = self._stretch(listing, is_yearly=scenario.keys.repeat_series)

    def _stretch(self, file: Timed, is_held: bool = True, is_yearly: bool = False) -> Stretch | None:
        """None if the file stays with the run. One that `is_held` keeps its first and last value beyond its ends."""
        timeline, place = self.sources.timeline, file.table.document.at()
        length = file.last - file.first + 1
        length = max(length, YEAR) if is_yearly else length
        if file.kind == DAYS and length < min(YEAR, self._length - 1):
            text = f"{place}: counts the days of the run and is shorter than the profile, so all windows have the same"
            self.notices.append(Notice(Code.METHOD, text))
            return None
        shift = timeline.shift(file)
        start = 0 if shift is None or timeline.start is None else timeline.start - shift - file.first
        if file.kind == DAYS and not is_held:
            start = 1 - file.first
        stretch = Stretch(length, start, MEAN_YEAR if file.kind == DATES else YEAR)
        if is_held and (lacking := np.count_nonzero(~stretch.positions(self._first, self._length)[1])) > 1:
            text = f"{place}: has no values for {lacking} days of the profile; windows there get its first or last one"
            self.notices.append(Notice(Code.BEYOND_THE_MODEL, text))
        return stretch

    @property
    def matter(self) -> bool:
        """Whether a run depends on the day on which it starts."""
        return bool(self._series or self._meals or self._soil or self.scenario.model.inputs.is_seasonal(self.scenario))

    def starting_on(self, first: int) -> Scenario:
        """The scenario whose day 1 is day `first` of this one, which may lie before its start."""
        if not self.matter:
            return self.scenario
        scenario, keys, sources = self.scenario, self.scenario.keys, self.sources
        moved = replace(scenario, calendar=scenario.calendar.later(first - 1))
        for role, stretch in self._series.items():
            series, positions = sources.series[role], stretch.positions(first, keys.days)[0]
            assert series
            by_day = daily.at(series, positions, keys.max_gap_days, [])
            moved = replace(moved, temperature=by_day) if role == "temp" else replace(moved, light=by_day)
        if self._meals and sources.meals:
            whole = food.for_run(sources.meals, self._meals.length, sources.meals.first, False, [])
            positions, is_covered = self._meals.positions(first, keys.days)
            moved = replace(moved, food=whole[positions] * is_covered)
        if self._soil and sources.soil and scenario.soil:
            listed, litter = soil_placing.by_day(sources.soil, self._soil.length)
            positions, is_covered = self._soil.positions(first, keys.days)
            litter = litter[positions] * is_covered if "litter" in sources.soil.values else scenario.soil.litter
            soil = replace(scenario.soil, listed=listed[positions], litter=litter)
            moved = replace(moved, soil=soil, temperature=soil.values["temperature"][soil.listed, 0])
        return moved
