"""Reads a scenario's files once, and makes a scenario from them for any changes of parameters."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

from ...config import limits
from ...config.declare import REQUIRED
from ...config.scenario import ALTERNATIVES, CONFIGS, DECLARED, PARAMETERS, Scenario
from ...config.site import Map
from ...errors import InputError, Place, Problems
from ..decoding.names import folded
from ..decoding.text import Document, find
from . import consistency, keyvalue, lists, site, spec, unused, values
from .series import Courses, SeriesFiles
from .values import Entries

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
        self.readings: list[str] = []  # of tables beside the scenario's own
        self.series = SeriesFiles(folder, self.documents, self.understood)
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
            mark = mark or next((w.text.lower() for w in written if folded(w.name) == "decimal_mark"), None)
        self.entries |= values.entries(written, file, mark, problems, self.notices)
        self.understood[role] = [f"{document.encoding}, {len(written)} keys"]

    def raise_problems(self) -> None:
        """Raise what reading the files has found, for a caller that needs their values before a scenario."""
        self._problems.raise_any()

    def merged(self, changes: Entries | None = None) -> Entries:
        """The files' entries, overruled by `--set`, overruled by `changes`."""
        return values.overruled(values.overruled(self.entries, self.changes), changes or {})

    def _place_of(self, file: str) -> Place:
        role = next(role for role, names in FILE_NAMES.items() if names[0] == file)
        return self.documents[role].at() if role in self.documents else Place(file)

    def _check_presence(self, entries: Entries, problems: Problems) -> None:
        # A key in a line that could not be read is not also missing.
        mentioned = set(re.findall(r"found '(\w+)", "\n".join(self._problems.messages)))
        for name, declared in PARAMETERS.items():
            is_absent = name not in entries and name not in mentioned
            if declared.default is REQUIRED and is_absent and declared.file not in self._unread:
                unit = f" in {declared.unit}" if declared.unit else ""
                problems.add(f"{name} is missing; expected {declared.allowed}{unit}", self._place_of(declared.file))
        for group in ALTERNATIVES:
            given, file = [name for name in group if name in entries], PARAMETERS[group[0]].file
            is_clear = not mentioned & set(group) and all(entries[name].value is not None for name in given)
            if len(given) != 1 and file not in self._unread and is_clear:
                place = entries[given[1]].place if given else self._place_of(file)
                problems.add(
                    f"found {' and '.join(given) or 'none'}; expected exactly one of {', '.join(group)}", place
                )

    def _can_read_series(self, entries: Entries) -> bool:
        """Not with a bad value in a key that they need: their errors would only follow from that one."""
        bad = [PARAMETERS[name] for name, entry in entries.items() if entry.value is None]
        needed = [each for each in bad if each.section in ("series", "exposure") or each.name in ("start_date", "unit")]
        return not (self._problems.messages and needed) and "settings.txt" not in self._unread

    def unused_keys(
        self, scenarios: Sequence[Scenario], changes: Sequence[Entries] = (), by_command: unused.Reasons | None = None
    ) -> list[str]:
        """Notices of the keys that none of these scenarios uses, once all tables are read. `changes` made them."""
        given = self.merged() | {
            name: entry for each in changes for name, entry in each.items() if name not in self.changes
        }
        by_scenario = [unused.of_scenario(each) for each in scenarios]
        reasons = {name: text for name, text in by_scenario[0].items() if all(name in each for each in by_scenario)}
        reasons |= unused.of_tables(given, self.series.tables)
        for name, entry in self.changes.items():
            if changes and all(self.merged(each).get(name) is not entry for each in changes):
                reasons[name] = "every run of the study replaces it"
        return unused.report(given, reasons | (by_command or {}), self.entries)

    def scenario(self, changes: Entries | None = None) -> Scenario:
        entries, problems, notices = self.merged(changes), Problems(), list(self.notices)
        problems.messages += self._problems.messages
        places = {name: entry.place for name, entry in entries.items()}
        self._check_presence(entries, problems)
        v = SimpleNamespace(**values.with_defaults(entries))
        if not problems.messages:
            for name, message in chain(consistency.complaints(v), consistency.omissions(entries)):
                problems.add(message, places.get(name) or self._place_of(PARAMETERS[name].file))
        if self.map is not None:
            with problems.collect():
                preference = lists.preferences(v, self.map, places, notices)
            with problems.collect():
                chosen = lists.chosen_cells(v.output_cells, self.map, places.get("output_cells", Place("output_cells")))
        configs = {
            part: CONFIGS[part](**{each.name: getattr(v, each.name) for each in found})
            for part, found in DECLARED.items()
        }
        if not ("toxicant" in self.documents or any(each.name in entries for each in DECLARED["toxicant"])):
            configs["toxicant"] = None
            if "exposure" in self.documents and "toxicant.txt" not in self._unread:
                problems.add(
                    "is an exposure without a toxicant; expected toxicant.txt, or --toxicant FILE",
                    self.documents["exposure"].at(),
                )
        courses = Courses()
        if self._can_read_series(entries):
            courses = self.series.courses(v, configs["toxicant"], places.get("food_file"), self._unread, problems)
        problems.raise_any()
        assert self.map is not None
        scenario = Scenario(
            **configs,
            map=self.map,
            preference=preference,
            chosen_cells=chosen if v.output == "cells" else chosen[:0],
            temperature=courses.temperature,
            food=courses.food,
            start=courses.start,
            places=places,
            exposure=courses.exposure,
            readings=tuple(courses.readings),
            notices=tuple(
                dict.fromkeys(
                    notices + courses.notices + [text for each in self.documents.values() for text in each.notices]
                )
            ),
        )
        if scenario.founders > v.max_individuals:
            raise scenario.refusal(
                "larvae_per_m2",
                f"larvae_per_m2 = {v.larvae_per_m2:g} on {scenario.area:g} m2 makes {scenario.founders:,} individuals; "
                f"expected at most max_individuals ({v.max_individuals:,}, limit {limits.INDIVIDUALS:,})",
            )
        return scenario
