"""The treatments file: a name, a weight, and the parameters that differ."""

from typing import NamedTuple

from ..errors import InputError, Problems, quoted
from . import table, values
from .text import Document
from .values import Entries, Written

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


def read(document: Document, hints: table.Hints, notices: list[str]) -> list[Treatment]:
    sheet, problems = table.read(document, hints, "treatment"), Problems()
    names, weights = sheet.named("treatment"), sheet.named("weight")
    assert names is not None
    notices += sheet.notices + document.notices
    columns = {}
    for index, heading in enumerate(sheet.heading):
        name, unit = values.split_unit(heading)
        if index in (names, weights) or name.lower() in REMARKS or not (name or any(sheet.column(index))):
            continue
        with problems.collect():
            declared = values.parameter(name, sheet.at())
            if declared.name == "seed":
                raise InputError("found the column seed; all treatments share one seed, so use --seed", sheet.at())
            sheet.named(name)
            columns[index] = declared, unit
    found: dict[str, Treatment] = {}
    for row, cells in enumerate(sheet.rows):
        place, changes = sheet.at(row), {}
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
            if row == len(sheet.rows) - 1 and name.lower() in SUMS:
                raise InputError(f"the last row is called {quoted(name)}; expected a treatment, not a sum", place)
            if not name or name_key(name) in found:
                raise InputError(f"the treatment is called {quoted(name)}; expected a name that no other has", place)
            found[name_key(name)] = Treatment(name, weight, changes)
    problems.raise_any()
    return list(found.values())
