"""The Delphi program's biomass.txt: a row for each species, with its density at the start and its losses."""

from typing import NamedTuple

from ...errors import InputError, quoted
from ..decoding import units
from ..decoding.names import folded
from ..decoding.numbers import is_number
from ..decoding.text import Document
from . import headings
from .findings import Findings, is_zero

START_IN_HEADS = ("start ind", "start individuals", "start density", "start number")
START_IN_GRAMS = "start biomass"
KEYS = {  # by the phrases of a heading
    START_IN_HEADS: ("larvae_per_m2",),
    ("background mortality", "background mortality rate"): ("juvenile_mortality", "adult_mortality"),
    ("migration rate",): ("adult_loss_rate",),
    ("half saturation food", "half saturation constant food"): ("K_s",),
}


class Biomass(NamedTuple):
    heading: list[str]
    heading_line: int
    rows: dict[str, tuple[int, list[str]]]  # by species: the line and its cells


def recognises(document: Document) -> bool:
    return any(
        any(headings.says(cell, "species") for cell in row)
        and any(headings.says(cell, START_IN_GRAMS, *phrases) for cell in row for phrases in KEYS)
        for row in headings.top_rows(document)
    )


def table_of(document: Document) -> Biomass:
    rows = headings.rows_of(document, r"species.*[\t;,]|[\t;,].*species")
    starts = [n for n, (_, row) in enumerate(rows) if any(headings.says(cell, "species") for cell in row)]
    if not starts:
        raise InputError("found no column species; expected one", document.at(rows[0][0]))
    heading_line, heading = rows[starts[0]]
    of_species = headings.column(document, heading_line, heading, "species") or 0
    found = Biomass(headings.without_empty_end(heading), heading_line, {})
    spelt: dict[str, str] = {}
    for line, row in rows[starts[0] + 1 :]:
        headings.require_whole(document, line, row, heading)
        name = spelt.setdefault(folded(row[of_species]), row[of_species])
        if found.rows.setdefault(name, (line, row))[1] != row:
            raise InputError(f"{quoted(name)} has a second row, with other values; expected one", document.at(line))
    if not found.rows:
        raise InputError("has no rows under its heading; expected one for each species", document.at(heading_line))
    return found


def _take(findings: Findings, key: str, heading: str, text: str, line: int) -> None:
    unit = headings.label_and_unit(heading)[1]
    if key == "adult_loss_rate" and unit and units.same(unit, "1/d"):
        unit = None  # all adults of a day are lost or lay on that day
    findings.take(key, text, line, heading, unit)


def read(name: str, table: Biomass, findings: Findings, in_grams: bool) -> None:
    """`in_grams` says that the user wants the start in g/m²."""
    spelt = next((species for species in table.rows if folded(species) == folded(name)), None)
    if spelt is None:
        cause = f"has no row for {quoted(name)}, only for {headings.listed(list(table.rows))}"
        findings.ask(f"{cause}. Add one, or set larvae_per_m2", table.heading_line, "larvae_per_m2")
        findings.summary = f"no row for {name}"
        return
    line, row = table.rows[spelt]
    findings.learn_decimal_mark(cell for _, cells in table.rows.values() for cell in cells)
    grams = ""
    for heading, text in zip(table.heading, row, strict=False):
        keys = next((keys for phrases, keys in KEYS.items() if headings.says(heading, *phrases)), ())
        if headings.says(heading, START_IN_GRAMS):
            grams = text
        if keys and not (keys == ("larvae_per_m2",) and (in_grams or not text)):
            for key in keys:
                _take(findings, key, heading, text, line)
        elif keys or headings.says(heading, "species", START_IN_GRAMS) or is_zero(text) or not is_number(text):
            if text != spelt:
                findings.passed_over.append(f"{heading}={text}")
        else:
            findings.ask_about_unknown(heading, text, line, "a")

    heads = findings.entries.get("larvae_per_m2")
    if in_grams or (not is_zero(grams) and (heads is None or heads.value == 0)):
        cause = "a start in g/m2 needs the founders' size, which the files do not give"
        findings.ask(f"{cause}. Set larvae_per_m2 to their number", line, "larvae_per_m2")
    pairs = (f"{key} = {entry.value:g}" for key, entry in findings.entries.items())
    findings.summary = f"{name}, line {line}: {', '.join(pairs)}"
