"""A soil table as the file has it: the days that it lists, and on each the same layers."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...config import limits, soil
from ...errors import InputError, quoted
from ...wording import number
from ..decoding import describer
from ..decoding.describer import Column, Role
from ..decoding.table import Table
from ..series import axis as axes
from ..series import rows
from ..series.clocks import DATES, DAYS, Axis, day_name
from . import columns as kinds
from .columns import SHOWN


@dataclass(frozen=True, eq=False)
class Listing:
    table: Table
    days: np.ndarray  # their numbers or, if dated, their ordinals
    kind: str  # of its clock
    tops: np.ndarray
    values: dict[str, np.ndarray]  # as [listed day, layer]
    line: str
    description: list[str]
    constant = False

    @property
    def dated(self) -> bool:
        return self.kind == DATES

    @property
    def first(self) -> int:
        return int(self.days[0])

    @property
    def last(self) -> int:
        return int(self.days[-1])


def wanted(needs: soil.Needs, keys: Any) -> list[str]:
    """The columns that no key replaces. Moisture may stand in for suction."""
    names = [name for name in (*needs.columns, *needs.optional, "concentration") if getattr(keys, name) is None]
    return names + ["moisture"] * ("suction" in names and keys.moisture is None)


def _chosen(table: Table, found: dict[str, list[Column]], needs: soil.Needs, keys: Any) -> dict[str, Column]:
    names = [name for name in wanted(needs, keys) if name in found]
    names = [name for name in names if name != "moisture" or "suction" not in names]
    chosen = {name: found[name][0] for name in ["top_cm"] * ("top_cm" in found) + names}
    for name, column in chosen.items():
        if len(found[name]) > 1 or list(chosen.values()).count(column) > 1:
            options = ", ".join(each.label for each in found[name][:12])
            cause = f"several columns could be {name}" if len(found[name]) > 1 else "one column has two meanings"
            raise InputError(
                f"{cause} ({options}); expected one, with a row for each depth. soil_columns = {name}:COLUMN names it",
                table.at(),
            )
    for name in needs.columns:
        has_moisture = name == "suction" and (keys.moisture is not None or "moisture" in chosen)
        if getattr(keys, name) is None and name not in chosen and not has_moisture:
            cause = f"found no column {name}" + " or moisture" * (name == "suction")
            raise InputError(f"{cause}; expected one, soil_columns to name it, or the key {name}", table.at())
    return chosen


def _grid(table: Table, axis: Axis, tops: np.ndarray) -> np.ndarray:
    """The table's row for each listed day and layer."""
    if axis.ends is not None and (np.abs(np.unique(axis.times)[1:] - np.unique(axis.ends)[:-1] - 0.5) > 0.5).any():
        raise InputError("its periods do not follow one another; expected each to begin as the last ends", table.at())
    times = axis.times if axis.kind == DAYS else np.floor(axis.times)
    for row in np.flatnonzero((times % 1 != 0) | (times < 0) | (times - times.min() > limits.DAYS))[:1]:
        cause = f"the day is {times[row]:g}; expected a whole number, within {limits.DAYS:,} days of the first"
        raise InputError(cause, table.at(row))
    (days, day), (depths, layer) = (np.unique(each, return_inverse=True) for each in (times, tops))
    if depths[0] > 0:
        raise InputError(
            f"the top layer begins at {depths[0]:g} cm; expected a row with top_cm 0", table.at(np.argmin(tops))
        )
    places, firsts = np.unique(day * len(depths) + layer, return_index=True)
    for row in np.setdiff1d(np.arange(len(table)), firsts)[:1]:
        other = table.lines[firsts[np.searchsorted(places, day[row] * len(depths) + layer[row])]]
        raise InputError(
            f"{axis.name(times[row])} at {tops[row]:g} cm is on line {other} already; expected one row for each day "
            "and depth. select picks one of several series",
            table.at(row),
        )
    for short in np.flatnonzero(np.bincount(day) < len(depths))[:1]:
        lacking = np.setdiff1d(depths, tops[day == short])[0]
        other = table.lines[np.argmax(tops == lacking)]
        cause = f"{axis.name(days[short])} has no layer from {lacking:g} cm, which line {other} has"
        raise InputError(f"{cause}; expected the same layers on every day", table.at(np.argmax(day == short)))
    return firsts.reshape(len(days), len(depths))


def _checked(table: Table, name: str, column: Column, values: np.ndarray, tops: np.ndarray) -> np.ndarray:
    if name == "litter":
        is_blank = np.array([text.lower() in ("", "-", *table.listed_missing) for text in table.cells[column.index]])
        values = np.where(np.isnan(values) & (is_blank | (tops > 0)), 0.0, values)
        for row in np.flatnonzero((values > 0) & (tops > tops.min()))[:1]:
            cause = f"litter is {values[row]:g} at {tops[row]:g} cm; expected it in the top row only, and 0 below"
            raise InputError(cause, table.at(row))
    for row in np.flatnonzero(np.isnan(values))[:1]:
        cause = f"{name} is missing ({quoted(table.cells[column.index][row])}); expected a number in every row"
        raise InputError(cause, table.at(row))
    return values


def _described(days: np.ndarray, axis: Axis, tops: np.ndarray, values: dict[str, np.ndarray]) -> list[str]:
    """The profile, a line for each layer."""

    def span(each: np.ndarray) -> str:
        return " to ".join(dict.fromkeys(number(float(end)) for end in (each.min(), each.max())))

    lines = [f"{len(days)} listed day{'s' * (len(days) > 1)}, {axis.name(days[0])} to {axis.name(days[-1])}"]
    for n, top in enumerate(tops[:50]):
        parts = [f"{name} {span(each[:, n])} {SHOWN[name]}" for name, each in values.items() if name != "litter"]
        lines += [f"from {top:g} cm: {', '.join(parts)}"] * bool(parts)
    return lines + [f"litter: {each[:, 0].sum():g} g/m2 in all" for name, each in values.items() if name == "litter"]


def read(table: Table, needs: soil.Needs, keys: Any) -> Listing:
    table, selected = rows.selected(table)
    columns = describer.describe(table)
    found = kinds.find(table, columns, kinds.pairs(table, "soil_columns", keys.soil_columns))
    chosen, stated = _chosen(table, found, needs, keys), kinds.pairs(table, "soil_units", keys.soil_units)
    taken = {*selected, *(each.index for candidates in found.values() for each in candidates)}
    axis = axes.find(table, [each for each in columns if each.index not in taken], False, None)
    read = {name: kinds.values(table, column, name, stated.get(name)) for name, column in chosen.items()}
    tops = read["top_cm"][0] if "top_cm" in read else np.zeros(len(table))
    values = {name: _checked(table, name, chosen[name], each, tops) for name, (each, _) in read.items()}
    if axis is None and len(np.unique(tops)) < len(table):
        raise InputError("found no column of days or dates; expected one, or time_column to name it", table.at())
    axis = axis or Axis(np.ones(len(table)), DAYS, (), "no clock")
    for column in chosen.values():
        for row in np.flatnonzero(rows.flagged(table, columns, column, np.ones(len(table), bool), False)[0])[:1]:
            raise InputError(f"{column.label} is flagged as failed; expected a value to use (bad_flags)", table.at(row))
    values.pop("top_cm", None)
    if needs.depth and values.keys() - {"litter"}:
        for row in np.flatnonzero(tops >= needs.depth)[:1]:
            cause = f"top_cm is {tops[row]:g}, below the site; expected less than size_y_cm, which is {needs.depth:g}"
            raise InputError(cause, table.at(row))
    if needs.depth and "moisture" in values:
        if kinds.BY_WEIGHT.search(table.heading[chosen["moisture"].index].lower()):
            raise InputError(f"{chosen['moisture'].label} is by weight; expected moisture by volume", table.at())
        wet = values["moisture"]
        for row in np.flatnonzero((wet <= keys.vg_residual) | (wet > keys.vg_saturated))[:1]:
            raise InputError(soil.outside_curve(wet[row], keys), table.at(row))
    grid = _grid(table, axis, tops)
    if grid.shape[1] > 1 and not needs.depth:
        table.notices.append(f"{table.document.at()}: only the top layer is used, as these worms live on the surface")
        grid = grid[:, :1]
    days, values = np.floor(axis.times[grid[:, 0]]).astype(int), {name: each[grid] for name, each in values.items()}
    unused = [each for each in columns if each not in chosen.values() and each.index not in (*selected, *axis.columns)]
    for column in unused:
        if column.index not in taken and column.cells == "number" and column.role in (Role.UNKNOWN, Role.QUANTITY):
            table.notices.append(
                f"{table.document.at()}: {column.label} is not understood, and not used (soil_columns)"
            )
    used = [
        column.label
        + f" as {name}" * (not re.match(name, column.label.strip("'")))
        + f" in {read[name][1]}" * bool(read[name][1])
        for name, column in chosen.items()
    ]
    first, last = (day_name(day, axis.dated) for day in (days[0], days[-1]))
    line = f"{table.document.name}: {', '.join(used)} against {axis.description}; {first} to {last}, "
    line += f"{grid.shape[1]} layer{'s' * (grid.shape[1] > 1)}"
    line += f"; not used: {', '.join(each.label for each in unused[:12])}" * bool(unused)
    description = [table.layout, *_described(days, axis, tops[grid[0]], values)]
    return Listing(table, days, axis.kind, tops[grid[0]], values, line, description)
