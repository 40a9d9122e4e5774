"""The Delphi program's files in one scenario: which they are, whose rows count, and what they leave open."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...config.declare import Catalogue, as_text
from ...config.toxicant import Toxicant
from ...errors import InputError, Place, Problems, quoted
from ..decoding import reader
from ..decoding.hints import Hints
from ..decoding.names import folded, nearest
from ..decoding.text import Document
from ..scenario.values import Entries, Entry
from ..series import temperature
from . import biomass, exposure, headings, recordset, settings, site, species, toxicant
from .findings import Findings, Question

RECOGNISERS: dict[str, Callable[[Document], bool]] = {
    "settings": settings.recognises,
    "spec": recordset.recognises,
    "site": site.recognises,
    "biomass": biomass.recognises,
    "toxicant": toxicant.recognises,
}
OTHER_NAMES = {"site": r"site(_.*)?\.txt", "toxicant": r"tox_.*\.txt"}
# What the midge's files may lack, from its model description (Strauss et al. 2025), by the file that would hold it.
OF_THE_MIDGE: dict[str, dict[str, Any]] = {
    "spec": {"sigma_p_Am": 0.35, "kap_V": 0.7, "b": 0.4, "behaviour": "original"},
    "biomass": {"a": 0.035, "K_s": 1045.0},
}
OF_OTHER_SPECIES: dict[str, dict[str, Any]] = {"biomass": {"a": 0.0}}
NOTABLE_DEFAULTS = {"settings": ("ini_X",), "biomass": ("juvenile_mortality", "adult_mortality", "adult_loss_rate")}


class Flags(NamedTuple):
    """What the Delphi program's command line decides."""

    without_toxicant: bool = False
    start_in_grams: bool = False


NO_FLAGS = Flags()


def by_other_name(folder: Path, role: str) -> Document | None:
    """The program's sites and toxicants have names of their own, and a flag chooses among them."""
    paths = [path for path in sorted(folder.iterdir()) if path.is_file()]
    named = [path for path in paths if re.fullmatch(OTHER_NAMES[role], path.name, re.IGNORECASE)]
    if role == "toxicant" and not named:  # to overlook it would leave the run unexposed
        small = (path for path in paths if path.suffix.lower() in (".txt", ".csv") and path.stat().st_size < 100_000)
        named = [path for path in small if toxicant.recognises(Document.read(path))]
    if len(named) > 1:
        named = [path for path in named if RECOGNISERS[role](Document.read(path))] or named
    if len(named) > 1:
        names = headings.listed([path.name for path in named])
        raise InputError(f"holds {names}; choose one with --{role} FILE", Place(str(folder)))
    document = Document.read(named[0]) if named else None
    if document and role == "toxicant" and not toxicant.recognises(document):
        cause = "found no Concentration_unit or PMoA; expected the Delphi program's table of a toxicant"
        raise InputError(f"{cause}. Give a file in our own syntax with --toxicant", document.at(1))
    return document


def roles_of(documents: Mapping[str, Document]) -> set[str]:
    """Of the files of parameters, those that are the Delphi program's."""
    return {role for role, recognises in RECOGNISERS.items() if role in documents and recognises(documents[role])}


class DelphiFiles:
    """First `choose_species`, and then `read`. Faults of the files go to `problems`."""

    def __init__(
        self, documents: Mapping[str, Document], roles: Collection[str], parameters: Catalogue, problems: Problems
    ) -> None:
        self.documents, self.roles, self.parameters, self._problems = documents, roles, parameters, problems
        self.findings: dict[str, Findings] = {}  # by role, of the files that could be read
        self.unread: set[str] = set()
        self.species: str | None = None
        self.site: site.Site | None = None
        self.outputs = settings.Outputs()
        self.has_toxicant = "toxicant" in roles
        self._species_rows: dict[str, recordset.Row] = {}
        self._biomass: biomass.Biomass | None = None
        self._stated: Mapping[str, Any] = {}
        if "spec" in roles:
            with self._reading("spec"):
                self._species_rows = species.rows_by_species(documents["spec"])
        if "biomass" in roles:
            with self._reading("biomass"):
                self._biomass = biomass.table_of(documents["biomass"])

    @contextmanager
    def _reading(self, role: str) -> Iterator[Findings]:
        findings = Findings(self.documents[role], self.parameters, self._stated)
        try:
            yield findings
            self.findings[role] = findings
        except InputError as error:
            self._problems.add(str(error))
            self.unread.add(role)

    @property
    def known_species(self) -> list[str]:
        return list(self._species_rows or (self._biomass.rows if self._biomass else ()))

    def choose_species(self, wanted: Entry | None) -> str | None:
        """The name as the files spell it. None if it is not settled, which has then been said."""
        spelt = {folded(name): name for name in self.known_species}
        if wanted and (folded(wanted.value) in spelt or not self._species_rows):
            return spelt.get(folded(wanted.value), str(wanted.value))
        if wanted:
            close = nearest(wanted.value, spelt.values(), 0.7)
            hint = f"did you mean {close}?" if close else f"expected one of {', '.join(spelt.values())}"
            self._problems.add(
                f"{self.documents['spec'].name} has no species {quoted(wanted.value)}; {hint}", wanted.place
            )
            return None
        if self.unread or not spelt:
            return None
        stocked = set(map(folded, self._biomass.rows)) if self._biomass else set(spelt)
        candidates = [name for key, name in spelt.items() if key in stocked] or list(spelt.values())
        if len(candidates) == 1:
            return candidates[0]
        if midge := next(filter(species.is_midge, candidates), None):
            return midge
        self._problems.add(
            f'has several species; choose one with --set species="NAME", of {", ".join(candidates)}',
            self.documents["biomass" if self._biomass else "spec"].at(),
        )
        return None

    def read(self, name: str | None, stated: Mapping[str, Any], needs_toxicant: bool, flags: Flags) -> None:
        """`stated` has the values that the user gave. `needs_toxicant` says that an option named its table."""
        self.species, self._stated = name, stated
        if "settings" in self.roles:
            with self._reading("settings") as findings:
                self.outputs = settings.read(findings)
        if "site" in self.roles:
            with self._reading("site") as findings:
                self.site = site.read(findings)
        if name is None:
            self.unread |= {"spec", "biomass", "toxicant"}.intersection(self.roles)
        else:
            self._read_rows_of(name, needs_toxicant, flags.start_in_grams)
        for role in self.unread:
            self.findings.pop(role, None)
        if "temp" in self.documents:
            self._read_temperature(self.documents["temp"])
        if "exposure" in self.documents and (self.has_toxicant or self._has_own_toxicant()):
            self._read_exposure(self.documents["exposure"])
        self._fill_in(name or "")

    def _read_rows_of(self, name: str, needs_toxicant: bool, start_in_grams: bool) -> None:
        if self._species_rows:
            with self._reading("spec") as findings:
                species.read(name, self._species_rows, findings)
        if self._biomass:
            with self._reading("biomass") as findings:
                biomass.read(name, self._biomass, findings, start_in_grams)
        if "toxicant" not in self.roles:
            return
        with self._reading("toxicant") as findings:
            table = toxicant.table_of(findings.document)
            if table.column_of(name) is not None or needs_toxicant:
                toxicant.read(name, table, findings)
            else:
                self.has_toxicant, findings.summary = False, f"not used, as it has no column for {name}"
                findings.notify(f"has no column for {name}, so this run is NOT EXPOSED to that substance")

    def _read_temperature(self, document: Document) -> None:
        is_headed = any(headings.says(cell, "mean per day") for row in headings.top_rows(document) for cell in row)
        if not (is_headed or ("settings" in self.roles and Path(document.name).name.lower() == "temp.txt")):
            return
        with self._reading("temp") as findings:
            _refuse_cut_row(document)
            if "repeat_series" not in self._stated:
                findings.imply("repeat_temp", True, "the Delphi program repeats it")
            _settle_dates(findings)
            if "days" not in self._stated and "days" not in self.entries:
                _take_length(findings)

    def _read_exposure(self, document: Document) -> None:
        """A table of days and concentrations may as well be ours, whose points are joined by lines."""
        is_theirs = exposure.goes_with_a_table(document) if self.has_toxicant else exposure.has_its_heading(document)
        if not is_theirs:
            return
        with self._reading("exposure") as findings:
            if not (self.has_toxicant or "settings" in self.roles):
                cause = "may be the Delphi program's, whose values hold for a whole day, or a profile of points"
                findings.ask(f"{cause}; set exposure_steps to yes or no", 1, "exposure_steps")
                return
            findings.imply("exposure_steps", True, "as in the Delphi program")
            if "repeat_series" not in self._stated:
                findings.imply("repeat_exposure", True, "the Delphi program repeats it")
            _settle_dates(findings)

    def _has_own_toxicant(self) -> bool:
        return any(self.parameters[key].file == Toxicant.FILE for key in self._stated.keys() - {"substance"})

    def _fill_in(self, name: str) -> None:
        """Give what the files lack, and say so."""
        of_species = OF_THE_MIDGE if species.is_midge(name) else OF_OTHER_SPECIES
        source = "the midge's model description" if species.is_midge(name) else "chiro's defaults"
        for role, findings in self.findings.items():
            given = findings.entries.keys() | self._stated.keys()
            lacking = {key: value for key, value in of_species.get(role, {}).items() if key not in given}
            for key, value in lacking.items():
                findings.imply(key, value, f"from {source}")
            defaults = {key: self.parameters[key].default for key in NOTABLE_DEFAULTS.get(role, ()) if key not in given}
            for values, origin in ((lacking, source), (defaults, "chiro's defaults")):
                if values:
                    pairs = ", ".join(f"{key} = {as_text(value)}" for key, value in values.items())
                    findings.notify(f"what it lacks is from {origin}: {pairs}")
        if spec := self.findings.get("spec"):
            replaced = [key for key, entry in spec.entries.items() if self._stated.get(key, entry.value) != entry.value]
            if replaced := [key for key in replaced if key != "species"]:
                spec.notify(f"your own values replace its {', '.join(replaced)}")
        if (settings := self.findings.get("settings")) and not self._food_keys() & self.entries.keys():
            settings.ask(self._question_of_food(), None, *self._food_keys())
        if (found := self.findings.get("site")) and self._stated.get("depth_preference"):
            found.notify("depth_preference goes by Class_water_depth, as the file gives no metres")

    def _food_keys(self) -> set[str]:
        return {name for name, parameter in self.parameters.items() if parameter.group == "food"}

    def _question_of_food(self) -> str:
        others = ", ".join(sorted(self._food_keys() - {"food_per_day"}))
        text = f"gives no daily food, and chiro has no food web; set food_per_day in J/m2/d, or one of {others}"
        if "temp" in self.findings and (days := self.findings["temp"].entries.get("days")):
            text += f". Set days too, unless the run is to last the {days.value} days of the temperatures"
        return text

    @property
    def entries(self) -> Entries:
        return {key: entry for findings in self.findings.values() for key, entry in findings.entries.items()}

    @property
    def routine(self) -> Entries:
        """The entries that need no notice where a scenario has no use for them."""
        always_there = ("latitude", "repeat_temp", "repeat_exposure", "exposure_steps")
        return {key: entry for key, entry in self.entries.items() if key in always_there or entry.value == 0}

    def open_questions(self, given: Collection[str], pass_over: str) -> list[Question]:
        questions = (question for findings in self.findings.values() for question in findings.questions)
        return [question for question in questions if not question.is_settled(given, pass_over)]


def _refuse_cut_row(document: Document) -> None:
    """Elsewhere a last date without a value is a missing reading. This series repeats, so its end matters."""
    lines = document.text.rstrip("\n").split("\n")
    if len(lines) > 2 and re.match(r"[0-9]+/[0-9]+/[0-9]+\t\S", lines[-2]) and re.fullmatch(r"[0-9/]+\t?", lines[-1]):
        cause = f"found {quoted(lines[-1])}; expected a date and a temperature. The file may be cut short"
        raise InputError(cause, document.at(len(lines)))


def _settle_dates(findings: Findings) -> None:
    """The program writes the day first. A short file may not show that."""
    firsts = re.findall(r"(?m)^\W*([0-9]{1,2})[/.]([0-9]{1,2})[/.][0-9]{4}", findings.document.text)
    if firsts and all(int(number) <= 12 for pair in firsts for number in pair):
        findings.imply("date_order", "dmy", "as the Delphi program writes dates")


def _take_length(findings: Findings) -> None:
    """Without `days`, the run lasts to the end of the temperatures."""
    keys = {key: entry.value for key, entry in findings.entries.items()} | dict(findings.stated)
    with suppress(InputError):  # it is reported when the series is read for the run
        table = reader.read(findings.document, Hints.of(keys, "temp"))
        series = temperature.read(table, keys.get("temp_column"), keys.get("temp_unit"), keys.get("temp_scale"))
        first = keys["start_date"].toordinal() if series.dated and keys.get("start_date") else series.first
        if not series.constant:
            findings.imply("days", max(series.last - first + 1, 1), "the length of this file")
            findings.notify(f"days is not set, so the run lasts {findings.entries['days'].value} days, as this file")
