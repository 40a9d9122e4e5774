"""Which column of a soil table is which, and in what unit."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ...numerics.arithmetic import exp, log
from ..decoding import describer, statements, units
from ..decoding import vocabulary as v
from ..decoding.describer import Column
from ..decoding.table import Table
from ..series.daily import MISSING_CODES
from ..sheets.roles import NOTE, Form, Role


class Kind(NamedTuple):
    pattern: str  # of its headings
    unit: str
    sizes: Mapping[str, float]  # of the units that it may have, in its own
    low: float
    high: float


def _kind(words: str, unit: str, sizes: Mapping[str, float], low: float, high: float) -> Kind:
    each = {name: size for names, size in sizes.items() for name in names.split()}
    return Kind(rf"(?<![^\W\d])({words})(?![^\W\d])", unit, each, low, high)


KINDS = {  # a heading is of the first that fits, as a depth beside another quantity only says where that was measured
    "suction": _kind(
        "suction|tension|potential|saugspannung|swp|psi|pf",
        "kPa",
        {"kpa cbar": 1, "pa": 1e-3, "hpa mbar": 0.1, "bar": 100, "mpa": 1e3, "cm": 0.0980665, "pf": 1},
        0,
        1e6,
    ),
    "temperature": _kind(
        "|".join(sorted(v.TEMPERATURE)) + r"|tsoil|soiltemp|bodentemperatur|ts|sto?"
        r"|^t(?=$| ?[0-9]| soil| avg| mean| [cfk]$)|soil t",
        "°C",
        {"°c °f °k": 1},
        -40,
        50,
    ),
    "moisture": _kind(
        "moisture|moist|feuchte|bodenfeuchte|wassergehalt|water content|vwc|swc|gwc|theta|θ|sms?",
        "%",
        {"% vol% vol.% vol-% vol.-% %vol %v/v gew.-% gew-% gew% m.-%": 1, "m3/m3 cm3/cm3 v/v g/g kg/kg fraction": 100},
        0,
        100,
    ),
    "som": _kind("som|om|organic|humus", "%", {"%": 1, "g/kg": 0.1, "g/g kg/kg fraction": 100}, 0, 100),
    "bulk_density": _kind(
        "bulk|bd|lagerungsdichte", "g/cm3", {"g/cm3 g/ml kg/l kg/dm3 t/m3": 1, "kg/m3 g/l": 1e-3}, 0.01, 3
    ),
    "concentration": _kind(
        "|".join(sorted(v.CONCENTRATION - {"residue", "residues"})) + "|pecsoil",
        "mg/kg",
        {"mg/kg ug/g ppm": 1, "ug/kg ng/g ppb": 1e-3, "g/kg": 1e3},
        0,
        1e15,
    ),
    "litter": _kind("litter|manure|streu", "g/m2", {"g/m2 g/m2/d": 1, "kg/m2": 1e3, "kg/ha": 0.1, "t/ha": 100}, 0, 1e9),
    "top_cm": _kind(
        "top|depth|tiefe|messtiefe|upper|oben|layer|schicht|horizon|^z$",
        "cm",
        {"cm": 1, "mm": 0.1, "dm": 10, "m": 100, 'in inch inches "': 2.54, "ft feet": 30.48},
        -1e7,
        1e7,
    ),
}
NOT_OF_SOIL = (v.ASIDE - {"range"}) | v.EXTREME | {"air", "luft", "bottom", "lower", "unten", "carbon", "soc", "burrow"}
NOT_OF_SOIL |= {"snow", "sur", "ec", "conductivity", "evaporation", "evapotranspiration", "logger", "panel", "sonic"}
BY_WEIGHT = re.compile(r"(?i)gravim|w/w|\bwt\b|weight|masse?\b|gew|\b[df]w\b|\bdm\b|\bgwc\b|\b(k?g)/\1\b|dry soil")
# May stand in brackets beside a unit, or in its place.
FILLERS = re.compile(
    r"(?i)\b(in(?= \S)|by|of|soil|dry|dw|dm|weight|mass|w/w|volume|volumetric"
    r"|mean|avg|smp|daily|added|layer|top|ai|a\.i\.)"
    r"(?![\w/%])|[,;]"
)


def form(wanted: Collection[str]) -> Form:
    """Only the `wanted` quantities are read."""
    return Form(
        (
            Role("remark", r"\b(flags?|qc|qa|qf|quality|remarks?|comments?)\b"),
            Role(NOTE, rf"\b({'|'.join(sorted(NOT_OF_SOIL))})\b|(depth|tiefe) (to|bis)$|\+|^(t ?(air|min|max)|ta)\b"),
            *(Role(name if name in wanted else NOTE, KINDS[name].pattern) for name in KINDS if name != "top_cm"),
            Role("top_cm", KINDS["top_cm"].pattern, True),
            Role("day", r"\b(date|datum|day|tag|time|timestamp|datetime|year|month)\b", True),
            Role("site", r"\b(site|plot|station|location|standort)\b", True),
        ),
        across=("top_cm",),
        splits_compounds=True,
        observed=tuple(name for name in KINDS if name != "top_cm"),
    )


def by_parameter(table: Table, wanted: Form) -> Table:
    """A table with the columns `parameter`, `value` and `unit` gets a column for each parameter."""
    places = [
        next((n for n, heading in enumerate(table.heading) if re.fullmatch(words, heading.lower())), None)
        for words in ("parameter|variable|messgröße", "value|wert|messwert", "units?|einheit")
    ]
    if places[0] is None or places[1] is None or table.hints.select or table.hints.columns:
        return table
    unit_of_row = table.cells[places[2]] if places[2] is not None else [""] * len(table)
    names = [f"{name} ({unit})" for name, unit in zip(table.cells[places[0]], unit_of_row, strict=True)]
    kept = [n for n in range(len(table.heading)) if n not in places]
    spread = table.of_columns([table.heading[n] for n in kept], [table.cells[n] for n in kept], table.lines)
    for name in (name for name in dict.fromkeys(names) if wanted.role_of(name) in KINDS):
        cells = zip(names, table.cells[places[1]], strict=True)
        spread = spread.with_column(name.removesuffix(" ()"), [text if own == name else "" for own, text in cells])
    return spread


def _unit_in(text: str, name: str) -> str | None:
    """As `KINDS` spells it."""
    sizes, bare = KINDS[name].sizes, text.lower().replace(" ", "")
    if bare in sizes:
        return bare
    parsed = units.parse(text)
    same = (size for size in sizes if parsed and (own := units.parse(size)) and own.factor_to(parsed) == 1)
    return next(same, None) if parsed and parsed.powers != (("other", 1),) else None


def _stated(table: Table, column: Column, name: str) -> list[str]:
    """Every text that stands where a unit of this column would."""
    heading = table.heading[column.index]
    if name != "top_cm":
        heading = re.sub(
            r"(?<![\w/^-])-?[0-9.,–-]+ ?[cm]?m\b(?![/^0-9³-])( depth)?", " ", heading
        )  # where it was measured
    bracketed = re.findall(r"[(\[]([^)\]]*)", heading)
    texts = [each if _unit_in(each, name) else FILLERS.sub(" ", each).strip() for each in bracketed]
    bare = re.sub(r"[(\[].*", "", heading).strip()
    tails = (bare[match.end() :] for match in re.finditer(r"[ _,/]+", bare))
    texts += [each for each in (*tails, bare) if _unit_in(each, name)][:1]
    texts = texts or [unit.text for unit in column.said[0].units if unit.kind != "time"]
    texts += [unit.text for said in column.said[1:] for unit in said.units if unit.kind != "time"]
    for line in describer.general_notes(table) if not any(texts) else ():
        for part in (
            each for each in re.split("[;,]", line.lower()) if re.search(f"{KINDS[name].pattern}|depths", each)
        ):
            own = [unit.text for unit in statements.of(part).units if unit.kind != "time"]
            is_ours = re.search(KINDS[name].pattern, part) or name == "top_cm"
            texts += own + re.findall(r"inch(?:es)?" if name == "top_cm" else "$^", part) if is_ours else []
    return [text for text in texts if text]


def _unit(table: Table, column: Column, name: str, stated: str | None) -> tuple[str | None, str]:
    """That of the cells which state none, as `KINDS` spells it and as the user does."""
    kind, texts = KINDS[name], _stated(table, column, name)
    found = {_unit_in(text, name) for text in texts}
    is_clear = None not in found and not any(said.scale or said.doubts for said in column.said)
    is_clear &= len({each if each in ("°c", "°f", "°k", "pf") else kind.sizes[each] for each in found if each}) < 2
    unit = _unit_in(stated, name) if stated else min(filter(None, found), default=None)
    if (stated and unit is None) or not (stated or is_clear):
        cause = f"soil_units is {quoted(stated)}" if stated else f"the unit of {column.label} is not clear"
        raise InputError(f"{cause}; set soil_units = {name}:UNIT, if it is one of {', '.join(kind.sizes)}", table.at())
    if stated and is_clear and found and unit not in found:
        cause = f"{column.label} is in {texts[0]} but soil_units says {stated}"
        raise InputError(f"{cause}; expected them to agree", table.at())
    return unit, stated or (texts[0] if texts else "")


def _converted(numbers: np.ndarray, name: str, unit: str | None) -> np.ndarray:
    if unit == "pf":
        return KINDS[name].sizes["cm"] * exp(log(10.0) * numbers)
    if unit in ("°f", "°k"):
        return units.tidied((numbers - 32) / 1.8 if unit == "°f" else numbers - 273.15)
    size = KINDS[name].sizes[unit] if unit else 1
    return numbers if size == 1 else units.tidied(numbers * size)


class Values(NamedTuple):
    numbers: np.ndarray  # in chiro's unit, with NaN where one is missing
    unit: str  # that they had, if any is stated
    below: np.ndarray  # whether the number is a limit


def values(table: Table, column: Column, name: str, stated: str | None, failed: np.ndarray) -> Values:
    """`stated` is the unit that soil_units gives. The `failed` rows count as missing."""
    largest, settle = 400 if name == "temperature" else np.inf, f"set soil_units = {name}:UNIT"
    read = table.values(column.index, name, largest, censored=name == "concentration", any_unit=True)
    unit, spelt = _unit(table, column, name, stated)
    is_potential = name == "suction" and re.search("potential|swp|psi", table.heading[column.index].lower())
    codes = [
        code
        for code in MISSING_CODES
        if code < -900 or (name in ("temperature", "moisture") or code < 0 and not is_potential)
    ]
    codes = [] if "none" in table.listed_missing or name == "top_cm" else codes
    numbers = np.where(np.isin(read.numbers, codes) | failed, np.nan, read.numbers)
    if name == "moisture" and not (unit or read.suffix.any() or (numbers > 1).any()):
        cause = f"{column.label} is nowhere above 1, and states no unit"
        raise InputError(f"{cause}; {settle}, with % or fraction", table.at())
    numbers = -numbers if is_potential and not (numbers > 0).any() else numbers
    in_cells = [_unit_in(suffix, name) for suffix in read.suffixes[1:]]
    for code, own in enumerate([unit or (in_cells[0] if len(set(in_cells)) == 1 else None), *in_cells]):
        rows = read.suffix == code
        if own is None and in_cells and np.nan_to_num(numbers[rows]).any():
            row = np.argmax(rows & (np.nan_to_num(numbers) != 0))
            cause = f"the unit of {quoted(table.cells[column.index][row])} is not clear"
            raise InputError(f"{cause}; expected one of {', '.join(KINDS[name].sizes)}", table.at(row))
        numbers[rows] = _converted(numbers[rows], name, own)
    low, high, shown = KINDS[name].low, KINDS[name].high, KINDS[name].unit
    for row in np.flatnonzero((numbers < low) | (numbers > high))[:1]:
        raise InputError(
            f"{name} is {quoted(table.cells[column.index][row])}; expected {low:g} to {high:g} {shown}. For "
            "another unit "
            f"{settle}. If it marks a missing value, list it in missing_values",
            table.at(row),
        )
    return Values(numbers + 0.0, spelt or " and ".join(read.suffixes[1:]), read.below)
