"""Which column of a soil table is which, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic import exp, log
from ...errors import InputError, quoted
from ..decoding import describer, statements, units
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.names import folded
from ..decoding.table import Table


class Kind(NamedTuple):
    words: frozenset[str]
    unit: str
    sizes: Mapping[str, float]  # of the units that it may have, in its own
    low: float
    high: float


def _kind(words: str, sizes: Mapping[str, float], low: float, high: float) -> Kind:
    each = {name: size for names, size in sizes.items() for name in names.split()}
    return Kind(frozenset(words.split()), next(iter(each)), each, low, high)


KINDS = {
    "top_cm": _kind("top depth tiefe upper oben z", {"cm": 1, "mm": 0.1, "dm": 10, "m": 100}, 0, 1e7),
    "temperature": _kind(" ".join(v.TEMPERATURE) + " t tsoil", {"°c °f °k": 1}, -40, 50),
    "moisture": _kind(
        "moisture feuchte bodenfeuchte wassergehalt vwc swc theta",
        {"% vol% vol.% vol-% vol.-% %vol %v/v": 1, "m3/m3 cm3/cm3 fraction": 100},
        0,
        100,
    ),
    "suction": _kind(
        "suction tension potential saugspannung swp psi pf",
        {"kpa cbar": 1, "pa": 1e-3, "hpa mbar": 0.1, "bar": 100, "mpa": 1e3, "cm": 0.0980665, "pf": 1},
        0,
        1e6,
    ),
    "som": _kind("som om organic humus", {"%": 1, "g/kg": 0.1, "g/g kg/kg fraction": 100}, 0, 100),
    "bulk_density": _kind("bulk bd lagerungsdichte", {"g/cm3 g/ml kg/l kg/dm3 t/m3": 1, "kg/m3 g/l": 1e-3}, 0.01, 3),
    "litter": _kind("litter manure streu residue", {"g/m2 g/m2/d": 1, "kg/m2": 1e3, "kg/ha": 0.1, "t/ha": 100}, 0, 1e9),
    "concentration": _kind(
        " ".join(v.CONCENTRATION - {"residue", "residues"}) + " pecsoil",
        {"mg/kg ug/g ppm": 1, "ug/kg ng/g ppb": 1e-3, "g/kg": 1e3},
        0,
        1e15,
    ),
}
KINDS["litter"] = KINDS["litter"]._replace(words=KINDS["litter"].words - {"residue"})
NOT_OF_SOIL = v.ASIDE | v.EXTREME | {"air", "luft", "bottom", "lower", "unten", "carbon", "soc", "burrow"}
BY_WEIGHT = re.compile(r"gravim|w/w|\bwt\b|weight|masse?\b|gew")
# May stand in brackets beside a unit, or in its place.
FILLERS = r"\b(in|by|of|soil|dry|dw|dm|volume|volumetric|mean|daily|added|layer|top|ai|a\.i\.)(?![\w/%])|[,;]"


def pairs(table: Table, key: str, text: str | None) -> dict[str, str]:
    """`moisture:4; som:OM` by name."""
    found = [item.partition(":") for item in (text or "").split(";") if item.strip()]
    for name, _, value in found:
        if folded(name) not in KINDS or not value.strip():
            cause = f"{key} is {quoted(text)}; expected NAME:VALUE, with a name among {', '.join(KINDS)}"
            raise InputError(cause, table.document.at())
    return {folded(name): value.strip() for name, _, value in found}


def _words(table: Table, column: Column) -> set[str]:
    heading = table.heading[column.index].lower()
    return {*column.words, *re.findall(r"[^\W\d_]+", re.sub(r"[(\[].*", "", heading))}


def _names(table: Table, column: Column) -> list[str]:
    """All that it could be. A depth beside another quantity only says where that was measured."""
    words = _words(table, column)
    words |= {"moisture"} if {"water", "content"} <= words else set()
    found = [name for name, kind in KINDS.items() if words & kind.words - ({"t", "z"} if len(words) > 1 else set())]
    found = [name for name in found if name != "moisture" or "suction" not in found]
    is_soil = not words & NOT_OF_SOIL and column.role not in (Role.FLAG, Role.UNIT, Role.REMARK)
    return (found[1:] if found[:1] == ["top_cm"] and len(found) > 1 else found) if is_soil else []


def find(table: Table, columns: Sequence[Column], named: Mapping[str, str]) -> dict[str, list[Column]]:
    """The candidates for each name. `named` is what soil_columns says."""
    chosen = {name: columns[table.pick(text, "soil_columns")] for name, text in named.items() if text.lower() != "none"}
    free = [each for each in columns if each not in chosen.values()]
    found = {name: [each for each in free if name in _names(table, each)] for name in KINDS if name not in named}
    for name, candidates in found.items():
        exact = [each for each in candidates if folded(table.heading[each.index]) == name]
        found[name] = exact or candidates
    return {name: each for name, each in found.items() if each} | {name: [each] for name, each in chosen.items()}


def _unit_in(text: str, name: str) -> str | None:
    """As `KINDS` spells it."""
    sizes, bare = KINDS[name].sizes, text.lower().replace(" ", "")
    if bare in sizes:
        return bare
    parsed = units.parse(text)
    same = (each for each in sizes if parsed and (own := units.parse(each)) and own.factor_to(parsed) == 1)
    return next(same, None) if parsed and parsed.powers != (("other", 1),) else None


def _stated(table: Table, column: Column, name: str, in_cells: Sequence[str]) -> list[str]:
    """Every text that stands where a unit of this column would."""
    heading = table.heading[column.index]
    texts = [re.sub(FILLERS, " ", each, flags=re.I).strip() for each in re.findall(r"[(\[]([^)\]]*)", heading)]
    bare = re.sub(r"[(\[].*", "", heading).strip()
    tails = (bare[found.end() :] for found in re.finditer(r"[ _,/]+", bare))
    texts += [each for each in (*tails, bare) if _unit_in(each, name)][:1]
    texts = texts or [unit.text for unit in column.said[0].units if unit.kind != "time"]
    texts += [unit.text for said in column.said[1:] for unit in said.units if unit.kind != "time"]
    for line in describer.general_notes(table) if not any(texts) else ():
        for said in (statements.of(part) for part in re.split("[;,]", line)):
            texts += [unit.text for unit in said.units if unit.kind != "time" and said.words & KINDS[name].words]
    return [each for each in (*texts, *in_cells) if each]


def values(table: Table, column: Column, name: str, stated: str | None) -> tuple[np.ndarray, str]:
    """In chiro's unit, with NaN where one is missing, and the unit that they had. `stated` is that of soil_units."""
    kind, read = KINDS[name], table.values(column.index, name, 400 if name == "temperature" else np.inf)
    texts, settle = _stated(table, column, name, read.suffixes), f"set soil_units = {name}:UNIT"
    found = {_unit_in(each, name) for each in texts}
    is_clear = None not in found and not any(said.scale or said.doubts for said in column.said)
    is_clear &= len({each if each in ("°c", "°f", "°k", "pf") else kind.sizes[each] for each in found if each}) < 2
    unit = _unit_in(stated, name) if stated else min(filter(None, found), default=None)
    if (stated and unit is None) or not (stated or is_clear):
        cause = f"soil_units is {quoted(stated)}" if stated else f"the unit of {column.label} is not clear"
        raise InputError(f"{cause}; {settle}, with one of {', '.join(kind.sizes)}", table.at())
    if stated and is_clear and found and unit not in found:
        raise InputError(
            f"{column.label} is in {texts[0]} but soil_units says {stated}; expected them to agree", table.at()
        )
    numbers = read.numbers
    if name == "moisture" and unit is None and not (numbers > 1).any():
        raise InputError(
            f"{column.label} is nowhere above 1, and states no unit; {settle}, with % or fraction", table.at()
        )
    if name == "suction" and _words(table, column) & {"potential", "swp", "psi"} and not (numbers > 0).any():
        numbers = -numbers
    if unit == "pf":
        numbers = kind.sizes["cm"] * exp(log(10.0) * numbers)
    numbers = (numbers - 32) / 1.8 if unit == "°f" else numbers - 273.15 if unit == "°k" else numbers
    size = kind.sizes[unit or kind.unit]
    numbers = units.tidied(numbers * size) if size != 1 or unit in ("°f", "°k") else numbers
    for row in np.flatnonzero((numbers < kind.low) | (numbers > kind.high))[:1]:
        raise InputError(
            f"{name} is {quoted(table.cells[column.index][row])}; expected {kind.low:g} to {kind.high:g} "
            f"{SHOWN[name]}. For another unit {settle}",
            table.at(row),
        )
    return numbers + 0.0, stated or (texts[0] if texts else "")


SHOWN = {name: kind.unit for name, kind in KINDS.items()} | {"temperature": "°C", "suction": "kPa"}
