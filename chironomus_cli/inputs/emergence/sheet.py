"""From the rows of a laboratory's sheet to its vessels."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ..decoding import assignments, numbers, reader
from ..decoding.describer import Column
from ..decoding.hints import Hints
from ..decoding.names import folded
from ..decoding.table import Table
from ..decoding.text import Document
from ..sheets import counts, days, doses, headings, toxicity_test
from ..sheets.roles import LongTable
from ..sheets.toxicity_test import Keys
from . import columns
from .columns import FORM, SEXES

CONDITIONS, BREEDING = ("oxygen", "pH", "temperature"), ("caged", "ropes", "fertile")
RISING_STEPS = 8  # so many steps without a fall are unlikely in daily counts


class Vessel(NamedTuple):
    treatment: str
    concentration: float | None
    name: str
    introduced: int
    days: np.ndarray  # of the inspections
    found: np.ndarray  # [inspection, males or females or of unknown sex]
    generation: str = ""
    outlier: str = ""  # `all`, or `development` if it is marked for that alone
    further: dict[str, np.ndarray] = {}  # by inspection: the conditions, and what was bred


class Sheet(NamedTuple):
    vessels: list[Vessel]
    unit: str | None
    table: Table
    line: str


def recognises(document: Document, hints: Hints) -> bool:
    """Whether this is such a sheet, and not a table of the model's own variables."""
    rows = reader.rows_of(document, hints, False)[2]
    layout = headings.layout_of(rows, FORM, hints)
    names = [*(layout.heading if layout else ()), *(assignment.role for assignment in assignments.of(hints))]
    if any(re.match(r"(?i)emerged_\w*pct", name) for name in names):
        return False
    roles = {FORM.role_of(name) for name in names}
    has_size = "introduced" in roles or any(counts.STATED_SIZE.search(" ".join(row)) for _, row in rows[:20])
    has_days_across = sum(bool(re.search("[0-9]", name)) for name in names) > 2 and "vessel" in roles
    has_counts = not roles.isdisjoint(("males", "emerged", "not_emerged"))
    return (
        (has_size and has_counts) or has_days_across or "sex" in roles or {"males", "females"} <= {*map(folded, names)}
    )


def _treatments(sheet: LongTable, times: np.ndarray, dosed: np.ndarray | None) -> list[str]:
    """Each row's treatment. Where vessels recur with other numbers of larvae, that number is part of it."""

    def texts(*roles: str) -> list[tuple[str, ...]]:
        own = [sheet.texts(column) for role in roles for column in sheet.all(role)]
        return list(zip(*own, strict=True)) if own else [()] * len(times)

    parts = texts("treatment")
    if dosed is None:
        for column in (column for column in sheet.all("treatment") if "" in sheet.texts(column)):
            place = sheet.table.at(sheet.texts(column).index(""))
            raise InputError(f"{column.label} is empty; expected the treatment in every row", place)
        keys = list(zip(parts, texts("generation", "vessel", "sex"), times.tolist(), strict=True))
        if len(set(zip(keys, texts("introduced"), strict=True))) > 1.5 * len(set(keys)):
            parts = texts("treatment", "introduced")
        return [", ".join(part) or "all" for part in parts]
    levels = zip(texts("concentration"), dosed.tolist(), strict=True)
    named = [f"{dose:g}" if numbers.split(text, any_unit=True) else text for (text,), dose in levels]
    if not sheet.heading(sheet.one("concentration")):  # it was taken from the names
        return [", ".join(part) for part in parts]
    varying = [n for n, column in enumerate(zip(*parts, strict=True)) if len(set(map(folded, set(column)))) > 1]
    return [
        ", ".join(filter(None, [*(part[n] for n in varying), name])) for part, name in zip(parts, named, strict=True)
    ]


def _concentrations(sheet: LongTable, keys: Keys) -> tuple[np.ndarray | None, str | None]:
    if (column := sheet.optional("concentration")) is None:
        return None, None
    dosed, unit = doses.of(sheet, column, keys, "mg/kg")
    for row in np.flatnonzero(~(dosed >= 0))[:1]:
        cause = f"the concentration is {quoted(sheet.texts(column)[row])}; expected 0 or more in every row"
        raise InputError(cause, sheet.table.at(row))
    doses.require_like_controls(sheet, dosed)
    return dosed, unit


def _with_vessels(sheet: LongTable) -> LongTable:
    """Without the rows that name no vessel."""
    sheet.prefer("vessel", lambda column: not re.search("(?i)chamber|tank|container", sheet.heading(column)))
    table, column = sheet.table, sheet.one("vessel", ", or vessel:=1 if each treatment has one")
    has_vessel = np.array([text.lower() not in table.missing for text in sheet.texts(column)])
    if not has_vessel.any():
        raise InputError(f"{column.label} is empty; expected the vessel in every row", table.at())
    if not has_vessel.all():
        lines = np.unique(table.lines[~has_vessel])
        listed = ", ".join(map(str, lines[:10])) + (" and more" if len(lines) > 10 else "")
        table.notices.append(f"{table.document.at()}: rows without a vessel are left out, on the lines {listed}")
    return sheet.only(has_vessel)


def _new_midges(sheet: LongTable, role: str, column: Column, series: list[np.ndarray], sizes: list[int]) -> np.ndarray:
    """For each row, those that emerged since the last. `series` are the rows of each vessel and sex, by rising day."""
    whole, size = counts.whole_of(sheet, column), np.zeros(len(sheet.table))
    for rows, introduced in zip(series, sizes, strict=True):
        size[rows] = introduced
    if whole is None and not counts.stated(sheet) & {"animals"} and counts.PERCENT.search(counts.title(sheet)):
        whole = 100.0 if (columns.numbers(sheet, column, are_shares=True) > 1.2 * size + 1).any() else None
    values = columns.numbers(sheet, column, are_shares=bool(whole))
    values = counts.as_animals(sheet, column, values / whole, size) if whole else values
    values = size - values if role == "not_emerged" else values
    written = [rows[~np.isnan(values[rows])] for rows in series]
    if role == "not_emerged" or counts.are_cumulative(sheet, column, [values[n] for n in written], sizes, RISING_STEPS):
        for rows in written:
            values[rows] = np.diff(values[rows], prepend=0)
        for row in np.flatnonzero(values < 0)[:1]:
            cause = "a cumulative count falls; expected it only to rise, or columns = counts:=daily"
            raise InputError(cause if role != "not_emerged" else f"{column.label} rises", sheet.table.at(row))
    return np.nan_to_num(values)


def _require_one_row_a_day(
    table: Table, rows: np.ndarray, times: np.ndarray, midges: np.ndarray, sexes: np.ndarray
) -> None:
    """Only rows of different sexes, or with nothing emerged, may share a day."""
    for first, row in zip(rows, rows[1:], strict=False):
        if (times[row], sexes[row]) == (times[first], sexes[first]) and (midges[row].any() or midges[first].any()):
            cause = f"day {times[row]:g} of this vessel is on line {table.lines[min(first, row)]} already"
            advice = "columns = treatment:COLUMN names what tells them apart"
            raise InputError(f"{cause}; expected one row for each vessel and day. {advice}", table.at(max(first, row)))
    for row in rows[(times[rows] == 0) & midges[rows].any(axis=1)]:
        raise InputError("midges emerged on day 0; expected days since the start", table.at(row))


def _outlier(marks: set[str]) -> str:
    if not any(marks):
        return ""
    return "development" if all(re.search("development|entwicklung", mark) for mark in marks if mark) else "all"


def _further(sheet: LongTable) -> dict[str, np.ndarray]:
    present = {role: column for role in (*CONDITIONS, *BREEDING) if (column := sheet.optional(role))}
    if "oxygen" in present and not any(unit.kind == "share" for unit in present["oxygen"].units):
        del present["oxygen"]  # only a share of saturation can be judged
    return {
        role: sheet.table.values(column.index, role).numbers
        if role in CONDITIONS
        else np.nan_to_num(columns.numbers(sheet, column))
        for role, column in present.items()
    }


def _doubts(sheet: LongTable, vessels: list[Vessel], midges: np.ndarray, repeats: np.ndarray) -> list[str]:
    table, place, usual = sheet.table, sheet.table.document.at(), np.median([len(vessel.days) for vessel in vessels])
    notices = [
        f"{place}: the vessel {quoted(vessel.name)} of {quoted(vessel.treatment)} has only {len(vessel.days)} "
        "rows; check "
        "that no name is mistyped"
        for vessel in vessels
        if 4 * len(vessel.days) < usual
    ][:3]
    if len(repeats):
        notices.append(
            f"{table.at(repeats.min())}: {len(repeats)} rows repeat a day with nothing emerged, and count once"
        )
    sexes, sums = sheet.all("males"), sheet.all("emerged")[:1]
    if sexes and sums and not any(counts.SO_FAR.search(sheet.heading(column)) for column in sexes + sums):
        written = np.nansum([table.values(column.index, "the count").numbers for column in sheet.all(*SEXES)], axis=0)
        for row in np.flatnonzero(table.values(sums[0].index, "the sum").numbers > written)[:1]:
            notices.append(f"{table.at(row)}: {sums[0].label} is more than the sexes add up to; it is not used")
    if midges.any(axis=1).all() and any(len(set(np.diff(vessel.days))) > 1 for vessel in vessels):
        notices.append(f"{place}: days without emergence seem left out; a gap counts as one interval")
    return notices


def _members(sheet: LongTable, treatments: list[str], times: np.ndarray, sexes: np.ndarray) -> list[np.ndarray]:
    """The rows of each vessel, by rising day."""
    labels = [treatments, *map(sheet.texts, sheet.all("generation", "vessel"))]
    members: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*labels, strict=True)):
        members.setdefault(tuple(map(folded, key)), []).append(row)
    return [rows[np.lexsort((sexes[rows], times[rows]))] for rows in map(np.array, members.values())]


def read(document: Document, hints: Hints, keys: Keys) -> Sheet:
    sheet = toxicity_test.in_long_form(headings.read(document, hints, FORM), FORM, keys)
    sheet = _with_vessels(doses.without_positive_controls(sheet))
    table, counted, axis = sheet.table, columns.counted(sheet), days.of(sheet, keys.start_date)
    dosed, unit = _concentrations(sheet, keys)
    marks, failed = toxicity_test.outliers(sheet), toxicity_test.failed_rows(sheet, next(iter(counted.values())))
    toxicity_test.account_for_the_rest(sheet, "treatment, outlier, failed or unsexed")

    sex = sheet.optional("sex")
    sexes = columns.sexes(sheet, sex) if sex else np.full(len(table), SEXES.index("unsexed"))
    treatments = _treatments(sheet, axis.times, dosed)
    members = _members(sheet, treatments, axis.times, sexes)
    if not (sizes := counts.introduced(sheet, members)):
        cause = "found no column introduced; name it with columns = introduced:COLUMN"
        raise InputError(f"{cause}, or give the larvae in each vessel, as introduced:=20", table.at())
    series = [
        (rows[sexes[rows] == n], size) for rows, size in zip(members, sizes, strict=True) for n in set(sexes[rows])
    ]
    midges = np.zeros((len(table), len(SEXES)))
    for role, column in counted.items():
        new = _new_midges(sheet, role, column, [rows for rows, _ in series], [size for _, size in series])
        midges[np.arange(len(table)), SEXES.index(role) if role in SEXES else sexes] += new

    vessels, names, further, generation = [], dict[str, str](), _further(sheet), sheet.optional("generation")
    for rows, size in zip(members, sizes, strict=True):
        if sheet.constant("emerged") != "1" or "emerged" not in sheet.given:  # else each midge has a row
            _require_one_row_a_day(table, rows, axis.times, midges, sexes)
        firsts, first = np.flatnonzero(np.diff(axis.times[rows], prepend=-1) > 0), rows.min()
        name = " ".join(table.cells[column.index][first] for column in sheet.all("vessel"))
        if failed[rows].any():
            text = f"the vessel {quoted(name)} of {quoted(treatments[first])} is marked as failed, and left out"
            table.notices.append(f"{table.at(rows[failed[rows]][0])}: {text} (bad_flags)")
            continue
        vessels.append(
            Vessel(
                names.setdefault(folded(treatments[first]), treatments[first]),
                None if dosed is None else float(dosed[first]),
                name,
                size,
                axis.times[rows[firsts]],
                np.add.reduceat(midges[rows], firsts),
                table.cells[generation.index][first] if generation else "",
                _outlier({marks[row] for row in rows}),
                {role: values[rows[firsts]] for role, values in further.items()},
            )
        )
    if not vessels:
        raise InputError("every vessel is marked as failed; set bad_flags = none to use them", table.at())
    repeats = np.concatenate([rows[1:][np.diff(axis.times[rows]) == 0] for rows, _ in series])
    table.notices += _doubts(sheet, vessels, midges, repeats)
    line = (
        f"{document.name}: {' and '.join(column.label for column in counted.values())} against {axis.description}; "
        f"{len(vessels)} vessels in {len(names)} treatments, {sum(vessel.found.sum() for vessel in vessels):.0f} "
        "emerged "
        f"of {sum(vessel.introduced for vessel in vessels)}"
    )
    return Sheet(vessels, unit, table, line + (f"; not used: {', '.join(sheet.unused())}" if sheet.unused() else ""))
