"""A survival test from a table in long form, with a row for each group and time."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError, quoted
from ..decoding.describer import Column
from ..decoding.names import folded
from ..decoding.table import Table
from ..series import choice, exposure
from ..sheets import days, doses, melting, toxicity_test
from ..sheets.roles import NOTE, Form, LongTable, Role
from ..sheets.toxicity_test import Keys
from . import groups, survivors
from .groups import Group, Survival

FORM = Form(
    (
        *toxicity_test.MARKS,
        Role("day", r"^(survival|exposure) (time|duration)", True),
        Role("dead", r"dead.* removed|removed.* dead|^dead ?/"),
        Role("removed", r"removed|censored$|withdrawn|sacrificed|taken out|entnommen"),
        Role("count"),
        Role("removed_before"),
        Role("removed_after"),
        toxicity_test.PLAIN_NOTES,
        Role(NOTE, r"\b(ph|temp\w*|oxygen)\b|repro|offspring|neonates|young|mou?lt|^nprec$"),
        Role(
            "introduced",
            r"initial|introduced|exposed|at risk|tested|eingesetzt|anzahl tiere|\bstart\b|^n ?(0|init|tot\w*)?$",
            True,
        ),
        Role("dead", r"dead|death|died|mortalit|\btote?\b|not (alive|surv)|immobil|nicht schwimm"),
        Role("alive", r"surv|alive|\bliv(e|ing)\b|lebend|überleb|\bmobile\b"),
        Role("introduced", r"\b(total|gesamt)\b|^(no |number )?(of )?(animals|organisms|individuals)$", True),
        *toxicity_test.LABELS,
        Role("vessel", r"\bid\b", True),
        Role("treatment", r"\b(treatm(ent)?|group|gruppe|variante?|behandlung)\b", True),
        Role(
            "test",
            r"\b(species|site|station|location|plot|series|run|substance|compound|chemical|analyte|stoff|medium|scenario"
            r"|test item)\b",
            True,
        ),
    ),
    across=("day", "concentration", "vessel"),
    observed=("alive", "dead", "count"),
    unnamed="count",
)
TAKEN_OUT = re.compile(
    r"(?i)\b(removed|escaped|lost|sampled|missing|spilled|sacrificed|accident\w*|entnommen|entkommen)\b"
)


OF_OTHERS = re.compile(r"(?i)dead|water|medium|food|exuviae|\btote")


def _require_one_test(sheet: LongTable) -> None:
    for column in sheet.all("test"):
        if len(names := sheet.table.cells[column.index].distinct()[0]) > 1:
            cause = f"{column.label} has {', '.join(map(quoted, names[:8]))}, so the table holds several tests"
            advice = f"pick one with select = {sheet.heading(column)}:{max(names[:2], key=bool)}"
            raise InputError(f"{cause}; {advice}", sheet.table.at())
    sheet.pass_over(*sheet.all("test"))
    for column in sheet.all("remark"):
        for row in [
            row for row, text in enumerate(sheet.texts(column)) if TAKEN_OUT.search(text) and not OF_OTHERS.search(text)
        ][:1]:
            raise InputError(
                f"{column.label} has {quoted(sheet.texts(column)[row])}, and animals that were taken out are no "
                "deaths. "
                "Leave the group out with select = COLUMN:not NAME, or go on with columns = "
                f"note:{sheet.heading(column)}",
                sheet.table.at(row),
            )


def _concentration(sheet: LongTable) -> Column:
    if len(named := sheet.all("concentration")) > 1:
        chosen = choice.column_of(sheet.table, named, exposure.QUANTITY)
        sheet.pass_over(*(column for column in named if column is not chosen))
    return sheet.one("concentration", ". For groups across the table, name each, as columns = alive 3 ug/L:COLUMN")


def _members(sheet: LongTable, times: np.ndarray, dosed: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """The name and the rows of each group."""
    table = sheet.table
    if "concentration" in sheet.across and "day" not in sheet.across:
        labels = [column for column in sheet.all("vessel", "treatment") if sheet.heading(column)]
        labels = [column for column in labels if "vessel" not in sheet.across] + sheet.all(melting.ORIGIN)
    else:
        labels = [
            column
            for column in sheet.all("vessel", "treatment")
            if sheet.heading(column) or {*sheet.texts(column)} != {"1"}
        ]
        labels = [column for column in labels if len(set(sheet.texts(column))) < len(table) or not np.ptp(times)]
    names = [" ".join(each) for each in zip(*map(sheet.texts, labels), strict=True)] or [""] * len(table)
    for row in [row for row, name in enumerate(names) if labels and not name.strip()][:1]:
        raise InputError(f"{labels[0].label} is empty; expected the name of a group in every row", table.at(row))
    apart = zip(names, *map(sheet.texts, sheet.all("vessel") if sheet.across else ()), strict=True)
    members = _rows_by([tuple(map(folded, each)) for each in apart])

    def holds_several(rows: np.ndarray) -> bool:
        """A jump at the start repeats a name too, but then the later times come once."""
        at_start = dosed[rows][times[rows] == times[rows].min()]
        return len(set(at_start[~np.isnan(at_start)])) > 1 and len(set(times[rows])) <= len(rows) / 1.5

    if not labels or any(map(holds_several, members)):
        for row in np.flatnonzero(np.isnan(dosed))[:1]:
            raise InputError("the concentration is missing; expected it, as it tells the groups apart", table.at(row))
        controls = sheet.texts(sheet.one("concentration"))
        levels = [
            f"{C:g}" if C or text[:1].isdigit() else text for C, text in zip(dosed.tolist(), controls, strict=True)
        ]
        names = [f"{name} at {level}".removeprefix(" at ") for name, level in zip(names, levels, strict=True)]
        members = _rows_by([(folded(name), C) for name, C in zip(names, dosed.tolist(), strict=True)])
    return [(names[rows[0]], rows) for rows in members]


def _rows_by(keys: list[tuple]) -> list[np.ndarray]:
    rows: dict[tuple, list[int]] = {}
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    return list(map(np.array, rows.values()))


def _groups(sheet: LongTable, counted: Column, times: np.ndarray, dosed: np.ndarray) -> Iterator[Group]:
    table, members = sheet.table, _members(sheet, times, dosed)
    ordered = [rows[np.argsort(times[rows], kind="stable")] for _, rows in members]
    alive, sizes = survivors.of(sheet, counted, times, ordered)
    from_start = times.copy()
    removals = survivors.Removals(sheet, alive, ordered, sizes)
    for (name, rows), by_time, size in zip(members, ordered, sizes, strict=True):
        levels = dosed[rows]
        if times[by_time[0]] > 0 and len(set(levels[~np.isnan(levels)])) == 1:  # a constant holds from the start
            from_start[by_time[0]] = 0
        cohorts = removals.cohorts(name, by_time, times, *groups.counts(table, name, rows, times, alive, size))
        for own, counted_on, left in cohorts:
            yield Group(own, counted_on, left, *groups.exposure(table, name, rows, from_start, dosed, counted_on[-1]))


def read(table: Table, unit: str | None, keys: Keys, own_unit: str | None = None) -> Survival:
    """`own_unit` is what the lines around the table say of its concentrations."""
    sheet = doses.without_positive_controls(toxicity_test.in_long_form(table, FORM, keys))
    _require_one_test(sheet)
    counted, column = survivors.column_of(sheet), _concentration(sheet)
    axis = days.of(sheet, keys.start_date, survivors.are_untouched(sheet, counted))
    dosed, stated = doses.of(sheet, column, keys, unit or "ug/L", own_unit)
    doses.require_like_controls(sheet, dosed)
    made = groups.with_names_apart(list(_groups(sheet, counted, axis.times, dosed)))
    toxicity_test.account_for_the_rest(sheet, "removed, failed, or a group such as alive 3 ug/L")
    form = f"{counted.label} and {column.label} against {axis.description}"
    form = "a wide table" if sheet.across == ["concentration"] and sheet.heading(counted) == "count" else form
    if sheet.unused():
        form += f" (not used: {', '.join(sheet.unused())})"
    return Survival(table.document, made, stated, [sheet.table], form, is_long=True)
