"""A group of a survival test, and what makes one valid."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...config import limits
from ...errors import InputError, quoted
from ...numerics.arithmetic import interpolate, total
from ..decoding import describer
from ..decoding.table import Table
from ..decoding.text import Document
from ..series import clocks
from ..sheets.days import checked
from ..sheets.doses import factor


class Group(NamedTuple):
    name: str
    counted: np.ndarray  # days
    alive: np.ndarray
    times: np.ndarray  # of its exposure, from 0 to the last count
    concentrations: np.ndarray

    @property
    def mean(self) -> float:
        areas = np.diff(self.times) * (self.concentrations[:-1] + self.concentrations[1:]) / 2
        return float(total(areas) / self.times[-1])

    @property
    def is_exposed(self) -> bool:
        return self.mean > 0

    def order(self) -> list[list[float]]:
        return [each.tolist() for each in (self.concentrations, self.times, self.counted, self.alive)]


class Survival(NamedTuple):
    document: Document
    groups: list[Group]
    unit: str | None
    tables: list[Table]
    form: str  # in words
    is_long: bool = False  # whether it was read in long form, unlike the two tables of openGUTS

    @property
    def name(self) -> str:
        return self.document.name

    @property
    def line(self) -> str:
        """What was read."""
        animals, controls = (
            sum(group.alive[0] for group in self.groups),
            sum(not group.is_exposed for group in self.groups),
        )
        days, peak = (
            max(group.counted[-1] for group in self.groups),
            max(group.concentrations.max() for group in self.groups),
        )
        return (
            f"{self.name}: {self.form}; {len(self.groups)} groups ({controls} unexposed), {animals:.0f} animals, "
            f"{days:g} days, up to {peak:.4g} {self.unit}"
        )


def days(table: Table) -> np.ndarray:
    """Of a table that has them in its first column."""
    return checked(table, clocks.counted(table, describer.describe(table)[0])).times


def counts(
    table: Table, name: str, rows: np.ndarray, times: np.ndarray, values: np.ndarray, introduced: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The times and counts of the group that has these rows."""
    first, rows = rows[np.argmin(times[rows])], rows[~np.isnan(values[rows])]
    rows = rows[np.argsort(times[rows], kind="stable")]
    begins_later = not len(rows) or times[rows[0]] > 0
    if (begins_later and not introduced) or (not begins_later and values[rows[0]] == 0):
        cause = f"{quoted(name)} has no animals at time 0; expected its counts to start there"
        raise InputError(f"{cause}, or their number in columns = introduced:=N", table.at(first))
    for row in rows[values[rows] > (introduced or np.inf)][:1]:
        raise InputError(
            f"{quoted(name)} has {values[row]:g} survivors of {introduced}; expected no more", table.at(row)
        )
    for row in rows[(values[rows] % 1 != 0) | (values[rows] < 0) | (values[rows] > limits.INDIVIDUALS)][:1]:
        raise InputError(
            f"the count of {quoted(name)} is {values[row]:g}; expected a whole number of survivors", table.at(row)
        )
    for before, row in zip(rows, rows[1:], strict=False):
        if values[row] > values[before] or (times[row] == times[before] and values[row] != values[before]):
            cause = "changes at one time" if times[row] == times[before] else "rises"
            advice = ". columns = vessel:COLUMN tells groups apart" if times[row] == times[before] else ""
            raise InputError(
                f"the count of {quoted(name)} {cause}, from {values[before]:g} on line {table.lines[before]} to "
                f"{values[row]:g}; expected survivors, which only fall{advice}",
                table.at(row),
            )
    rows = rows[np.diff(times[rows], prepend=-1) > 0]
    if begins_later and introduced:
        return np.r_[0.0, times[rows]], np.r_[float(introduced), values[rows]]
    return times[rows], values[rows]


def exposure(
    table: Table, name: str, rows: np.ndarray, times: np.ndarray, values: np.ndarray, end: float
) -> tuple[np.ndarray, np.ndarray]:
    """Until `end`, with no point that adds nothing to a level stretch."""
    first, rows = rows[np.argmin(times[rows])], rows[~np.isnan(values[rows])]
    is_in_order, rows = (np.diff(times[rows]) >= 0).all(), rows[np.argsort(times[rows], kind="stable")]
    if not len(rows) or times[rows[0]] != 0:
        cause = "no exposure" + (" at time 0" if len(rows) else "")
        raise InputError(f"{quoted(name)} has {cause}; expected a concentration, and 0 for a control", table.at(first))
    for row in rows[(values[rows] < 0) | (values[rows] > 1e15)][:1]:
        raise InputError(f"the concentration of {quoted(name)} is {values[row]:g}; expected 0 or more", table.at(row))
    t, C = times[rows], values[rows]
    for n in np.flatnonzero((np.diff(t) == 0) & (np.diff(C) != 0) & ~is_in_order)[:1]:
        cause = f"{quoted(name)} has two concentrations at day {t[n]:g}, and its rows are not in order of time"
        raise InputError(f"{cause}; sort them, so that the jump has a direction", table.at(rows[n + 1]))
    if end == 0:  # the group has no later count, and will be left out
        return t[:1], C[:1]
    count = np.searchsorted(t, end)
    t, C = np.r_[t[:count], end], np.r_[C[:count], interpolate(end, t[: count + 1], C[: count + 1])]
    kept = np.r_[True, (C[1:-1] != C[:-2]) | (C[1:-1] != C[2:]), True]
    return t[kept], C[kept]


def with_names_apart(groups: list[Group]) -> list[Group]:
    named, seen, found = Counter(each.name for each in groups), Counter[str](), []
    for group in groups:
        seen[group.name] += 1
        found.append(group._replace(name=f"{group.name} ({seen[group.name]})") if named[group.name] > 1 else group)
    return found


def different_units(texts: list[str]) -> list[str]:
    return [text for n, text in enumerate(texts) if all(factor(text, other) != 1 for other in texts[:n])]
