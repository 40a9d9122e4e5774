"""The food file: J/m² by day. A day that is not listed gets none."""

import re
from datetime import date

import numpy as np

from ..errors import InputError, quoted
from . import timeaxis
from .table import Table
from .values import same_unit, split_unit


def for_run(table: Table, days: int, start: date | None, repeat: bool, notices: list[str]) -> np.ndarray:
    axis = timeaxis.find(table)
    columns = timeaxis.value_columns(table, axis)
    if len(columns) > 1:
        columns = [index for index in columns if re.search(r"food|futter|\bj\b", table.heading[index], re.I)]
    if axis is None or len(columns) != 1:
        raise InputError(f"found {quoted(' '.join(table.rows[0]))}; expected two columns: day and J/m2", table.at(0))
    unit = split_unit(table.heading[columns[0]])[1]
    if unit and not (same_unit(unit, "J/m2") or same_unit(unit, "J/m2/d")):
        raise InputError(f"the food has the unit {quoted(unit)}; expected J/m2", table.at())
    amounts = table.numbers(columns[0], "the food")
    numbers = axis.times
    if axis.dated:
        numbers = np.floor(numbers) - (start.toordinal() if start else np.floor(numbers.min())) + 1

    rows: dict[float, int] = {}
    for row, (time, day, amount) in enumerate(zip(axis.times, numbers, amounts, strict=True)):
        if day != int(day) or (day < 1 and not axis.dated):
            raise InputError(
                f"the day is {day:g}; expected a whole number from 1 (ini_X is the food before)", table.at(row)
            )
        if not table.rows[row][columns[0]]:
            notices.append(f"{table.document.at()}: a day with an empty cell gets no food")
            continue
        if not 0 <= amount <= 1e15:
            raise InputError(
                f"the food is {quoted(table.rows[row][columns[0]])}; expected 0 or more J/m2", table.at(row)
            )
        if amounts[other := rows.setdefault(time, row)] != amount:
            raise InputError(
                f"found {amount:g} for the same day as {amounts[other]:g} on line {table.lines[other]}; "
                "expected one value",
                table.at(row),
            )
    period = int(numbers.max())
    if period < 1:
        raise InputError(f"all dates lie before the run starts on {start}; expected dates within it", table.at(-1))
    food = np.zeros(days)
    for row in rows.values():
        if 1 <= numbers[row] <= days:
            food[int(numbers[row]) - 1] += amounts[row]
    if repeat and period < days:
        notices.append(f"{table.document.at()}: the feeding repeats every {period} days (repeat_series)")
        return np.resize(food[:period], days)
    return food
