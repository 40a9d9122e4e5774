"""The files of FOCUS TOXSWA 4 and 5: its monthly temperatures, and its `.out` file of concentrations.

That has lines of time, date, variable_substance and a value for each segment. TOXSWA 4 writes midnight as a bare date.
As in the program's own summary, the dissolved concentration at the end of each hour in the last segment is used.
TOXSWA 4 calls it ConLiqWatLayCur and TOXSWA 5 ConLiqWatLay (see the manual of the R package pfm, read.TOXSWA_cwa).
The pore water and the sediment are those of the target layer, which is the top 5 cm in FOCUS runs.
"""

import re
from contextlib import nullcontext, suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...config.toxicant import Toxicant
from ...errors import InputError, quoted
from ..decoding import reader, units
from ..decoding.hints import Hints
from ..decoding.table import Table
from ..decoding.text import Document
from . import media, sorption

VARIABLES = {"water": ("ConLiqWatLayCur", "ConLiqWatLay"), "pore_water": ("ConLiqSedTgt",), "sediment": ("CntSedTgt",)}
Records = list[tuple[int, str, str]]  # the line, the date and the values
RECORD = re.compile(
    r"[\s\"]*[0-9.,]+[\s;,\"]+([0-9]{2}-[A-Za-z]{3}-[0-9]{4}(?:-[0-9]{2}[h:][0-9]{2})?)[\s;,\"]+([A-Za-z]+)_(\S+)\s+(.*)"
)


def recognises(document: Document) -> bool:
    return not document.is_workbook and any(RECORD.match(line) for line in document.text[:500_000].split("\n")[:300])


def holds(document: Document, substance: str) -> bool:
    """Whether this is such a file, and has a substance of this name."""
    pattern = rf"(?i)\b({'|'.join(chain(*VARIABLES.values()))})_{re.escape(substance)}\s"
    return recognises(document) and bool(re.search(pattern, document.text))


def _records(document: Document) -> dict[tuple[str, str], Records]:
    """By variable and substance."""
    found: dict[tuple[str, str], Records] = {}
    is_wanted = re.compile("|".join(chain(*VARIABLES.values()))).search
    for number, line in enumerate(document.lines, 1):
        if is_wanted(line, 0, 120) and not line.lstrip().startswith("*"):
            if not (record := RECORD.match(line)):
                raise InputError(
                    f"found {quoted(line.strip())}; expected time, date, name and values", document.at(number)
                )
            found.setdefault((record[2], record[3]), []).append((number, record[1], record[4]))
    return found


class Series(NamedTuple):
    """Of one variable in one segment."""

    variable: str
    unit: str
    rows: list[tuple[int, list[str]]]  # by line: the date and the value
    segment: str  # in words

    def values(self, document: Document) -> np.ndarray:
        for number, (_, text) in self.rows:
            if not re.fullmatch(sorption.NUMBER, text):
                raise InputError(f"{self.variable} is {quoted(text)}; expected a number", document.at(number))
        return np.array([text for _, (_, text) in self.rows], float)

    def in_milligrams(self, document: Document) -> np.ndarray:
        """Per litre or per kilogram."""
        own = units.parse(self.unit)
        factors = [own.factor_to(target) for text in ("mg/L", "mg/kg") if own and (target := units.parse(text))]
        if not any(factors):
            raise InputError(
                f"{self.variable} is in {self.unit}; expected a unit such as g.m-3 or mg.kg-1", document.at()
            )
        return self.values(document) * next(filter(None, factors))


def _series(document: Document, variable: str, records: Records, segment: str | None) -> Series:
    segments = len(records[0][2].split())
    if segment and not (re.fullmatch("[0-9]{1,6}", segment) and 1 <= int(segment) <= segments):
        raise InputError(
            f"exposure_column is {quoted(segment)}; expected a segment from 1 to {segments}", document.at()
        )
    rows, position = [], int(segment or segments)
    for number, moment, text in records:
        if len(values := text.split()) != segments or not values:
            raise InputError(
                f"found {len(values)} values; expected one for each of {segments} segments", document.at(number)
            )
        value = re.sub(r"(?<=[0-9])(-[0-9]{3})$", r"E\1", values[position - 1])  # Fortran drops this E
        rows.append((number, [moment, value]))
    stated = re.search(rf"\* Unit for {variable} is([^)\n]*)", document.text)
    if not stated and variable in VARIABLES["sediment"]:
        cause = f"states no unit for {variable}, which is g/kg in TOXSWA 4 and mg/kg in 5"
        raise InputError(f"{cause}; expected the file's head with its line `* Unit for`", document.at())
    return Series(variable, stated[1].strip(" (") if stated else "g/m3", rows, f"segment {position} of {segments}")


def _by_medium(document: Document, toxicant: Toxicant) -> tuple[str, dict[str, Series]]:
    """The substance, and its series. One of another medium that cannot be read is passed over."""
    found, wanted, segment = _records(document), toxicant.exposure_substance, toxicant.exposure_column
    substances = list(dict.fromkeys(name for _, name in found))
    chosen = [name for name in substances if wanted is None or name.lower() == wanted.lower()]
    chosen = [name for name in chosen if name.lower() == (toxicant.substance or "").lower()] or chosen
    if substances and len(chosen) != 1:
        raise InputError(f"holds the substances {', '.join(substances)}; set exposure_substance to one", document.at())
    needed, series = {toxicant.medium or "water", *(["sediment"] if toxicant.medium == "pore_water" else [])}, {}
    for medium, variables in VARIABLES.items():
        if variable := next((name for name in variables if chosen and (name, chosen[0]) in found), None):
            with nullcontext() if medium in needed else suppress(InputError):
                series[medium] = _series(document, variable, found[variable, chosen[0]], segment)
    return chosen[0] if chosen else "", series


class Extract(NamedTuple):
    table: Table  # of the date and the toxicant's medium
    substance: str
    other_media: list[str]  # in words
    beside: Document | None  # the `.txw`, if that was used


def extract(document: Document, hints: Hints, toxicant: Toxicant) -> Extract:
    medium, (substance, series) = toxicant.medium or "water", _by_medium(document, toxicant)
    others, source, how = [], None, ""
    for other in (other for other in series if other != medium):
        with suppress(InputError):
            peak = 1000 * series[other].in_milligrams(document).max()
            others.append(f"{media.in_words(other)} (peak {peak:.4g} {'ug/kg' if other == 'sediment' else 'ug/L'})")
    if medium == "pore_water" and medium not in series and "sediment" in series:
        if not (sorbed := sorption.of(document, substance, toxicant)):
            cause = "has only the sediment's content, and the pore water needs the sorption"
            raise InputError(f"{cause}; expected the run's .txw beside it, or the key K_om in L/kg", document.at())
        content, source, how = series["sediment"], sorbed.source, f", from CntSedTgt with {sorbed}"
        pairs = zip(content.rows, sorbed.pore_water(content.in_milligrams(document)).tolist(), strict=True)
        rows = [(number, [moment, f"{value:.9e}"]) for (number, (moment, _)), value in pairs]
        series[medium] = Series("pore water", "mg/L", rows, content.segment)
    if medium not in series:
        lacking = " or ".join([VARIABLES[medium][-1], *(VARIABLES["sediment"] if medium == "pore_water" else ())])
        cause = f"is TOXSWA output without {lacking}, and the toxicant's medium is the {media.in_words(medium)}"
        raise InputError(f"{cause}; expected a run with that output switched on", document.at())
    variable, unit, rows, segment = series[medium]
    part = f"TOXSWA output for {substance}, {segment}{how}"
    table = Table(
        document,
        hints,
        f"{document.encoding}, {part}",
        ["date", f"{variable} ({unit})"],
        None,
        [],
        used={"exposure_substance"},
        part=part,
    )
    return Extract(table.filled_with(rows), substance, others, source)


def temperatures(document: Document, hints: Hints) -> Table:
    """Any table of temperatures. A `.met` file has no heading over its years, months and monthly means."""
    table = reader.read(document, hints)
    if len(table.heading) == 3 and not any(table.heading):
        years, months = (table.cells[n].distinct()[0] for n in (0, 1))
        is_monthly = {text.lstrip("0") for text in months} == set(map(str, range(1, 13))) or any(
            "TOXSWA" in line for line in table.notes
        )
        if is_monthly and all(re.fullmatch("(19|2[01])[0-9]{2}", text) for text in years):
            table.heading = ["year", "month", "temperature"]
    return table
