"""The Delphi program's biomass.txt: a row for each species, with its density at the start and its losses."""

from typing import NamedTuple

from ...errors import InputError, quoted
from ..decoding import units
from ..decoding.names import folded
from ..decoding.text import Document
from . import headings
from .findings import Findings, is_zero

START_IN_HEADS = ("start ind", "start individuals", "start density", "start number")
START_IN_GRAMS = "start biomass"
REMARKS = "comment comments remark remarks note notes source reference id".split()
KEYS = {  # by the phrases of a heading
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
        and any(headings.says(cell, START_IN_GRAMS, *START_IN_HEADS, *phrases) for cell in row for phrases in KEYS)
        for row in headings.top_rows(document)
    )


def table_of(document: Document) -> Biomass:
    rows = headings.rows_of(document, r"species.*[\t;,]|[\t;,].*species")
    starts = [n for n, (_, row) in enumerate(rows) if any(headings.says(cell, "species") for cell in row)]
    if not starts:
        raise InputError("found no column species; expected one", document.at(rows[0][0]))
    heading_line, heading = rows[starts[0]]
    of_species = headings.column(document, heading_line, heading, "species") or 0
    biomass = Biomass(headings.without_empty_end(heading), heading_line, {})
    spelt: dict[str, str] = {}
    for line, row in rows[starts[0] + 1 :]:
        headings.require_whole(document, line, row, heading)
        name = spelt.setdefault(folded(row[of_species]), row[of_species])
        if biomass.rows.setdefault(name, (line, row))[1] != row:
            raise InputError(f"{quoted(name)} has a second row, with other values; expected one", document.at(line))
    if not biomass.rows:
        raise InputError("has no rows under its heading; expected one for each species", document.at(heading_line))
    return biomass


def _take(findings: Findings, key: str, heading: str, text: str, line: int) -> None:
    unit = headings.label_and_unit(heading)[1]
    if key == "adult_loss_rate" and unit and units.same(unit, "1/d"):
        unit = None  # all adults of a day are lost or lay on that day
    if key == "larvae_per_m2" and not unit:
        findings.ask(f"{quoted(heading)} names no area; expected /m2. Set larvae_per_m2", line, key)
    else:
        findings.take(key, text, line, heading, unit)


def _take_start(cells: dict[str, str], line: int, findings: Findings, in_grams: bool) -> None:
    """`cells` has the row's texts by heading."""
    of_heads = next((heading for heading in cells if headings.says(heading, *START_IN_HEADS)), "")
    of_grams = next((heading for heading in cells if headings.says(heading, START_IN_GRAMS)), "")
    heads, grams = cells.get(of_heads, ""), cells.get(of_grams, "")
    if in_grams or (is_zero(heads) and not is_zero(grams)):
        cause = "a start in g/m2 needs the founders' size, which the files do not give"
        findings.ask(f"{cause}. Set larvae_per_m2 to their number", line, "larvae_per_m2")
    elif of_heads:
        _take(findings, "larvae_per_m2", of_heads, heads, line)
    if of_grams:
        findings.passed_over.append(f"{of_grams}={grams}")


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
    for phrases in (START_IN_HEADS, *KEYS):  # this refuses two columns of one meaning
        headings.column(findings.document, table.heading_line, table.heading, *phrases)
    _take_start(dict(zip(table.heading, row, strict=False)), line, findings, in_grams)
    for heading, text in zip(table.heading, row, strict=False):
        if headings.says(heading, "species", START_IN_GRAMS, *START_IN_HEADS):
            continue
        if keys := next((keys for phrases, keys in KEYS.items() if headings.says(heading, *phrases)), ()):
            for key in keys:
                _take(findings, key, heading, text, line)
        elif is_zero(text) or headings.mentions(heading, *REMARKS):
            findings.passed_over.append(f"{heading}={text}")
        else:
            findings.ask_about_unknown(heading, text, line, "a")
    findings.mind_open_end()
    pairs = (f"{key} = {entry.value:g}" for key, entry in findings.entries.items())
    findings.summary = f"{name}, line {line}: {', '.join(pairs)}"
