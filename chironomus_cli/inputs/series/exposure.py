"""exposure.txt: a table of time and concentration, FOCUS TOXSWA output or US EPA PWC daily output."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...config import limits
from ...config.toxicant import Toxicant
from ...errors import InputError, quoted
from ..decoding import reader, statements, units
from ..decoding.hints import Hints
from ..decoding.table import Table
from ..decoding.text import Document
from . import measure, media, pwc, reading, recurring, toxswa
from .axis import one_row_a_day
from .choice import Quantity
from .clocks import DATES, Axis
from .measure import Stated
from .reading import Reading

QUANTITY = Quantity("concentration", "c", "exposure_column", "exposure_unit", "ug/L", np.inf, censored=True)
SHARE_OF_LIMIT = {"zero": 0.0, "half": 0.5, "limit": 1.0}


@dataclass(frozen=True, eq=False)
class Profile:
    """As the file has it, but in the parameters' unit."""

    table: Table
    times: np.ndarray  # days; if dated, ordinal numbers of the calendar
    values: np.ndarray
    kind: str  # of its clock
    line: str
    is_dated_by_key: bool = False
    states_its_end: bool = False  # else its last value may stand for the rest of its day
    beside: Document | None = None  # a further file that it rests on
    series: str = ""  # which of the file's: its column, or its substance in TOXSWA's

    @property
    def dated(self) -> bool:
        return self.kind == DATES

    @property
    def first(self) -> int:
        return int(self.times[0])

    @property
    def last(self) -> int:
        return int(self.times[-1])


def _unit_of(text: str | None) -> units.Unit | None:
    """The parameters' unit, which may stand among other words."""
    found = [units.parse(text) or next(iter(statements.of(text).of_kind("concentration")), None)] if text else []
    return next((unit for unit in found if unit and unit.powers), None)


def _factors(found: Reading, wanted: str | None) -> np.ndarray:
    """For each row, into the parameters' unit."""
    table, target, factors = found.table, _unit_of(wanted), []
    if not any(found.measure.units):
        name = wanted or "not named"
        table.notices.append(f"{table.document.at()}: states no unit; taken to be in that of the parameters ({name})")
    for unit in found.measure.units:
        if unit and target is None:
            lacking = f"but unit is {quoted(wanted)}; expected a unit such as ug/L"
            cause = lacking if wanted else "so toxicant.txt needs the key unit, to convert it"
            raise InputError(f"the profile is in {unit.text}, {cause}", table.at())
        factors.append(unit.factor_to(target) if unit and target else 1.0)
        if unit and factors[-1] is None:
            raise InputError(
                f"the profile is in {unit.text} and the parameters are in {wanted}; a molar unit and a mass unit "
                "cannot be converted into each other. Set exposure_unit to its unit in theirs, as 0.29 ug/L",
                table.at(),
            )
    return np.array(factors)[found.measure.of_row] * found.measure.scale


def below_limits(table: Table, index: int, values: np.ndarray, below: np.ndarray, rule: str | None) -> np.ndarray:
    """The `values` of a column, with those that lie `below` a limit as the key below_detection counts them."""
    below = below & (values != 0)
    for row in np.flatnonzero(below & (rule is None or rule != "zero" and np.isnan(values)))[:1]:
        options = "zero, half or limit" if rule is None else "zero, as the cell states no limit"
        found = quoted(table.cells[index][row]) if table.cells[index][row] else "this value"
        raise InputError(f"{found} is below a limit; set below_detection to {options}", table.at(row))
    if not (below.any() and rule):
        return values
    table.used.add("below_detection")
    table.notices.append(f"{table.document.at()}: {below.sum()} values below a limit count as {rule} (below_detection)")
    return np.where(below, np.nan_to_num(values) * SHARE_OF_LIMIT[rule], values)


def _values(found: Reading, rule: str | None) -> np.ndarray:
    """In the file's unit, with NaN in the rows that are to be left out."""
    table = found.table
    values = below_limits(table, found.column.index, found.values, found.below, rule)
    absent = np.flatnonzero(np.isnan(values) & ~found.failed)
    for row in absent.tolist():
        text = table.cells[found.column.index][row].lower()
        if text not in table.listed_missing and text in table.missing:
            raise InputError(
                f"the concentration is missing ({found.cell(row)}); expected 0 or more. To join the points around it, "
                f"list {text or 'empty'} in missing_values"
                + (f". If it is below a limit, set columns = below_limit:={text}" if text else ""),
                table.at(row),
            )
    if len(absent):
        table.notices.append(f"{table.at(absent[0])}: {len(absent)} missing concentrations are interpolated")
    for row in np.flatnonzero(values < 0)[:1]:
        cause = f"the concentration is a negative number ({found.cell(row)}); expected 0 or more"
        raise InputError(f"{cause}. If it marks a missing value, list it in missing_values", table.at(row))
    suspects = found.like_codes() & (values > 99)
    if suspects.any() and not np.isnan(rest := values[~suspects]).all():
        found.refuse_codes(suspects & ((values > 900) | (np.nanmax(rest) > 0)), values, 0, 10 * np.nanmax(rest))
    return values


def _points(found: Reading, axis: Axis, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rising times, and their values."""
    table, rows = found.table, np.flatnonzero(~np.isnan(values))
    rows = rows[::-1] if len(rows) > 2 and (np.diff(axis.times[rows]) < 0).all() else rows  # the newest may be first
    times, merges = axis.times[rows], table.hints.duplicate_times in ("mean", "first", "last")
    if axis.ends is None and merges and ((np.diff(times) < 0).any() or not recurring.are_jumps(times, values[rows])):
        seconds, values = recurring.one_value_a_time(table, axis, values, "")
        return seconds / 86400, values
    for position in np.flatnonzero(np.diff(times) < 0)[:1]:
        pair = (quoted(" ".join(table.cells[n][rows[position + k]] for n in axis.columns)) for k in (1, 0))
        raise InputError(
            f"time runs backwards: found {' after '.join(pair)}; expected rising times. select picks one of several "
            "series, duplicate_times = mean sorts the rows, and exposure_steps = yes reads the Delphi program's days",
            table.at(rows[position + 1]),
        )
    if axis.ends is not None:
        starts, ends = (each[rows] for each in recurring.periods(table, axis))
        if (starts[1:] > ends[:-1] + 1e-6).any():
            table.notices.append(f"{table.document.at()}: between its periods the concentration is interpolated")
        return np.maximum.accumulate(np.column_stack([starts, ends]).ravel()), np.repeat(values[rows], 2)
    if table.hints.duplicate_times != "jump" and not recurring.are_jumps(times, values[rows]):
        raise InputError(
            f"times keep recurring, as if the table held several series. {recurring.SETTLE}, or to jump if they are "
            "the jumps of one profile; select picks rows",
            table.at(rows[np.argmax(np.diff(times) == 0) + 1]),
        )
    return times, values[rows]


def read(document: Document, hints: Hints, toxicant: Toxicant) -> Profile:
    media.require_its_unit(toxicant, document)
    if toxswa.recognises(document):
        table, substance, others, beside = toxswa.extract(document, hints, toxicant)
        return replace(of_table(table, None, toxicant, "2", others), beside=beside, series=substance)
    table = reader.read(document, hints, paired=True)
    return of_table(table, pwc.axis(table), toxicant, toxicant.exposure_column or media.column_for(table, toxicant))


def of_table(
    table: Table, axis: Axis | None, toxicant: Toxicant, column: str | None, other_media: Sequence[str] = ()
) -> Profile:
    """Without an `axis`, the table's own clock is found. `other_media` are those that the file has beside it."""
    document = table.document
    if (stated := measure.key_unit(toxicant.exposure_unit)) is None:
        raise InputError(
            f"exposure_unit is {quoted(toxicant.exposure_unit)}; expected a unit such as ug/L", document.at()
        )
    if toxicant.unit and not _unit_of(toxicant.unit):  # a unit of the user's own needs no conversion where it stands
        own = re.compile(rf"[(\[]{re.escape(toxicant.unit)}[)\]]")
        table = replace(table, heading=[own.sub("", heading) for heading in table.heading])
    if (
        stated[0]
        and stated[0].kind != "concentration"
        and not stated[0].factor_to(_unit_of(toxicant.unit) or stated[0])
    ):
        raise InputError(f"exposure_unit is {stated[0].text}; expected a concentration", document.at())
    found = reading.read(table, QUANTITY, column, Stated(*stated, _unit_of(toxicant.unit)), axis, timed=True)
    table = found.table
    if found.axis is None and len(table) > 1 and "time_column" not in table.used:
        cause = f"found {quoted(' '.join(table.row(0)))}; expected two columns: time and concentration"
        raise InputError(f"{cause}. time_column names the time", table.at(0))
    axis = found.axis or one_row_a_day(table, 0)
    media.require_match(table, found.column, toxicant)
    factors = _factors(found, toxicant.unit)
    converted = _values(found, toxicant.below_detection) * factors
    for row in np.flatnonzero(converted > 1e15)[:1]:
        raise InputError(f"the concentration is too large ({found.cell(row)}); expected 0 or more", table.at(row))
    times, values = _points(found, axis, converted)
    if times[0] < 0 or times[-1] - times[0] > 4 * limits.DAYS or (len(times) > 1 and times[-1] == times[0]):
        cause = f"the times run from {times[0]:g} to {times[-1]:g}; expected a span of days from 0 on"
        raise InputError(f"{cause} (time_column, time_unit)", table.at(0))
    peak = int(np.argmax(values))
    summary = f"peak {values[peak]:.4g} {toxicant.unit or ''}".rstrip() + f" on {axis.name(times[peak])}"
    others = [*other_media, *media.others(table, found.column, factors[0], toxicant.unit or "")]
    if others or toxicant.medium:
        summary += f", in the {media.in_words(media.of_column(table, found.column) or toxicant.medium)}"
        summary += f"; the file also has the {' and the '.join(others)}" if others else ""
    return Profile(table, times, values, axis.kind, found.line(axis, summary), series=str(found.column.index + 1))
