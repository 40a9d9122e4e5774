"""The food file: J/m² by day. A day that is not listed gets none."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError, quoted
from ..decoding import units
from ..decoding.table import Table
from . import measure, reading, recurring
from .choice import Quantity
from .clocks import DAYS
from .measure import Stated

QUANTITY = Quantity("food", "j", "food_column", "food_unit", "J/m2", np.inf)
JOULES = units.parse("J/m2")


@dataclass(frozen=True, eq=False)
class Meals:
    table: Table
    days: np.ndarray  # their numbers or, if dated, their ordinals
    joules: np.ndarray  # per m²
    kind: str  # of its clock
    line: str

    @property
    def first(self) -> int:
        return int(self.days.min())

    @property
    def last(self) -> int:
        return int(self.days.max())


def read(table: Table, column: str | None = None, unit: str | None = None) -> Meals:
    stated = measure.key_unit(unit)
    if stated is None or (stated[0] and stated[0].kind != "food"):
        raise InputError(f"food_unit is {quoted(unit)}; expected energy per area, such as J/m2", table.document.at())
    found = reading.read(table, QUANTITY, column, Stated(*stated, JOULES))
    table, axis = found.table, found.axis
    if axis is None or axis.ends is not None:
        cause = f"found {quoted(' '.join(table.row(0)))}; expected two columns: day and J/m2"
        raise InputError(f"{cause}. time_column names the day", table.at(0))
    sizes = np.array([of_row.size if of_row else 1.0 for of_row in found.measure.units])[found.measure.of_row]
    joules = found.values * (sizes * found.measure.scale)
    joules = joules if (joules == found.values).all() else np.array([float(f"{joule:.15g}") for joule in joules])
    days = axis.times if axis.kind == DAYS else np.floor(axis.times)
    for row in np.flatnonzero((days % 1 != 0) | (days < 1))[:1]:
        cause = f"the day is {days[row]:g}; expected a whole number from 1 (ini_X is the food before)"
        raise InputError(cause, table.at(row))
    blank = np.array([not text or text.lower() in table.listed_missing for text in table.cells[found.column.index]])
    for row in np.flatnonzero(~((joules >= 0) & (joules <= 1e15) | blank | found.failed))[:1]:
        cause = f"the food is {found.cell(row)}; expected 0 or more J/m2, or a code listed in missing_values"
        raise InputError(cause, table.at(row))
    if blank.any():
        table.notices.append(f"{table.document.at()}: a day with an empty cell gets no food")
    suspects = found.like_codes() & (found.values > 900)
    if suspects.any() and (rest := joules[~suspects & (joules > 0)]).size:
        found.refuse_codes(suspects, joules, 0, 10 * rest.max())
    seconds, amounts = recurring.one_value_a_time(table, axis, joules, "J/m2")
    line = found.line(axis, f"{np.nansum(amounts):g} J/m2 in all")
    # The first and last rows mark the table's ends, even where they are empty.
    return Meals(
        table, np.r_[days.min(), seconds // 86400, days.max()].astype(int), np.r_[0, amounts, 0], axis.kind, line
    )


def for_run(meals: Meals, days: int, origin: int, repeat: bool, notices: list[str]) -> np.ndarray:
    """`origin` is the number in `meals.days` of the run's day 1."""
    numbers, place = meals.days - origin + 1, meals.table.document.at()
    within, period = (numbers >= 1) & (numbers <= days), int(numbers.max())
    if period < 1:
        raise InputError("all dates lie before the run starts; expected dates within it (start_date)", place)
    food = np.bincount(numbers[within] - 1, meals.joules[within], days).astype(float)
    if meals.kind != DAYS and (missed := np.count_nonzero(meals.joules[~within])):
        notices.append(f"{place}: {missed} feedings lie outside the dates of the run, and are not used")
    if repeat and period < days:
        notices.append(f"{place}: the feeding repeats every {period} days (repeat_series)")
        return np.resize(food[:period], days)
    return food
