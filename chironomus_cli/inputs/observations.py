"""The observations file: day, treatment and the observed variables. Replicates are further rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..config import limits
from ..errors import InputError, Problems, quoted
from . import table
from .text import Document
from .treatments import ONLY, REMARKS, Treatment, name_key
from .values import folded, nearest, split_unit

LABELS = ("replicate", "rep", "vessel", "beaker", "run", "date", *REMARKS)  # columns that are passed over


class Observations(NamedTuple):
    """One element for each observed value."""

    treatment: np.ndarray  # position in the list of treatments
    day: np.ndarray
    variable: np.ndarray
    value: np.ndarray

    def of_treatment(self, position: int) -> "Observations":
        return Observations(*(column[self.treatment == position] for column in self))

    def table(self, treatments: Sequence[Treatment]) -> dict[str, object]:
        names = [treatments[position].name for position in self.treatment]
        return {"treatment": names, "day": self.day, "variable": self.variable.tolist(), "observed": self.value}


def _positions(sheet: table.Table, treatments: Sequence[Treatment], problems: Problems) -> np.ndarray:
    column, known = sheet.named("treatment"), {name_key(each.name): n for n, each in enumerate(treatments)}
    if column is None:
        if len(treatments) > 1:
            raise InputError("has no column treatment; expected one, as there are several treatments", sheet.at())
        return np.zeros(len(sheet.rows), int)
    names = sheet.column(column)
    if treatments[0] is ONLY:
        known = {name_key(names[0]): 0}
    for name in dict.fromkeys(names):
        if name_key(name) not in known:
            close = nearest(name, [each.name for each in treatments])
            wanted = (
                f"did you mean {quoted(close)}?" if close else "expected a name from the file given by --treatments"
            )
            problems.add(f"the treatment {quoted(name)} matches nothing; {wanted}", sheet.at(names.index(name)))
    return np.array([known.get(name_key(name), 0) for name in names])


def read(
    document: Document,
    hints: table.Hints,
    treatments: Sequence[Treatment],
    variables: Sequence[str],
    notices: list[str],
) -> Observations:
    sheet, problems = table.read(document, hints, "day"), Problems()
    positions, day_column = _positions(sheet, treatments, problems), sheet.named("day")
    assert day_column is not None
    notices += sheet.notices
    days, parts = sheet.numbers(day_column, "the day", limits.DAYS), []
    for index, heading in enumerate(sheet.heading):
        name = folded(split_unit(heading)[0])
        if name in ("day", "treatment", *LABELS) or not (name or any(sheet.column(index))):
            continue
        with problems.collect():
            if name not in variables:
                close = nearest(name, variables)
                wanted = f"did you mean {close}?" if close else f"expected one of {', '.join(variables)}"
                raise InputError(f"unknown column {quoted(heading)}; {wanted}", sheet.at())
            is_share = name == "emerged_pct"
            values = sheet.numbers(index, name, 200 if is_share else np.inf, "%" * is_share)
            rows = np.flatnonzero(~np.isnan(values))
            for row in rows[~((days[rows] >= 0) & (days[rows] <= limits.DAYS))][:1]:
                found = quoted(sheet.rows[row][day_column])
                raise InputError(f"the day is {found}; expected a number from 0 to {limits.DAYS}", sheet.at(row))
            for row in rows[(values[rows] < (-40 if name == "temperature" else 0)) | (values[rows] > 1e30)][:1]:
                wanted = "expected 0 or more. If it marks a missing value, list it in missing_values"
                raise InputError(f"{name} is {values[row]:g}; {wanted}", sheet.at(row))
            parts.append((positions[rows], days[rows], np.full(len(rows), name), values[rows]))
    problems.raise_any()
    if not sum(len(part[0]) for part in parts):
        raise InputError("holds no observed value; expected a column such as emerged_pct", sheet.at())
    found_columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.lexsort([found_columns[n] for n in (3, 1, 2, 0)])  # so that the order of the rows changes nothing
    return Observations(*(column[order] for column in found_columns))
