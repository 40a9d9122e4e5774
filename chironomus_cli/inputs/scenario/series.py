"""A scenario's temperature, food and exposure: each file is read once, and all are put on one calendar."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from ...config.toxicant import Toxicant
from ...errors import InputError, Place, Problems
from ...toxicants.exposure import Exposure
from ..decoding import reader
from ..decoding.hints import Hints
from ..decoding.table import Table
from ..decoding.text import Document, find
from ..series import exposure, food, placing, temperature, toxswa
from ..series.calendar import Calendar
from ..series.clocks import DATES

T = TypeVar("T")


@dataclass
class Courses:
    """What the series give a run."""

    temperature: np.ndarray = field(default_factory=lambda: np.zeros(0))
    food: np.ndarray = field(default_factory=lambda: np.zeros(0))
    exposure: Exposure | None = None
    start: date | None = None
    readings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


class SeriesFiles:
    def __init__(self, folder: Path, documents: dict[str, Document], understood: dict[str, list[str]]) -> None:
        self.folder, self.documents, self.understood = folder, documents, understood
        self.tables: dict[str, Table] = {}  # by role, all that were read
        self._cache: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, notices: list[str], make: Callable[[list[str]], T]) -> T:
        """Studies ask for thousands of scenarios, nearly all with the same series."""
        if key not in self._cache:
            said: list[str] = []
            self._cache[key] = make(said), said
        notices += self._cache[key][1]
        return self._cache[key][0]

    def _note(self, role: str, table: Table, line: str, details: list[str], found: Courses) -> None:
        table.used |= self.tables.get(role, table).used
        self.tables[role], self.understood[role] = table, [line.removeprefix(f"{table.document.name}: "), *details]
        found.readings.append(line)
        found.notices += table.notices

    def _temperature(self, v: SimpleNamespace, found: Courses) -> temperature.Series:
        if "temp" not in self.documents:
            raise InputError("has no temp.txt; expected it there, or --temp FILE", Place(str(self.folder)))
        source, how = (self.documents["temp"], Hints.of(vars(v), "temp")), (v.temp_column, v.temp_unit, v.temp_scale)
        series = self._once((source, how), [], lambda _: temperature.read(toxswa.temperatures(*source), *how))
        self._note("temp", series.table, series.line, series.description, found)
        return series

    def _meals(self, v: SimpleNamespace, place: Place | None, found: Courses) -> food.Meals:
        role = f"food:{v.food_file}"
        if role not in self.documents:
            # Beside the file that names it, else in the scenario's folder, else where the user stands.
            name = Path(v.food_file.replace("\\", "/"))
            bases = [*([Path(place.source).parent] if place and place.line else []), self.folder, Path()]
            path = next(filter(None, (find((base / name).parent, name.name) for base in bases)), None)
            if path is None:
                raise InputError(f"food_file is {v.food_file!r}, which does not exist; expected a table of food", place)
            self.documents[role] = Document.read(path)
        source, how = (self.documents[role], Hints.of(vars(v), "food")), (v.food_column, v.food_unit)
        meals = self._once((source, how), [], lambda _: food.read(reader.read(*source, paired=True), *how))
        self._note(role, meals.table, meals.line, [meals.table.layout], found)
        return meals

    def _profile(self, v: SimpleNamespace, toxicant: Toxicant, found: Courses) -> exposure.Profile:
        if "exposure" not in self.documents:
            wanted = "expected exposure.txt there, --exposure FILE, or the key concentration"
            raise InputError(f"has a toxicant but no exposure; {wanted}", Place(str(self.folder)))
        source = (self.documents["exposure"], Hints.of(vars(v), "exposure"))
        how = (v.unit, v.exposure_column, v.exposure_substance, v.exposure_unit, v.below_detection)
        profile = self._once((source, how), [], lambda _: exposure.read(*source, toxicant))
        self._note("exposure", profile.table, profile.line, [profile.table.layout], found)
        return profile

    def _celsius(
        self, v: SimpleNamespace, series: temperature.Series, calendar: Calendar, notices: list[str]
    ) -> np.ndarray:
        def daily(said: list[str]) -> np.ndarray:
            shift = calendar.shift(series) if calendar.is_stated else None
            dated = series if shift is None else replace(series, first=series.first + shift, kind=DATES)
            return temperature.for_run(dated, *run, said)

        run = (v.days or 1, v.start_date, v.repeat_series, v.max_gap_days)
        return self._once((series, run), notices, daily)

    def courses(
        self,
        v: SimpleNamespace,
        has_temperature: bool,
        toxicant: Toxicant | None,
        food_place: Place | None,
        unread: set[str],
        problems: Problems,
    ) -> Courses:
        """`unread` are the files that could not be opened, which has been said already."""
        found, days, before = Courses(), v.days or 1, len(problems.messages)
        series = meals = profile = None
        with problems.collect():
            series = (
                self._temperature(v, found)
                if has_temperature and v.temperature is None and "temp.txt" not in unread
                else None
            )
        with problems.collect():
            meals = self._meals(v, food_place, found) if getattr(v, "food_file", None) else None
        with problems.collect():
            if toxicant and v.concentration is None and not unread & {"exposure.txt", "toxicant.txt"}:
                profile = self._profile(v, toxicant, found)
        if len(problems.messages) > before or unread:
            return found

        calendar = Calendar.of(
            v.start_date, days, [series, meals, None if toxicant and v.exposure_start_date else profile]
        )
        found.start = v.start_date or (date.fromordinal(series.first) if series and series.dated else None)
        with problems.collect():
            found.temperature = (
                self._celsius(v, series, calendar, found.notices)
                if series
                else np.full(days * has_temperature, v.temperature, float)
            )
        with problems.collect():
            if meals:
                origin = calendar.origin(meals, found.notices)
                found.food = food.for_run(meals, days, 1 if origin is None else origin, v.repeat_series, found.notices)
        with problems.collect():
            if toxicant and profile:
                repeat = v.repeat_series if v.repeat_exposure is None else v.repeat_exposure
                found.exposure = placing.for_run(profile, toxicant, days, calendar, repeat, found.notices)
            elif toxicant:
                found.exposure = Exposure.constant(v.concentration)
        for role, key in (("temp", "temperature"), ("exposure", "concentration")):
            if role in self.documents and getattr(v, key) is not None:
                found.readings.append(f"{self.documents[role].name}: not used, as the key {key} replaces it")
        return found
