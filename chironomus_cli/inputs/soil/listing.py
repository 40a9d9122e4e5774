"""A soil table as the file has it: the days that it lists, and on each the same layers."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...config import soil
from ...config.declare import KeyValues
from ...errors import InputError, quoted
from ...wording import number
from ..decoding import assignments, describer, reader
from ..decoding.describer import CLOCK_WORDS, Column
from ..decoding.hints import Hints
from ..decoding.names import folded
from ..decoding.table import Table
from ..decoding.text import Document
from ..series import axis as axes
from ..series import exposure, marks, rows
from ..series.clocks import DATES, DAYS, Axis
from ..sheets import headings, long_form
from ..sheets.roles import NOTE, LongTable
from . import columns, depths, networks, sensors
from .columns import KINDS, Values
from .depths import Depths
from .sensors import Gap

KEYS = ("soil_columns", "soil_units", "vg_residual", "vg_saturated", "bulk_density", "below_detection", "max_gap_days")


@dataclass(frozen=True, eq=False)
class Listing:
    table: Table
    days: np.ndarray  # their numbers or, if dated, their ordinals
    kind: str  # of its clock
    tops: np.ndarray
    values: dict[str, np.ndarray]  # as [listed day, layer]
    gaps: list[Gap]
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


def wanted(needs: soil.Needs, keys: KeyValues) -> list[str]:
    """The columns that no key replaces. Moisture may stand in for suction."""
    names = [name for name in (*needs.columns, *needs.optional, "concentration") if getattr(keys, name) is None]
    return names + (["moisture"] if "suction" in names and keys.moisture is None else [])


def _by_name(key: str, text: str | None) -> list[assignments.Assignment]:
    """What soil_columns or soil_units says."""
    found = assignments.parsed(key, (text or "").split(";"))
    for assignment in (each for each in found if folded(each.role) not in (*KINDS, "depth")):
        raise InputError(
            f"{key} has {quoted(assignment.role)}; expected NAME:VALUE, with a name among {', '.join(KINDS)}"
        )
    return [each._replace(role=folded(each.role).replace("depth", "top_cm")) for each in found]


def _chosen(sheet: LongTable, needs: soil.Needs, keys: KeyValues) -> dict[str, Column]:
    """The column of each quantity that is read."""
    sheet.pass_over(*(column for column in sheet.all(*KINDS) if column.role is describer.Role.UNIT))
    sheet.pass_over(*sheet.all("moisture") if sheet.all("suction") else [])
    chosen: dict[str, Column] = {}
    for name in dict.fromkeys(wanted(needs, keys)):
        sheet.prefer(name, lambda column: folded(sheet.heading(column)) in KINDS)
        sheet.prefer(name, lambda column: re.search("(?i)soil|boden|^ts", sheet.heading(column)))
        if len(sheet.all(name)) > 1:
            raise InputError(
                f"several columns could be {name} ({', '.join(column.label for column in sheet.all(name)[:12])}); "
                "name one "
                f"with columns = {name}:COLUMN, or each with its depth, as {name} 5 cm:COLUMN",
                sheet.table.at(),
            )
        if column := sheet.optional(name):
            chosen[name] = column
    for name in needs.columns:
        has_moisture = name == "suction" and (keys.moisture is not None or "moisture" in chosen)
        if getattr(keys, name) is None and name not in chosen and not has_moisture:
            name = "moisture" if name == "suction" else name
            cause = f"found no column {name}" + (" or suction" if name == "moisture" else "")
            raise InputError(f"{cause}; name it with columns = {name}:COLUMN, or set the key {name}", sheet.table.at())
    return chosen


def _axis(sheet: LongTable, at_depth: np.ndarray) -> Axis:
    table, free = sheet.table, sheet.all(None, "day", "site")
    if any(column.cells == "date" for column in free):  # beside dates, a column such as H or W_S holds no hours
        free = [
            column
            for column in free
            if column.cells != "number" or not column.words - CLOCK_WORDS or sheet.roles[column.index]
        ]
    if "day" in sheet.given:
        table = replace(table, hints=table.hints.with_time_column(sheet.one("day").index))
    axis = axes.find(
        table,
        free + (sheet.all(*KINDS)[:1] if not any(table.heading[column.index] for column in free) else []),
        False,
        None,
    )
    if axis is None and len(np.unique(at_depth)) < len(table):
        raise InputError("found no column of days or dates; name it with columns = day:COLUMN", table.at())
    axis = axis or Axis(np.ones(len(table)), DAYS, (), "no clock")
    labels = [column for column in free if column.index not in axis.columns and column.role is describer.Role.LABEL]
    if len(np.unique(axis.times[at_depth == at_depth[0]])) < np.count_nonzero(at_depth == at_depth[0]):
        rows.require_one_series(table, labels, axis, at_depth == at_depth[0])
    return axis


def _readings(sheet: LongTable, name: str, column: Column, unit: str | None, keys: KeyValues) -> Values:
    table = sheet.table
    beside = [
        column for column in sheet.columns if sheet.roles[column.index] not in ("top_cm", "day", "site", "selected")
    ]
    texts, codes = table.cells[column.index].distinct()
    is_written = np.array([text.lower() not in table.missing for text in texts])[codes]
    marked = marks.of(table, beside, column, is_written, censored=name == "concentration")
    for index in marked.columns:
        sheet.roles[index] = "remark"
    if marked.failed.any():
        text = f"{marked.failed.sum()} flagged readings of {name} are left out (bad_flags)"
        table.notices.append(f"{table.at(np.argmax(marked.failed))}: {text}")
    read = columns.values(table, column, name, unit, marked.failed)
    if name == "concentration":
        below = (read.below | marked.below) & ~marked.failed
        read = read._replace(
            numbers=exposure.below_limits(table, column.index, read.numbers, below, keys.below_detection)
        )
    if name in ("concentration", "litter"):  # what is missing here cannot be told from its neighbours
        means_nothing = {"", "-"} if name == "litter" or sheet.across else set()
        is_open = np.array([text.lower() not in {*means_nothing, *table.listed_missing} for text in texts])[codes]
        for row in np.flatnonzero(np.isnan(read.numbers) & is_open & ~marked.failed)[:1]:
            text = texts[codes[row]]
            fate = "count it as 0" if name == "litter" else "interpolate it"
            cause = f"{name} is missing ({quoted(text)}); to {fate}, list {text or 'empty'} in missing_values"
            raise InputError(cause, table.at(row))
    if name != "litter" and np.isnan(read.numbers).all():
        raise InputError(
            f"{column.label} has only missing values; name another with columns, or set the key {name}", table.at()
        )
    return read


def _litter(sheet: LongTable, litter: np.ndarray, at_depth: np.ndarray) -> np.ndarray:
    is_below = at_depth > at_depth.min()
    for row in np.flatnonzero((litter > 0) & is_below & (not sheet.across))[:1]:
        cause = f"litter is {litter[row]:g} at {at_depth[row]:g} cm; expected it in the top row only, and 0 below"
        raise InputError(cause, sheet.table.at(row))
    return np.where(is_below, np.nan, np.nan_to_num(litter))


def _by_volume(sheet: LongTable, column: Column, read: dict[str, Values], keys: KeyValues) -> np.ndarray:
    """The moisture, within the soil's curve."""
    table, wet = sheet.table, read["moisture"].numbers
    about = [line for line in describer.general_notes(table) if re.search(KINDS["moisture"].pattern, line.lower())]
    said = " ".join(
        [sheet.heading(column), read["moisture"].unit, *re.findall("(?i)gravim|by weight", " ".join(about))]
    )
    said = said.replace("_", " ")
    if columns.BY_WEIGHT.search(said) and not re.search("(?i)vol|m3|m³", sheet.heading(column) + read["moisture"].unit):
        density = read["bulk_density"].numbers if "bulk_density" in read else keys.bulk_density
        if density is None or re.search(r"(?i)\b(fresh|wet|fw)\b", said):
            cause = f"{column.label} is by weight; expected moisture by volume, or by dry weight with bulk_density"
            raise InputError(cause, table.at())
        table.notices.append(f"{table.at()}: {column.label} is by dry weight; times the bulk density it is by volume")
        wet = np.round(wet * density, 10)
    return wet


def _require_within_curve(table: Table, wet: np.ndarray, rows_of: np.ndarray, keys: KeyValues) -> None:
    """`wet` has the daily means, and `rows_of` the readings."""
    for value in [each for each in (wet.min(), wet.max()) if not keys.vg_residual < each <= keys.vg_saturated][:1]:
        cause = f"{soil.outside_curve(value, keys)}. The table has {wet.min():g} to {wet.max():g}%"
        raise InputError(cause, table.at(np.nanargmin(np.abs(rows_of - value))))


def _within_site(table: Table, placed: Depths, every: np.ndarray, needs: soil.Needs) -> np.ndarray:
    """Those of the depths whose layers the model has."""
    if len(every) > 1 and not needs.depth:
        table.notices.append(f"{table.document.at()}: only the top layer is used, as these worms live on the surface")
    kept = every[placed.tops(every) < needs.depth] if needs.depth else every[:1]
    if needs.depth and len(kept) < len(every):
        beyond = every[len(kept)]
        if len(kept) == 1 or not placed.unit:
            cause = f"top_cm is {beyond:g}, below the site; expected less than size_y_cm, which is {needs.depth:g}"
            advice = "For another unit set soil_units = top_cm:UNIT; select = COLUMN:not DEPTH leaves it out"
            raise InputError(f"{cause}. {advice}", table.at(np.argmax(placed.of_row == beyond)))
        table.notices.append(
            f"{table.document.at()}: the depths from {beyond:g} cm on lie below the site, and are not used"
        )
    return kept


def _described(days: np.ndarray, axis: Axis, tops: np.ndarray, values: dict[str, np.ndarray]) -> list[str]:
    """The profile, a line for each layer."""

    def span(each: np.ndarray) -> str:
        return " to ".join(dict.fromkeys(number(float(end)) for end in (each.min(), each.max())))

    lines = [f"{len(days)} listed day{'s' if len(days) > 1 else ''}, {axis.name(days[0])} to {axis.name(days[-1])}"]
    for n, top in enumerate(tops[:50]):
        parts = [f"{name} {span(value[:, n])} {KINDS[name].unit}" for name, value in values.items() if name != "litter"]
        if parts:
            lines.append(f"from {top:g} cm: {', '.join(parts)}")
    return lines + [f"litter: {value[:, 0].sum():g} g/m2 in all" for name, value in values.items() if name == "litter"]


def _in_long_form(document: Document, hints: Hints, needs: soil.Needs, keys: KeyValues) -> LongTable:
    form = columns.form(wanted(needs, keys))

    def merged_heading(top: reader.Rows) -> headings.Layout | None:
        layout = headings.layout_of(top, form, hints)
        return layout if layout and len(layout.rows) > 1 and "" in layout.rows[0][1 : len(layout.rows[1])] else None

    table = networks.named(reader.read_with(document, hints, merged_heading, paired=True))
    return long_form.of(columns.by_parameter(table, form), form, _by_name("soil_columns", keys.soil_columns))


def _line(sheet: LongTable, used: dict[str, tuple[Column, str]], axis: Axis, days: np.ndarray, layers: int) -> str:
    """`used` has each column with its unit."""
    table = sheet.table
    for column in (
        column for column in sheet.all(None) if column.index not in axis.columns and column.cells == "number"
    ):
        if (
            column.role in (describer.Role.UNKNOWN, describer.Role.QUANTITY)
            and not sheet.dropped
            and len(table.heading) < 20
        ):
            table.notices.append(f"{table.document.at()}: {column.label} is not understood, and not used (columns)")
    names = [
        column.label
        + (f" as {name}" if not re.match(name, column.label.strip("'")) else "")
        + (f" in {unit}" if unit else "")
        for name, (column, unit) in used.items()
    ]
    unused = [column.label for column in sheet.all(None, NOTE) if column.index not in axis.columns] + sheet.dropped
    line = f"{table.document.name}: {', '.join(names)} against {axis.description}; "
    line += f"{axis.name(days[0])} to {axis.name(days[-1])}, {layers} layer{'s' if layers > 1 else ''}"
    return line + (f"; not used: {', '.join(unused[:12])}" if unused else "")


def read(document: Document, hints: Hints, needs: soil.Needs, keys: KeyValues) -> Listing:
    sheet = _in_long_form(document, hints, needs, keys)
    table = sheet.table
    stated = {assignment.role: assignment.column for assignment in _by_name("soil_units", keys.soil_units)}
    depth, chosen = depths.column_of(sheet), _chosen(sheet, needs, keys)
    placed = depths.of(sheet, depth, stated.get("top_cm"))
    read = {name: _readings(sheet, name, column, stated.get(name), keys) for name, column in chosen.items()}
    axis, readings = _axis(sheet, placed.of_row), {name: values.numbers for name, values in read.items()}
    if "litter" in read:
        readings["litter"] = _litter(sheet, readings["litter"], placed.of_row)
    if "moisture" in read and needs.depth:
        readings["moisture"] = _by_volume(sheet, chosen["moisture"], read, keys)
    states = [numbers for name, numbers in readings.items() if name != "litter"]
    every = np.unique(placed.of_row[~np.isnan(states).all(axis=0)]) if states else np.zeros(1)
    kept, days = _within_site(table, placed, every, needs), sensors.listed_days(table, axis, states)

    values, gaps = {}, list[Gap]()
    for name, numbers in readings.items():
        deepest = max(kept[-1], placed.of_row[~np.isnan(numbers)].min())
        within = np.where(placed.of_row <= deepest, numbers, np.nan)
        own, by_depth, own_gaps = sensors.on_days(table, axis, days, placed.of_row, name, within)
        values[name], gaps = by_depth[:, placed.nearest(own, kept)], gaps + own_gaps
        if name != "litter" and (lacking := np.setdiff1d(kept, own)).size:
            listed = ", ".join(f"{each:g}" for each in lacking)
            table.notices.append(f"{document.at()}: has no {name} at {listed} cm; that of the nearest depth is used")
    if "moisture" in values and needs.depth:
        _require_within_curve(table, values["moisture"], readings["moisture"], keys)
    if kept[0] > 0 and needs.depth:
        rule = (
            "the top layer is extended to the surface"
            if placed.are_tops
            else "each sensor stands for the soil nearest to it"
        )
        table.notices.append(f"{document.at()}: the depths begin at {kept[0]:g} cm; {rule}")
    if sensors.is_daily(days) and (longest := int(np.diff(days).max()) - 1) > keys.max_gap_days:
        day = days[np.argmax(np.diff(days))]
        table.notices.append(f"{document.at()}: has a gap of {longest} days, through which {axis.name(day)} holds")
    used = {"top_cm": (depth, placed.unit)} if depth else {}
    used |= {name: (chosen[name], values.unit) for name, values in read.items()}
    description = [table.layout, *_described(days, axis, placed.tops(kept), values)]
    line = _line(sheet, used, axis, days, len(kept))
    return Listing(table, days, axis.kind, placed.tops(kept), values, gaps, line, description)
