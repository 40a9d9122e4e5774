"""The Delphi program's table of a toxicant: what it is, and then its parameters with a column for each species."""

import re
from typing import NamedTuple

from ...config.declare import as_text
from ...config.toxicant import EFFECTS
from ...errors import InputError, quoted
from ..decoding import units
from ..decoding.names import folded
from ..decoding.text import Document
from ..decoding.workbook import Rows
from . import headings
from .findings import Findings, is_zero
from .species import is_midge, is_same

LETHAL, SUBLETHAL = {"kd": "k_d", "z": "m_w", "kk": "b_w"}, {"c0": "c_0", "ct": "c_T"}
MODES = {
    "feeding": ("feeding",),
    "assimilation": ("assimilation",),
    "maintenance": ("maintenance", "maintenance costs"),
    "growth": ("growth", "growth costs"),
}
A_UNIT = r"(?i)(g|mol)\s*/|\b[µumnp]M\b|\bpp[mbt]\b"
ABOUT_A_PARAMETER = ("parameter", "description", "unit", "comment")


class ToxicantTable(NamedTuple):
    about: Rows  # the rows above the heading of the parameters
    heading_line: int
    heading: list[str]
    rows: Rows

    @property
    def species(self) -> list[str]:
        return [name for name in self.heading if name and not headings.says(name, *ABOUT_A_PARAMETER)]

    def column_of(self, species: str) -> int | None:
        return next((n for n, name in enumerate(self.heading) if is_same(name, species)), None)


def recognises(document: Document) -> bool:
    return any(headings.says(row[0], "Concentration unit", "PMoA") for row in headings.top_rows(document) if row[1:])


def table_of(document: Document) -> ToxicantTable:
    rows = headings.rows_of(document, r"^\W*(concentration.unit|pmoa)")
    start = next((n for n, (_, row) in enumerate(rows) if any(headings.says(cell, "parameter") for cell in row)), None)
    if start is None:
        cause = "found no heading Parameter with a column for each species. The file may be cut short"
        raise InputError(cause, document.at(rows[-1][0]))
    table = ToxicantTable(rows[:start], *rows[start], rows[start + 1 :])
    for line, row in table.rows:
        headings.require_whole(document, line, row, table.heading)
    if len(set(map(folded, table.species))) < len(table.species):
        raise InputError("a species has two columns; expected one", document.at(table.heading_line))
    return table


def _fits(key: str, stated: str, concentration: str) -> bool:
    """Whether a parameter's stated unit is the one that follows from the table's unit of concentration."""
    if stated in ("", "-") or (
        key != "k_d" and headings.mentions(stated, "concentration") and not re.search(A_UNIT, stated)
    ):
        return True
    if key not in ("k_d", "b_w"):
        return units.same(stated, concentration)
    if units.same(stated, "1/d"):  # scripts write this for kk too
        return True
    plain = re.sub(r"[\s()*·]", "", units.normal(stated)).replace("day", "d")
    amount, _, volume = units.normal(concentration).partition("/")
    spellings = (f"{volume}/{amount}d", f"{volume}/{amount}/d", f"{volume}/d{amount}", f"1/{amount}/{volume}d")
    return key == "b_w" and plain in spellings


def _take_parameters(table: ToxicantTable, column: int, findings: Findings) -> None:
    document = findings.document
    of_name = headings.column(document, table.heading_line, table.heading, "parameter") or 0
    of_unit = headings.column(document, table.heading_line, table.heading, "unit")
    concentration = findings.entries["unit"].value if "unit" in findings.entries else None
    if not concentration:
        findings.ask("found no Concentration_unit above the parameters; set unit", table.heading_line, "unit")
    found = set()
    for line, row in table.rows:
        name, text, unit = row[of_name], row[column], "" if of_unit is None else row[of_unit]
        key = (LETHAL | SUBLETHAL).get(folded(name).replace("_", ""))
        found.add(key)
        if key is None and is_zero(text):
            findings.passed_over.append(f"{name}={text}")
        elif key is None:
            is_of_temperature = "ta" in headings.words(name.replace("T_A", "TA")) or "arrhenius" in str(row).lower()
            findings.ask_about_unknown(name, text, line, "T_A_kd" if is_of_temperature else None)
        elif concentration and not _fits(key, unit, concentration):
            wanted = findings.parameters[key].unit.replace("unit", f"({concentration})")
            findings.ask(f"{name} is in {quoted(unit)}; expected {wanted}. Set {key} in that unit", line, key)
        elif text or key in LETHAL.values():
            findings.take(key, text, line, name)
    last_line = table.rows[-1][0] if table.rows else table.heading_line
    if document.lines[-1].strip() and not found.issuperset(SUBLETHAL.values()):
        cause = "the table stops within this line, and lacks c0 or cT. If it was not cut short, end the line"
        raise InputError(cause, document.at(last_line))
    findings.mind_open_end()
    for name, key in LETHAL.items():
        if key not in found:
            findings.ask(
                f"found no row {name}; expected it, or the key {key}. The file may be cut short", last_line, key
            )


def _take_mode(line: int, text: str, findings: Findings) -> None:
    """The sublethal effects act only where the user's `effects` asks for them."""
    effects, mode = findings.stated.get("effects"), next((m for m in MODES if headings.says(text, *MODES[m])), None)
    is_wanted = effects is not None and "sublethal" in effects
    has_parameters = findings.entries.keys() >= set(SUBLETHAL.values())
    if effects is None:
        findings.imply(
            "effects", tuple(effect for effect in EFFECTS if effect != "sublethal"), "as without --tox_sublethal"
        )
    if effects is None and has_parameters:
        findings.notify("c0 and cT act only with effects = survival, sublethal (--tox_sublethal in chiro-delphi)")
    if mode and (has_parameters or is_wanted):
        findings.take("mode_of_action", mode, line, "PMoA")
        return
    if is_wanted or (effects is None and text and not mode):
        cause = f"the mode of action is {quoted(text)}; expected one of {', '.join(MODES)}. Set mode_of_action"
        findings.ask(f"{cause}, or effects = survival to go without sublethal effects", line, "mode_of_action")
    if "mode_of_action" not in findings.stated:
        for key in SUBLETHAL.values():
            findings.drop(key)


def read(species: str, table: ToxicantTable, findings: Findings) -> None:
    column = table.column_of(species)
    if column is None:
        cause = f"has no column for {quoted(species)}, only for {headings.listed(table.species)}"
        raise InputError(cause, findings.document.at(table.heading_line))
    findings.learn_decimal_mark(cell for _, row in table.rows for cell in row)
    mode = (table.heading_line, "")
    for line, (label, text, *_) in ((line, [*row, ""]) for line, row in table.about):
        if headings.says(label, "Substance"):
            findings.take("substance", text, line, label)
        elif headings.says(label, "Concentration unit"):
            findings.take("unit", text, line, label)
        elif headings.says(label, "PMoA"):
            mode = (line, text)
        elif not headings.says(label, "Information") and not is_zero(text):
            findings.ask_about_unknown(label, text, line, None)
    _take_parameters(table, column, findings)
    findings.imply("lethal", "SD", "the Delphi program's model")
    if is_midge(species):
        findings.imply("threshold_scales_with_length", True, "the midge's rule")
    else:
        findings.imply("damage_feedbacks", ("uptake", "elimination"), "kd is multiplied by L_m / L")
    _take_mode(*mode, findings)
    shown = ("substance", "unit", "k_d", "m_w", "b_w")
    pairs = (f"{key} = {as_text(findings.entries[key].value)}" for key in shown if key in findings.entries)
    findings.summary = f"GUTS-SD for {species}: {', '.join(pairs)}"
