"""The one rule by which a series is read: account for everything, and go on only if one reading is left."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, quoted
from ..decoding import describer
from ..decoding.describer import Column, Role
from ..decoding.table import Table
from . import axis as axes
from . import choice, marks, measure, rows
from .choice import Quantity
from .clocks import Axis
from .measure import Measure, Stated

LIKE_A_CODE = re.compile(r"-?(9{2,}(\.9+)?|9\.99+|8{3,}(\.8+)?|7{4,})")


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table
    column: Column
    axis: Axis | None  # None if the table has values only
    values: np.ndarray  # as written; NaN where one is missing, or marked as failed
    below: np.ndarray  # whether the value is a limit of detection
    failed: np.ndarray
    measure: Measure
    selection: str
    unused: list[str]

    def cell(self, row: int | np.integer) -> str:
        return quoted(self.table.cells[self.column.index][row])

    def refuse_codes(self, suspects: np.ndarray, values: np.ndarray, low: float, high: float) -> None:
        """Ask about the `suspects` whose converted `values` lie outside this range of the rest."""
        for row in np.flatnonzero(suspects & ((values < low) | (values > high)))[:1]:
            raise InputError(
                f"{self.cell(row)} lies far from the other values, like a code for a missing one; list it in "
                "missing_values, or set missing_values = none if it was measured",
                self.table.at(row),
            )

    def like_codes(self) -> np.ndarray:
        """The rows with a value like 999.9, unless the user has said which codes there are."""
        codes = [
            each for each in np.unique(self.values[np.abs(self.values) > 9.9]).tolist() if f"{abs(each):g}"[0] in "789"
        ]
        codes = [code for code in codes if LIKE_A_CODE.fullmatch(f"{code:.12g}")]
        return np.isin(self.values, [] if "none" in self.table.listed_missing else codes)

    def line(self, axis: Axis, summary: str) -> str:
        """What was read, on one line."""
        known = axis.times[~np.isnan(self.values) | self.below]
        unit = f" in {self.measure.text}" if self.measure.text else ", no unit stated,"
        count = f"{len(known)} point{'s' if len(known) != 1 else ''}"
        last = known.max() if axis.ends is None else axis.ends.max()
        parts = [
            f"{self.column.label}{unit} against {axis.description}{self.selection}",
            f"{count}, {axis.name(known.min())} to {axis.name(last)}",
            summary,
        ]
        unused = ", ".join(self.unused[:8]) + (f" and {len(self.unused) - 8} more" if len(self.unused) > 8 else "")
        return f"{self.table.document.name}: " + "; ".join(parts + ([f"not used: {unused}"] if unused else []))


def _limits(table: Table, others: list[Column], column: Column) -> np.ndarray:
    """From the one column of limits, in the unit of the values."""
    limits = [
        column for column in others if column.cells == "number" and column.words & {"lod", "loq", "mdl", "limit", "bg"}
    ]
    if len(limits) == 1 and not any(column.role is Role.UNIT for column in others):
        own, theirs = limits[0].units, column.units
        factor = own[0].factor_to(theirs[0]) if own and theirs else None if own else 1.0
        return table.values(limits[0].index, "the limit").numbers * (factor or np.nan)
    return np.full(len(table), np.nan)


def read(
    table: Table, quantity: Quantity, wanted: str | None, stated: Stated, axis: Axis | None = None, timed: bool = False
) -> Reading:
    """`wanted` names the column of values. A format with its own clock gives the `axis`. A `timed` series needs one."""
    table, chosen = rows.selected(table)
    given = marks.given_roles(table, ("time", quantity.name, *marks.ROLES))
    for index, role in given.items():
        if role == "time":
            table = replace(table, hints=table.hints.with_time_column(index))
        wanted = str(index + 1) if role == quantity.name else wanted
    passed = [*chosen, *(index for index, role in given.items() if role in marks.ROLES)]
    columns = describer.describe(table)
    column = columns[table.pick(wanted, quantity.column_key)] if wanted else None
    if (
        column
        and column.cells in ("date", "time")
        or (column and column.role is Role.CLOCK and column.index == 0 < len(columns) - 1)
    ):
        cause = f"{quantity.column_key} names {column.label}, which holds the time"
        raise InputError(f"{cause}; expected a column of values", table.at())
    axis = axis or axes.find(table, [column for column in columns if column.index not in passed], timed, column)
    free = [column for column in columns if column.index not in (*passed, *(axis.columns if axis else ()))]
    if column is None:
        unknown = [column for column in free if column.role is Role.UNKNOWN]
        is_alone = len(unknown) == 1 and not any(column.quantity == quantity.name for column in free)
        again = [column for column in unknown if axis and not is_alone and axes.restated_by(table, column, axis)]
        again += [column for column in free if column.words == {"bg"}]  # the German limit of quantification
        again += [
            column for column in unknown if marks.question_of(table, column) or marks.has_only_words(table, column)
        ]
        column = choice.column_of(table, [column for column in free if column not in again], quantity)
    others = [each for each in free if each is not column]

    values = table.values(column.index, f"the {quantity.name}", quantity.largest, quantity.censored)
    present = ~np.isnan(values.numbers) | values.below
    if not present.any():
        raise InputError(
            f"{column.label} has only missing values; expected the {quantity.name}, or {quantity.column_key} to name "
            "another column",
            table.at(),
        )
    failed, below, flags = marks.of(table, columns, column, present, quantity.censored)
    labels = [column for column in others if column.index not in flags]
    rows.require_one_series(table, labels, axis or axes.one_row_a_day(table), present)
    if failed[present].all():
        raise InputError("every value is flagged as failed; set bad_flags = none to use them", table.at())
    found = measure.of(table, columns, column, values, quantity, stated)

    if failed.any():
        table.notices.append(
            f"{table.at(np.argmax(failed))}: {failed.sum()} flagged readings are left out, by "
            f"{' and '.join(map(table.label, flags))} (bad_flags)"
        )
    if doubtful := sorted(column.words & choice.SUSPECT) if not wanted else []:
        table.notices.append(
            f"{table.document.at()}: {column.label} is used, though its name has {quoted(doubtful[0])}"
        )
    unused = [
        column.label
        for column in others
        if column.index not in (*flags, *found.columns) and column.role is not Role.EMPTY
    ]
    selection = "".join(f", where {table.label(index)} is {quoted(text)}" for index, text in chosen.items())
    if table.part:
        selection += f", in {table.part}"
    numbers, below = np.where(failed, np.nan, values.numbers), (values.below | below) & ~failed
    if (below & np.isnan(numbers)).any():
        numbers = np.where(below & np.isnan(numbers), _limits(table, others, column), numbers)
    return Reading(table, column, axis, numbers, below, failed, found, selection, unused)
