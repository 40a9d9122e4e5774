"""The survivors of each row, from a column of the living, of the dead, or of their share."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import InputError
from ..decoding.describer import Column
from ..sheets import counts, toxicity_test
from ..sheets.roles import LongTable

GIVE_SIZE = "give the animals of each group with columns = introduced:=N, or name their column there"


def column_of(sheet: LongTable) -> Column:
    """Counts go before shares, and the living before the dead. Numbers under bare labels are what the title says."""
    words = " ".join([counts.title(sheet), *sheet.table.heading]).lower()
    speaks_of_dead = re.search(r"dead|death|mortalit|immobil|\btote\b", words) and not re.search(
        "surviv|alive|lebend", words
    )
    for column in sheet.all("count"):
        values = np.nan_to_num(sheet.table.values(column.index, "the count").numbers)
        begins_full = values[0] == values.max() > 0
        said = counts.stated(sheet) & {"alive", "dead"}
        sheet.roles[column.index] = min(said) if said else "dead" if speaks_of_dead and not begins_full else "alive"
    every = sheet.all("alive", "dead")
    shares = [
        column for column in every if re.search(f"{counts.PERCENT.pattern}|fraction|proportion", sheet.heading(column))
    ]
    sheet.pass_over(*shares if len(shares) < len(every) else [])
    if sheet.all("alive") or not sheet.all("dead"):
        return sheet.one("alive", ", or the dead with dead:COLUMN")
    sheet.prefer("dead", lambda column: "immobil" not in sheet.heading(column).lower())
    sheet.prefer("dead", lambda column: counts.SO_FAR.search(sheet.heading(column)))
    return sheet.one("dead")


def are_untouched(sheet: LongTable, column: Column) -> np.ndarray:
    """The rows in which no animal is known to be gone."""
    values = sheet.table.values(column.index, "the count").numbers
    if sheet.roles[column.index] == "dead":
        return ~(values > 0)
    sizes = sheet.optional("introduced")
    return ~(values < sheet.table.values(sizes.index, "the number").numbers) if sizes else np.ones(len(values), bool)


def _whole(
    sheet: LongTable, column: Column, values: np.ndarray, starts: np.ndarray, sizes: Sequence[int]
) -> float | None:
    """What the column has for all of a group's animals, if it holds shares. `starts` are its values at time 0."""
    if (whole := counts.whole_of(sheet, column)) or "animals" in counts.stated(sheet):
        return whole
    if np.nanmax(values) <= 1 and (values % 1 > 0).any():
        return 1.0
    has_title = bool(counts.PERCENT.search(counts.title(sheet)))
    if sheet.roles[column.index] == "dead" or not len(starts):
        is_beyond = not sizes or np.nanmax(values) > max(sizes)
        if has_title and not is_beyond:
            cause = f"the title speaks of %, and {column.label} may be either"
            raise InputError(f"{cause}; set columns = counts:=percent, or counts:=animals", sheet.table.at())
        return 100.0 if has_title else None
    later = values[(values > 0) & (values < 100)]
    are_coarse = (len(set(later)) > 5 and not (later % 5).any()) or (later % 1).any()
    if (starts == 100).all() and (has_title or are_coarse or (sizes and max(sizes) < 100)):
        return 100.0
    if (starts == 100).all() and len(later) and not (later % 5).any():
        text = "each group is taken to begin with 100 animals; if these are percentages, set columns = introduced:=N"
        sheet.table.notices.append(f"{sheet.table.at()}: {text}")
    return None


def _left_out(sheet: LongTable, column: Column) -> np.ndarray:
    marked = toxicity_test.failed_rows(sheet, column) | np.array(list(map(bool, toxicity_test.outliers(sheet))))
    if marked.any():
        text = (
            f"{marked.sum()} counts are marked as failed or as outliers, and left out; columns = note:COLUMN keeps them"
        )
        sheet.table.notices.append(f"{sheet.table.at(np.argmax(marked))}: {text}")
    return marked


def of(
    sheet: LongTable, column: Column, times: np.ndarray, groups: list[np.ndarray]
) -> tuple[np.ndarray, list[int | None]]:
    """Also gives the animals that each group began with, if that is stated. Each has its rows by rising time."""
    table, is_dead = sheet.table, sheet.roles[column.index] == "dead"
    values, sizes = table.values(column.index, "the count").numbers, list[int]()
    try:
        sizes = counts.introduced(sheet, groups)
    except InputError:  # a column such as N may hold those at risk, which is of no use beside whole counts
        if is_dead or times.min() > 0:
            raise
        sheet.pass_over(*sheet.all("introduced"))
    if not (sizes or is_dead) and times.min() > 0 and len(dead := sheet.all("dead")) == 1:
        both = values + np.nan_to_num(table.numbers(dead[0].index, "the count"))
        sizes = [int(np.nan_to_num(both[rows[0]])) for rows in groups]
    sheet.pass_over(*(each for each in sheet.all("dead") if each is not column))
    whole = _whole(sheet, column, values, values[(times == 0) & ~np.isnan(values)], sizes)
    if not sizes and (whole or is_dead):
        what = f"holds {'percentages' if whole == 100 else 'shares'}" if whole else "counts the dead"
        otherwise = ". If they are animals, set columns = counts:=animals" if whole else ""
        raise InputError(f"{column.label} {what}; {GIVE_SIZE}{otherwise}", table.at())
    size = np.zeros(len(table))
    for rows, introduced in zip(groups, sizes, strict=False):
        size[rows] = introduced
    values = (
        counts.as_animals(sheet, column, values / whole, size) if whole else table.numbers(column.index, "the count")
    )
    if is_dead:
        counts.require_whole(sheet, column, values)
        if np.isnan(values).any() and not (values[times > 0] == 0).any():
            table.notices.append(
                f"{table.at()}: {column.label} is never 0, so blanks before the first death are taken as 0"
            )
            for rows in groups:
                values[rows[np.isnan(np.fmax.accumulate(values[rows]))]] = 0
        written = [rows[~np.isnan(values[rows])] for rows in groups]
        if not (whole or counts.are_cumulative(sheet, column, [values[rows] for rows in written], sizes, evidence=0)):
            for rows in groups:
                values[rows] = np.nancumsum(values[rows])
        values = size - values
    return np.where(_left_out(sheet, column), np.nan, values), [*sizes] or [None] * len(groups)


class Removals:
    """Animals that were taken out alive. Those of one count become a group of their own, which ends there.

    The likelihood of these groups together is that of the whole group with censoring.
    """

    def __init__(self, sheet: LongTable, alive: np.ndarray, groups: list[np.ndarray], sizes: list[int | None]) -> None:
        self.table, self.removed, self.are_counted = sheet.table, np.zeros(len(alive)), False
        for column in sheet.all("removed", "removed_before", "removed_after")[:1]:
            self.removed = np.nan_to_num(self.table.numbers(column.index, "the number removed"))
            counts.require_whole(sheet, column, self.removed)
            if self.removed.any():
                self._settle(sheet, column, alive, groups, sizes)

    def _settle(
        self, sheet: LongTable, column: Column, alive: np.ndarray, groups: list[np.ndarray], sizes: list[int | None]
    ) -> None:
        """Whether a row's count still holds those that were removed at its time."""
        if not sheet.all("alive"):  # the living were found from the dead alone
            for rows in groups:
                alive[rows] -= np.cumsum(self.removed[rows])
        fits = {"removed_before": True, "removed_after": bool(sheet.all("alive"))}
        for rows, size in zip(groups, sizes, strict=True):
            left, out = np.fmin.accumulate(alive[rows]), self.removed[rows]
            fits["removed_before"] &= not (left + out > np.r_[size or np.inf, left[:-1]]).any()
            fits["removed_after"] &= not (np.r_[left[1:], 0] > left - out).any()
        role, name = sheet.roles[column.index], sheet.heading(column)
        options = [each for each, is_possible in fits.items() if is_possible and role in (each, "removed")]
        if len(options) != 1:
            advice = (
                f"set columns = removed_before:{name} or removed_after:{name}, as they were taken out before or after"
            )
            advice = f"{advice} the count of their row" if options else f"if they were dead, set columns = note:{name}"
            cause = "fits the counts in two ways" if options else "has more than the counts have lost"
            raise InputError(f"{column.label} {cause}; {advice}", self.table.at(np.argmax(self.removed > 0)))
        lost = sum((size or alive[rows[0]]) - np.nanmin(alive[rows]) for rows, size in zip(groups, sizes, strict=True))
        if role == "removed" and lost <= self.removed.sum():
            advice = f"set columns = note:{name} if they were dead, or {options[0]}:{name} if they were alive"
            raise InputError(f"{column.label} accounts for every animal that was lost; {advice}", self.table.at())
        self.are_counted = options == ["removed_after"]
        self.table.notices.append(
            f"{self.table.at()}: the {self.removed.sum():g} animals of {column.label} count as alive until they were "
            "taken out, in groups of their own"
        )

    def cohorts(
        self, name: str, rows: np.ndarray, times: np.ndarray, counted: np.ndarray, alive: np.ndarray
    ) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
        """The name, times and survivors of each part of a group."""
        parts = []
        for row in rows[self.removed[rows] > 0]:
            alive = alive - self.removed[row] * (counted <= times[row] if self.are_counted else counted < times[row])
            until = np.unique(np.r_[counted[counted < times[row]], times[row]])
            parts.append((f"{name}, removed on day {times[row]:g}", until, np.full(len(until), self.removed[row])))
        if alive[0] > 0:
            yield name, counted, alive
        yield from parts
