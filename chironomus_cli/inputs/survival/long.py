"""A table with a row for each group and time, as morse has it."""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError, quoted
from ..decoding import describer, units
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.names import folded, split_unit
from ..decoding.table import Table
from ..series import choice, exposure, measure, rows
from ..series.measure import Stated
from . import groups
from .groups import Group, Survival

COUNTS = ("nsurv", "n_surv", "survivors", "alive", "n_alive", "surviving")
GROUPS = {"replicate", "replicates", "rep", "group", "treatment", "vessel", "beaker", "tank", "id"}


def _clock(table: Table, columns: list[Column]) -> int:
    if wanted := table.hints.time_column:
        table.used.add("time_column")
        return table.pick(wanted, "time_column")
    found = [each for each in columns if each.words & (describer.CLOCK_WORDS - v.DATE | {"t"}) and not each.quantity]
    if len(found) != 1:
        cause = f"found {' and '.join(each.label for each in found) or 'no column'} for the time"
        raise InputError(f"{cause}; expected one, or time_column to name it", table.at())
    return found[0].index


def _members(table: Table, labels: list[Column], times: np.ndarray, values: np.ndarray) -> dict[str, np.ndarray]:
    """The rows of each group."""
    names = np.array([" ".join(table.cells[each.index][row] for each in labels) for row in range(len(table))])
    for row in np.flatnonzero(np.char.strip(names) == "")[: bool(labels)]:
        raise InputError(f"{labels[0].label} is empty; expected the name of a group in every row", table.at(row))
    keys = np.array([folded(name) for name in names])
    at_start = {(key, value) for key, value in zip(keys[times == 0], values[times == 0], strict=True) if value == value}
    recur = {key for key, _ in at_start if sum(key == other for other, _ in at_start) > 1}
    # A jump at time 0 repeats a name too, but then the later times come once.
    if not labels or any(len(set(times[keys == key])) <= np.count_nonzero(keys == key) / 1.5 for key in recur):
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise InputError("the concentration is missing; expected it, as it tells the groups apart", table.at(row))
        names = np.array(
            [f"{name} at {value:g}".removeprefix(" at ") for name, value in zip(names, values, strict=True)]
        )
        keys = np.array([f"{key} {value!r}" for key, value in zip(keys, values, strict=True)])
    return {str(names[np.argmax(keys == key)]): np.flatnonzero(keys == key) for key in dict.fromkeys(keys)}


def read(table: Table, unit: str | None, column_key: str | None, unit_key: str | None) -> Survival:
    table, selected = rows.selected(table)
    if unit and not units.parse(unit):  # a unit of the user's own needs no conversion where it stands
        table = replace(table, heading=[re.sub(rf"[(\[]{re.escape(unit)}[)\]]", "", each) for each in table.heading])
    columns = describer.describe(table)
    counted = [each for each in columns if folded(split_unit(table.heading[each.index])[0]) in COUNTS]
    if len(counted) > 1 or any(unit.kind == "share" for unit in counted[0].units):
        raise InputError(
            f"found {' and '.join(each.label for each in counted)}; expected one column of counts", table.at()
        )
    clock = _clock(table, columns)
    free = [each for each in columns if each.index not in (clock, counted[0].index, *selected)]
    labels = [each for each in free if each.words & GROUPS and not each.quantity]
    labels = [each for each in labels if len(table.cells[each.index].distinct()[0]) < len(table)]
    free = [each for each in free if each not in labels]
    if column_key:
        column = columns[table.pick(column_key, "exposure_column")]
    else:
        column = choice.column_of(
            table, [each for each in free if each.quantity or "dose" in each.words], exposure.QUANTITY
        )
    for other in free:
        names = table.cells[other.index].distinct()[0]
        if other.role is Role.LABEL and other.words & (v.LABEL | {"species"}) and len(names) > 1:
            cause = f"{other.label} has {', '.join(map(quoted, names[:8]))}, so the table holds several tests"
            raise InputError(f"{cause}; pick one with select = {table.heading[other.index]}:{names[0]}", table.at())
    if (stated := measure.key_unit(unit_key)) is None:
        raise InputError(f"exposure_unit is {quoted(unit_key)}; expected a unit such as ug/L", table.at())
    cells = table.values(column.index, "the concentration")
    usual = units.parse(unit) if unit else None
    found = measure.of(table, columns, column, cells, exposure.QUANTITY, Stated(*stated, usual))
    named = groups.different_units([each.text for each in found.units if each])
    if len(named) > 1:
        raise InputError(f"the concentrations are in {' and '.join(named)}; expected one unit", table.at())
    times, values, alive = (
        groups.days(table, clock),
        cells.numbers * found.scale,
        table.numbers(counted[0].index, "the count"),
    )
    for each in (column, counted[0]):
        for row in np.flatnonzero(rows.flagged(table, columns, each, np.ones(len(table), bool), False)[0])[:1]:
            raise InputError("this row is flagged as failed; remove it, or set bad_flags = none", table.at(row))
    made = []
    for name, members in _members(table, labels, times, values).items():
        counts = groups.counts(table, name, members, times, alive)
        made.append(Group(name, *counts, *groups.exposure(table, name, members, times, values, counts[0][-1])))
    unused = [each.label for each in free if each is not column and each.index not in found.columns]
    form = f"{counted[0].label} and {column.label} against {table.label(clock)}"
    return Survival(
        table.document,
        made,
        named[0] if named else None,
        [table],
        form + f" (not used: {', '.join(unused)})" * bool(unused),
    )
