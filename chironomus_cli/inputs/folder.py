"""Reads a scenario's files once, and makes a scenario from them for any changes of parameters."""

from collections.abc import Callable, Hashable, Mapping
from datetime import date
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from ..config import limits
from ..config.declare import REQUIRED
from ..config.scenario import ALTERNATIVES, CONFIGS, DECLARED, PARAMETERS, Scenario
from ..config.site import Map
from ..config.toxicant import Exposure, Toxicant
from ..errors import InputError, Place, Problems
from . import consistency, exposure, food, keyvalue, lists, site, spec, table, temperature, values
from .table import Hints, Table
from .text import Document, find
from .values import Entries

T = TypeVar("T")
SERIES_ENDINGS = (".txt", ".csv", ".xlsx")
FILE_NAMES = {  # by the option that replaces each
    "settings": ("settings.txt",),
    "spec": ("spec.xml",),
    "site": ("site_information.txt",),
    "biomass": ("Biomass.txt",),
    "temp": tuple("temp" + ending for ending in SERIES_ENDINGS),
    "toxicant": ("toxicant.txt",),
    "exposure": tuple("exposure" + ending for ending in (*SERIES_ENDINGS, ".out")),
}


class Inputs:
    """The files of a folder. Problems in them are raised, all together, by `scenario`."""

    def __init__(self, folder: Path, replacements: Mapping[str, Path], changes: Entries) -> None:
        if not folder.is_dir():
            raise InputError(
                "is no folder; expected one with the five input files (`chiro init` makes one)", Place(str(folder))
            )
        self.folder, self.changes = folder, changes
        self.documents: dict[str, Document] = {}
        self.understood: dict[str, list[str]] = {}  # by role: how the file was read, in words
        self.entries: Entries = {}
        self.map: Map | None = None
        self._problems = Problems()
        self.notices: list[str] = []
        self._unread: set[str] = set()
        self._cache: dict[Hashable, Any] = {}
        for role, names in FILE_NAMES.items():
            self._unread.add(names[0])
            with self._problems.collect():
                if path := replacements.get(role) or find(folder, *names):
                    self.documents[role] = Document.read(path)
                    if len(names) == 1:
                        self._read_parameters(role, names[0])
                elif len(names) == 1 and role != "toxicant":
                    raise InputError(f"has no {names[0]}; expected it there, or --{role} FILE", Place(str(folder)))
                self._unread.remove(names[0])

    def _read_parameters(self, role: str, file: str) -> None:
        document, problems = self.documents[role], self._problems
        stated = {**self.entries, **self.changes}.get("decimal_mark")
        mark = stated and stated.value
        if role == "spec":
            written = spec.read(document, problems)
        elif role == "site":
            written, self.map = site.read(document, mark, problems, self.notices)
        else:
            written = keyvalue.read(document, problems, self.notices)
            mark = mark or next((w.text.lower() for w in written if values.folded(w.name) == "decimal_mark"), None)
        self.entries |= values.entries(written, file, mark, problems)
        self.understood[role] = [f"{document.encoding}, {len(written)} keys"]

    def raise_problems(self) -> None:
        """Raise what reading the files has found, for a caller that needs their values before a scenario."""
        self._problems.raise_any()

    def merged(self, changes: Entries | None = None) -> Entries:
        """The files' entries, overruled by `--set`, overruled by `changes`."""
        return values.overruled(values.overruled(self.entries, self.changes), changes or {})

    def _once(self, key: Hashable, notices: list[str], make: Callable[[list[str]], T]) -> T:
        """Studies ask for thousands of scenarios, nearly all with the same series."""
        if key not in self._cache:
            said: list[str] = []
            self._cache[key] = make(said), said
        notices += self._cache[key][1]
        return self._cache[key][0]

    def _table(self, role: str, v: SimpleNamespace, notices: list[str]) -> Table:
        hints, document = Hints(*(getattr(v, name) for name in Hints._fields)), self.documents[role]
        found = self._once((document, hints), notices, lambda said: table.read(document, hints, paired=role != "temp"))
        notices += found.notices
        return found

    def _temperature(self, v: SimpleNamespace, notices: list[str]) -> tuple[np.ndarray, date | None]:
        if v.temperature is not None:
            return np.full(v.days or 1, v.temperature), v.start_date
        if "temp" not in self.documents:
            raise InputError("has no readable temp.txt; expected it there, or --temp FILE", Place(str(self.folder)))
        found, how = self._table("temp", v, notices), (v.temp_column, v.temp_unit, v.duplicate_times)
        series = self._once((id(found), how), notices, lambda said: temperature.read(found, *how))
        self.understood["temp"] = series.description
        run = (v.days or 1, v.start_date, v.repeat_series, v.max_gap_days)
        daily = self._once((series, run), notices, lambda said: temperature.for_run(series, *run, said))
        return daily, v.start_date or (date.fromordinal(series.first) if series.dated else None)

    def _food(self, v: SimpleNamespace, place: Place | None, start: date | None, notices: list[str]) -> np.ndarray:
        if v.food_file is None:
            ration = (v.food_mg_per_larva or 0.0) * (v.F_C or 0.0) * (v.larvae_per_m2 or 0.0)
            return np.full(v.days or 1, v.food_per_day or ration)
        role = f"food:{v.food_file}"
        if role not in self.documents:
            # Beside the file that names it, else in the scenario's folder, else where the user stands.
            name = Path(v.food_file.replace("\\", "/"))
            bases = [*([Path(place.source).parent] if place and place.line else []), self.folder, Path()]
            path = next(filter(None, (find((base / name).parent, name.name) for base in bases)), None)
            if path is None:
                raise InputError(f"food_file is {v.food_file!r}, which does not exist; expected a table of food", place)
            self.documents[role] = Document.read(path)
        found, run = self._table(role, v, notices), (v.days or 1, start, v.repeat_series)
        daily = self._once((id(found), run), notices, lambda said: food.for_run(found, *run, said))
        self.understood[role] = [found.layout, f"{daily.sum():g} J/m2 on {np.count_nonzero(daily)} days of the run"]
        return daily

    def _exposure(self, v: SimpleNamespace, toxicant: Toxicant, notices: list[str]) -> Exposure:
        if v.concentration is not None:
            return exposure.constant(v.concentration)
        if "exposure" not in self.documents:
            wanted = "expected exposure.txt there, --exposure FILE, or the key concentration"
            raise InputError(f"has a toxicant but no readable exposure; {wanted}", Place(str(self.folder)))
        hints = Hints(*(getattr(v, name) for name in Hints._fields))
        how = (self.documents["exposure"], hints, v.unit, v.exposure_column, v.exposure_substance)
        profile = self._once(how, notices, lambda said: exposure.read(*how))
        self.understood["exposure"] = profile.description
        notices += profile.notices
        return exposure.for_run(profile, toxicant, v.days or 1, v.start_date, v.repeat_series, notices)

    def _place_of(self, file: str) -> Place:
        role = next(role for role, names in FILE_NAMES.items() if names[0] == file)
        return self.documents[role].at() if role in self.documents else Place(file)

    def _check_presence(self, entries: Entries, problems: Problems) -> None:
        for name, declared in PARAMETERS.items():
            if declared.default is REQUIRED and name not in entries and declared.file not in self._unread:
                unit = f" in {declared.unit}" if declared.unit else ""
                problems.add(f"{name} is missing; expected {declared.allowed}{unit}", self._place_of(declared.file))
        for group in ALTERNATIVES:
            given, file = [name for name in group if name in entries], PARAMETERS[group[0]].file
            if len(given) != 1 and file not in self._unread:
                place = entries[given[1]].place if given else self._place_of(file)
                problems.add(
                    f"found {' and '.join(given) or 'none'}; expected exactly one of {', '.join(group)}", place
                )

    def scenario(self, changes: Entries | None = None) -> Scenario:
        entries, problems, notices = self.merged(changes), Problems(), list(self.notices)
        problems.messages += self._problems.messages
        places = {name: entry.place for name, entry in entries.items()}
        self._check_presence(entries, problems)
        v = SimpleNamespace(**values.with_defaults(entries))
        if not problems.messages:
            for name, message in chain(consistency.complaints(v), consistency.omissions(entries)):
                problems.add(message, places.get(name) or self._place_of(PARAMETERS[name].file))
        start = None
        with problems.collect():
            celsius, start = self._temperature(v, notices)
        with problems.collect():
            joules = self._food(v, places.get("food_file"), start, notices)
        if self.map is not None:
            with problems.collect():
                preference = lists.preferences(v, self.map, places, notices)
            with problems.collect():
                chosen = lists.chosen_cells(v.output_cells, self.map, places.get("output_cells", Place("output_cells")))
        configs = {
            part: CONFIGS[part](**{each.name: getattr(v, each.name) for each in found})
            for part, found in DECLARED.items()
        }
        profile = None
        if "toxicant" in self.documents or any(each.name in entries for each in DECLARED["toxicant"]):
            with problems.collect():
                profile = self._exposure(v, configs["toxicant"], notices)
        else:
            configs["toxicant"] = None
            if "exposure" in self.documents:
                problems.add(
                    "is an exposure without a toxicant; expected toxicant.txt, or --toxicant FILE",
                    self.documents["exposure"].at(),
                )
        problems.raise_any()
        assert self.map is not None
        scenario = Scenario(
            **configs,
            map=self.map,
            preference=preference,
            chosen_cells=chosen if v.output == "cells" else chosen[:0],
            temperature=celsius,
            food=joules,
            start=start,
            places=places,
            exposure=profile,
            notices=tuple(dict.fromkeys(notices + [text for each in self.documents.values() for text in each.notices])),
        )
        if scenario.founders > v.max_individuals:
            raise scenario.refusal(
                "larvae_per_m2",
                f"larvae_per_m2 = {v.larvae_per_m2:g} on {scenario.area:g} m2 makes {scenario.founders:,} individuals; "
                f"expected at most max_individuals ({v.max_individuals:,}, limit {limits.INDIVIDUALS:,})",
            )
        return scenario
