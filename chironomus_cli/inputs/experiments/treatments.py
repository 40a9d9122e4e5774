"""The treatments file: a name, a weight, and the parameters that differ."""

from typing import NamedTuple

from ...config.declare import Catalogue
from ...errors import InputError, Problems, quoted
from ..decoding import describer, numbers, reader, statements, units
from ..decoding.hints import Hints
from ..decoding.names import split_unit
from ..decoding.table import Table
from ..decoding.text import Document
from ..scenario import values
from ..scenario.values import Entries, Written
from ..series import rows

SUMS = ("total", "sum", "summe", "gesamt", "mean", "average")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")


class Treatment(NamedTuple):
    name: str
    weight: float
    changes: Entries


ONLY = Treatment("", 1.0, {})  # stands for the scenario itself where there is no treatments file


def name_key(name: str) -> str:
    """Names match in any letter case, and with or without the apostrophe that guards them in a spreadsheet."""
    return " ".join(name.removeprefix("'").casefold().split())


def _unit_above(sheet: Table, expected: str) -> str | None:
    """A unit of the same kind that a line around the table states, as `Food in kJ/m2`."""
    target = units.parse(expected)
    stated = (unit for line in describer.general_notes(sheet) for unit in statements.of(line).units)
    return next((unit.text for unit in stated if target and unit.kind != "time" and unit.factor_to(target)), None)


def read(
    document: Document, hints: Hints, parameters: Catalogue, noun: str = "treatment"
) -> tuple[list[Treatment], Table, str]:
    """Also returns what was read, on one line. `noun` heads the column of names."""
    (sheet, chosen), problems = rows.selected(reader.read(document, hints, noun)), Problems()
    names, weights = sheet.named(noun), sheet.named("weight")
    assert names is not None
    columns, unused = {}, []
    for index, heading in enumerate(sheet.heading):
        name, unit = split_unit(heading)
        if index in (names, weights, *chosen) or name.lower() in REMARKS or not (name or any(sheet.cells[index])):
            if name.lower() in REMARKS:
                unused.append(sheet.label(index))
            continue
        with problems.collect():
            declared = values.parameter(name, sheet.at(), parameters)
            if declared.name == "seed":
                raise InputError("found the column seed; all treatments share one seed, so use --seed", sheet.at())
            sheet.named(name)
            columns[index] = declared, unit or (_unit_above(sheet, declared.unit) if declared.numeric else None)
    found: dict[str, Treatment] = {}
    for row in range(len(sheet)):
        cells, place, changes = sheet.row(row), sheet.at(row), {}
        for text in filter(numbers.is_uncalculated, (cells[index] for index in (names, *columns))):
            raise InputError(f"found {text}; open the workbook in a spreadsheet and save it", place)
        for index, (declared, unit) in columns.items():
            if cells[index].lower() not in ("", "-", "na", "n/a", "#n/a"):  # an empty cell keeps the file's value
                with problems.collect():
                    value = values.value_of(declared, Written(declared.name, cells[index], place, unit), sheet.spelling)
                    changes[declared.name] = values.Entry(value, place)
        with problems.collect():
            name, text = cells[names], cells[weights] if weights is not None else ""
            weight = sheet.spelling.read(text or "1", "the weight", place)
            if weight < 0:
                raise InputError(f"the weight is {text}; expected 0 or more", place)
            if row == len(sheet) - 1 and name.lower() in SUMS:
                raise InputError(f"the last row is called {quoted(name)}; expected a treatment, not a sum", place)
            if not name or name_key(name) in found:
                raise InputError(f"the {noun} is called {quoted(name)}; expected a name that no other has", place)
            found[name_key(name)] = Treatment(name, weight, changes)
    problems.raise_any()
    varied = ", ".join(declared.name for declared, _ in columns.values()) or "nothing"
    line = f"{document.name}: {len(found)} {noun}s, which set {varied}" + (
        f"; not used: {', '.join(unused)}" if unused else ""
    )
    return list(found.values()), sheet, line
