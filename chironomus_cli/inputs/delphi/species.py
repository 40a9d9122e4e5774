"""The Delphi program's spec.xml: a row of DEB parameters and traits for each species."""

import re

from ...config.declare import Catalogue
from ...errors import InputError, quoted
from ..decoding.names import folded, nearest
from ..decoding.numbers import is_number
from ..decoding.text import Document
from . import headings, recordset
from .findings import Findings, is_zero
from .recordset import Row

MIDGE = "Chironomus riparius"
DERIVED = "z z_f z_m L_b L_p L_i s_M E_0 E_m".split()
STARTING_SIZE = ("size_m", "size_sd")
TRAITS = """S_model kap_P w xi_WE hpe har hps hak hli hph hpo cup zeu zhy zer zmr zhr zep zmp zhp zli zpr adult
ovoviviparity iteroparity spawning_photoperiod spawing_induction spawning_induction fgr fsh fga faf fpf fpr Include hs
sr depth_factor ID""".split()
ONLY_FOR = {"E_Hj": ("abj",), "E_He": ("hax",), "E_Rj": ("hep", "hax"), "h_a": ("std", "abj"), "s_G": ("std", "abj")}
BOUNDARIES = {"T_L": "T_AL", "T_H": "T_AH"}
NO_BUFFER_THRESHOLD = -1.0
LOWEST_IN_KELVIN = 100
ZOOM_TOLERANCE = 0.02


def is_midge(species: str) -> bool:
    return folded(species) == folded(MIDGE)


def is_same(written: str, species: str) -> bool:
    """The genus may be written as its initial."""
    genus, _, rest = species.partition(" ")
    return folded(written) in map(folded, (species, f"{genus[:1]}. {rest}"))


def rows_by_species(document: Document) -> dict[str, Row]:
    """Each row without its name. Its columns have our letter case where they are known."""
    found: dict[str, Row] = {}
    spelt: dict[str, str] = {}
    for row in recordset.read(document):
        column = next((name for name in row if folded(name) == "species"), None)
        if column is None and row:
            raise InputError("this row has no species; expected its name", document.at(next(iter(row.values())).line))
        if column is None:
            continue
        name, line = row.pop(column)
        earlier = found.setdefault(spelt.setdefault(folded(name), name), row)
        if {key: value.text for key, value in earlier.items()} != {key: value.text for key, value in row.items()}:
            raise InputError(f"{quoted(name)} has a second row, with other values; expected one", document.at(line))
    if not found:
        raise InputError("has no rows; expected one for each species", document.at(len(document.lines)))
    return found


def _is_idle(key: str, row: Row, model: str, findings: Findings) -> bool:
    """Whether the column has no meaning for this species, or holds the program's code for "none"."""
    if model not in ONLY_FOR.get(key, (model,)):
        return True
    for boundary, arrhenius in BOUNDARIES.items():
        if key in (boundary, arrhenius):
            if findings.stated.get(arrhenius):
                return False
            if arrhenius in row:
                return is_zero(row[arrhenius].text)
            return is_zero(row[key].text) or row[key].text.startswith("273")  # the program's filler
    text, line = row[key]
    if key in ("E_Rj", "E_RLj") and is_number(text):
        return findings.number(text, line, key) == NO_BUFFER_THRESHOLD or (key == "E_Rj" and "E_RLj" in row)
    return False


def _likely_key(column: str, parameters: Catalogue) -> str | None:
    if re.search(r"(?i)(^|_)(sd|cv|sigma|var\w*)(_|$)", column) and "am" in column.lower():
        return "sigma_p_Am"
    return nearest(column, (name for name, parameter in parameters.items() if parameter.numeric), 0.75)


def _check_zoom(row: Row, findings: Findings) -> None:
    """The row states the largest length twice. Where the two disagree, one of its parameters is a slip."""
    if "z_f" not in row or is_zero(row["z_f"].text) or not findings.entries.keys() >= {"kap", "p_Am", "p_M"}:
        return
    kap, p_Am, p_M = (findings.entries[key].value for key in ("kap", "p_Am", "p_M"))
    z_f = findings.number(*row["z_f"], "z_f")
    if abs(kap * p_Am / p_M - z_f) > ZOOM_TOLERANCE * abs(z_f):
        findings.ask(
            f"p_M is {p_M:.4g}, but z_f = {z_f:.4g} needs kap * p_Am / z_f = {kap * p_Am / z_f:.4g}. "
            "Set p_M to the value that is meant",
            row["p_M"].line,
            "p_M",
        )


def read(name: str, rows: dict[str, Row], findings: Findings) -> None:
    parameters = findings.parameters
    findings.learn_decimal_mark(value.text for row in rows.values() for value in row.values())
    ours = {
        folded(key): key for key, parameter in parameters.items() if parameter.file == "spec.xml" and key not in DERIVED
    }
    known = ours | {folded(column): column for column in (*DERIVED, *STARTING_SIZE, *TRAITS)}
    row = {known.get(folded(column), column): value for column, value in rows[name].items()}
    model = findings.stated.get("model") or (row["model"].text.lower() if "model" in row else "")
    findings.imply("species", name, "the row that was chosen")

    unused: list[str] = []
    for column, (text, line) in row.items():
        if column in ours.values() and not _is_idle(column, row, model, findings):
            findings.take("E_RLj" if column == "E_Rj" and model == "hax" else column, text, line, column)
            continue
        if column not in known.values() and is_number(text) and not is_zero(text):
            key = _likely_key(column, parameters)
            if key or not text.lstrip("+-").isdigit():  # a trait is a score in whole points
                findings.ask_about_unknown(column, text, line, key)
                continue
        findings.passed_over.append(f"{column}={text}")
        if column not in known.values():
            unused.append(column)
    if "h_a" in findings.entries and "aging" not in findings.entries:
        findings.imply("aging", True, f"the model is {model}")
    _check_zoom(row, findings)
    if (lower := findings.entries.get("T_L")) and lower.value < LOWEST_IN_KELVIN:
        findings.ask(f"T_L is {lower.value:g}, as if in °C; expected kelvin. Set T_L", lower.place.line, "T_L")

    findings.summary = f"{name} ({model}), one of {len(rows)} species" if len(rows) > 1 else f"{name} ({model})"
    findings.summary += f"; {len(findings.entries) - 1} parameters"
    if unused or not row.keys().isdisjoint(TRAITS):
        others = f", nor {headings.listed(unused)}" if unused else ""
        findings.notify(f"the traits of habitat, zone, feeding and spawning are not used{others}")
    if not row.keys().isdisjoint(STARTING_SIZE):
        findings.notify(
            "the unit of size_m and size_sd is not known, so they are not used. The founders are newly hatched, as "
            "the Delphi program's seem to be, unless length_mean gives their length"
        )
