"""The unit and scale of a column of values, from wherever the file states them. Nothing like a unit is left over."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ..decoding import describer, statements, units
from ..decoding import vocabulary as v
from ..decoding.describer import QUANTITIES, Column, Role
from ..decoding.table import Table, Values
from ..decoding.units import Unit
from .choice import Quantity


class Stated(NamedTuple):
    """What keys say."""

    unit: Unit | None = None
    scale: float | None = None
    usual: Unit | None = None  # what a file without a unit is taken to be in


class Measure(NamedTuple):
    units: list[Unit | None]  # None where nothing states one
    of_row: np.ndarray  # each row's position in `units`
    scale: float
    columns: tuple[int, ...] = ()  # of units

    @property
    def text(self) -> str:
        names = " and ".join(dict.fromkeys(unit.text for unit in self.units if unit))
        return f"{self.scale:g} {names}".strip() if self.scale != 1 else names


def _different(found: Sequence[Unit]) -> list[Unit]:
    return [unit for n, unit in enumerate(found) if all(unit.factor_to(other) != 1 for other in found[:n])]


class _Sources:
    """Collects what the cells, the heading and the lines around a table say of one column."""

    def __init__(self, table: Table, column: Column, quantity: Quantity, usual: Unit | None) -> None:
        self.table, self.column, self.quantity, self.usual = table, column, quantity, usual
        self.doubts: list[str] = []  # about the unit
        self.own = [(column.label, said) for said in column.said]
        about = QUANTITIES[quantity.name] | v.UNIT | {"values", "werte", "degree", "degrees"}
        others = frozenset().union(v.OTHER_QUANTITY, *QUANTITIES.values()) - about
        every = [(line, statements.of(line)) for line in describer.general_notes(table)]
        self.notes = [(line, said) for line, said in every if said.words & about or not said.words & others]
        self.close = [
            (f"the line {quoted(line)}", said)
            for line, said in self.notes
            if said.words & about or self.ours(said.units) or (said.scale and said.words <= {"in"})
        ]

    def ours(self, found: Iterable[Unit | None]) -> list[Unit]:
        powers = self.usual and self.usual.powers
        return [unit for unit in found if unit and (self.quantity.takes(unit.kind) or unit.powers == powers)]

    def unit_column(self, columns: Sequence[Column]) -> Column | None:
        """The nearest that holds units of this quantity, or that may hold one which is not understood."""
        index, foreign = self.column.index, v.TIME | v.EXTENT | v.OTHER_QUANTITY
        found = [column for column in columns if column.role is Role.UNIT and not column.words & foreign]
        parsed = {column: [*filter(None, map(units.parse, self.table.sample(column.index)))] for column in found}
        fitting = [column for column in found if self.ours(parsed[column])]
        if not fitting and not self.ours(self.column.units):
            beside = [column for column in found if len(found) == 1 or column.index == index + 1]
            fitting = [column for column in beside if not any(unit.kind == "time" for unit in parsed[column])]
        return min(fitting, key=lambda column: (column.index < index, abs(column.index - index)), default=None)

    def of_rows(self, texts: list[str], met: list[int]) -> list[Unit | None]:
        """The unit that each of the cells' texts is. Those at the positions `met` stand beside a value."""
        found = [units.parse(text) for text in texts]
        stated = [code for code in met if texts[code].lower() not in self.table.missing]
        if len(stated) == 1 and not self.ours([found[stated[0]]]):  # the one text may hold a scale as well
            self.own.append((f"the unit {quoted(texts[stated[0]])}", said := statements.of(f"({texts[stated[0]]})")))
            found[stated[0]] = said.units[0] if len(said.units) == 1 else None
        self.doubts += [f"a value has the unit {quoted(texts[n])}" for n in stated if not self.ours([found[n]])]
        return [unit if self.ours([unit]) else None for unit in found]

    def of_heading(self) -> list[Unit]:
        """With its legend, and with a line that declares the table's unit, which must agree."""
        found = self.ours(unit for said in self.column.said for unit in said.units)
        if found:
            declared = [said for line, said in self.notes if re.match(r"(?i)(units?|einheit)\b", line)]
            return found + self.ours(unit for said in declared for unit in said.units)
        is_temperature = self.quantity.name == "temperature"
        for said in self.column.said:
            odd = [unit.text for unit in said.units if unit.kind != "time"] + (
                list(said.ratios) if not is_temperature else []
            )
            self.doubts += [f"{self.column.label} has the unit {quoted(text)}" for text in odd]
        return []

    def of_notes(self) -> list[Unit]:
        found = self.ours(unit for _, said in self.notes for unit in said.units)
        for name, said in self.close if not found and self.quantity.name != "temperature" else ():
            is_foreign = any(base in ("g", "mol", "J") for unit in said.units for base, _ in unit.powers)
            if is_foreign or any(re.fullmatch(r"\S{1,12} ?/ ?\S{1,3}", ratio) for ratio in said.ratios):
                self.doubts.append(f"{name} has a unit that is not understood")
        # A limit or a nominal value hints at the unit, but does not state it.
        for unit in self.ours(unit for _, said in self.own + self.notes for unit in said.amounts) if not found else ():
            if self.usual and unit.factor_to(self.usual) != 1:
                self.doubts.append(f"the file mentions {unit.text}, but states no unit for {self.column.label}")
        return found

    def scale(self, columns: Sequence[Column]) -> tuple[float | None, list[str]]:
        """The one scale that is stated, and what looks like one but is not understood."""
        scales = {said.scale for _, said in self.own + self.close if said.scale}
        unclear = ["the file states several scales"] if len(scales) > 1 else []
        for name, said in self.own + self.close:
            for doubt in said.doubts:
                is_scale = statements.UNCLEAR_SCALE.search(doubt) or doubt[0].isdigit()
                text = f"{name} has the {'scale' if is_scale else 'unit'} {quoted(doubt)}, which is not clear"
                if is_scale or (name, said) in self.own or not self.ours(self.column.units):
                    (unclear if is_scale else self.doubts).append(text)
        for column in columns:
            if column.words and column.words <= v.SCALE and set(self.table.sample(column.index)) - {"1", "1.0", "1,0"}:
                unclear.append(f"{column.label} may be a scale")
        return min(scales, default=None), unclear


def _settled(table: Table, quantity: Quantity, stated: Stated, doubts: list[str], unclear: list[str]) -> None:
    """Ask what the keys leave open. The unit key of a concentration or of food holds its scale too."""
    if doubts and not stated.unit:
        raise InputError(f"{doubts[0]}; set {quantity.unit_key} to the unit, such as {quantity.example}", table.at())
    if unclear and not stated.scale and quantity.name == "temperature":
        raise InputError(f"{unclear[0]}; set temp_scale to the factor that gives degrees, such as 0.1", table.at())
    if unclear and not (stated.scale or stated.unit):
        key = f"{quantity.unit_key} to the unit with its scale, such as 0.001 {quantity.example}"
        raise InputError(f"{unclear[0]}; set {key}", table.at())


def of(
    table: Table, columns: Sequence[Column], column: Column, values: Values, quantity: Quantity, stated: Stated
) -> Measure:
    sources = _Sources(table, column, quantity, stated.usual)
    beside = None if values.suffix.any() else sources.unit_column(columns)
    texts, codes = table.cells[beside.index].distinct() if beside else (values.suffixes, values.suffix)
    of_rows = sources.of_rows(texts, np.unique(codes[~np.isnan(values.numbers)]).tolist())
    met = [of_rows[code] for code in np.unique(codes[np.nan_to_num(values.numbers) != 0]).tolist()]  # 0 is 0 in any
    in_rows = _different(sources.ours(met) or sources.ours(of_rows))
    general = _different(sources.of_heading() or ([] if in_rows else sources.of_notes()))
    named, (scale, unclear) = _different([*general, *in_rows]), sources.scale(columns)
    if len(named) > 1 and (general or None in met):
        sources.doubts.append(f"the file names the units {' and '.join(unit.text for unit in named)}")
    _settled(table, quantity, stated, sources.doubts, unclear)

    # A key overrules what is in doubt, a note, and a lone letter; it must agree with all else.
    is_molar = stated.scale and named and not named[0].factor_to(stated.usual or named[0])  # the key converts it
    is_plain = len(named) == 1 and not (sources.doubts or unclear) and (in_rows or sources.ours(column.units))
    if stated.unit and is_plain and len(named[0].text) > 1 and named[0].factor_to(stated.unit) != 1 and not is_molar:
        cause = f"the file is in {named[0].text} but {quantity.unit_key} is {stated.unit.text}"
        raise InputError(f"{cause}; expected them to agree", table.at())
    if stated.scale and scale and stated.scale != scale and not unclear:
        cause = f"the file states the scale {scale:g}, but a key gives {stated.scale:g}"
        raise InputError(f"{cause}; expected them to agree", table.at())
    common = stated.unit or (named[0] if named else None)
    by_row = [unit or common for unit in of_rows] if len(in_rows) > 1 else [common] * len(of_rows)
    return Measure(
        by_row, codes, stated.scale or (None if unclear else scale) or 1.0, (beside.index,) if beside else ()
    )


def key_unit(text: str | None) -> tuple[Unit | None, float | None] | None:
    """A key's `0.001 mg/L` gives the unit and the scale. None if it is no unit."""
    if not text:
        return None, None
    scaled = re.fullmatch(r"([0-9]*\.?[0-9]+(?:e[-+]?[0-9]{1,2})?) +(.*)", text.strip())
    unit = units.parse(scaled[2] if scaled else text)
    return (unit, float(scaled[1]) if scaled else None) if unit and unit.powers else None
