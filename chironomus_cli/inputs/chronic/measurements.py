"""Lengths, dry weights, eggs and ages at emergence, by animal or as means; and survivors of separate vessels."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError, quoted
from ..decoding.describer import Column
from ..decoding.hints import Hints
from ..decoding.names import folded
from ..decoding.text import Document
from ..sheets import counts, days, doses, headings, toxicity_test
from ..sheets.roles import NOTE, Form, LongTable, Role
from ..sheets.toxicity_test import Keys
from .series import Kind, Series, Test, at_level

QUANTITIES = ("age_at_emergence", "length", "dry_weight", "weight", "eggs")
FORM = Form(
    (
        *toxicity_test.MARKS,
        Role(NOTE, r"\b(sd|se|sem|std|stdev|cv|min|max|ph|oxygen|sex|operator|ropes?|masses|dead|aborted)\b"),
        Role("temperature", r"\btemp", True),
        Role("age_at_emergence", r"\b(age|time) (at|to|of) emergence|development time|entwicklungszeit"),
        Role("length", r"length|länge|(?<!clutch )(?<!brood )\bsize\b"),
        Role("dry_weight", r"\bdry\b|\b(af)?dw\b|trocken"),
        Role("weight", r"weight|mass\b|gewicht"),
        Role(
            "eggs", r"offspring|young|neonates|juveniles|repro|\beggs\b|clutch|brood size|fecundity|nachkommen|\beier\b"
        ),
        Role("alive", r"surv|alive|\bliving\b|lebend|überleb"),
        Role("introduced", r"introduced|initial|eingesetzt", True),
        Role("animals", r"^n$|^(no |number )?(of )?(animals|larvae|individuals)( measured| weighed)?$"),
        Role("endpoint", r"^(endpoint|variable|parameter|trait)$", True),
        Role("value", r"^(mean|value|average|mittelwert|wert)$"),
        Role("vessel", r"^(animal|individual|mother|female|parent|id)( id| no| nr)?$", True),
        *toxicity_test.LABELS,
        Role("treatment", r"\b(treatm(ent)?|group|gruppe|variante?|behandlung)\b", True),
    ),
    across=("day", "concentration", "vessel"),
    observed=(*QUANTITIES, "alive", "value"),
    unnamed="value",
)
UNITS = {  # the factor to the unit of the kind
    "length": {"mm": 1.0, "cm": 10.0, "um": 1e-3},
    "dry_weight": {"mg": 1.0, "ug": 1e-3, "g": 1e3},
}
RISING_STEPS = 8  # so many steps without a fall are unlikely in the young since the last count


def _scale(sheet: LongTable, quantity: str, name: str) -> float:
    words = set(re.findall(r"[a-z]+", re.sub("[µμ]", "u", name.lower())))
    if quantity == "weight":
        advice = f"expected a dry weight. If it is one, set columns = dry_weight:{name}; if not, note:{name}"
        raise InputError(f"{quoted(name)} may be a wet weight; {advice}", sheet.table.at())
    if quantity in UNITS and words & {"total", "sum", "vessel", "beaker", "replicate", "pooled"}:
        raise InputError(f"{quoted(name)} may be a sum; expected that of one animal, or a mean", sheet.table.at())
    if quantity == "age_at_emergence":
        return 1 / 24 if words & {"h", "hours"} else 1.0
    if quantity not in UNITS:
        return 1.0
    if len(stated := words & UNITS[quantity].keys()) != 1:
        expected = f"expected one of {', '.join(UNITS[quantity])} in its heading"
        raise InputError(f"{quoted(name)} states no unit; {expected}", sheet.table.at())
    return UNITS[quantity][stated.pop()]


def _quantities(sheet: LongTable) -> Iterator[tuple[str, Column, np.ndarray]]:
    """Each with its column, and with its values in the unit of its kind. A row of another quantity has NaN."""
    table = sheet.table
    for quantity in QUANTITIES:
        sheet.prefer(quantity, lambda column: not counts.SO_FAR.search(sheet.heading(column)))
        if column := sheet.optional(quantity):
            yield (
                quantity,
                column,
                table.numbers(column.index, column.label) * _scale(sheet, quantity, sheet.heading(column)),
            )
    if not (column := sheet.optional("value")):
        return
    named = sheet.one("endpoint", ", or say what all values are, as endpoint:=length mm")
    names, codes = table.cells[named.index].distinct()
    for code, name in enumerate(names):
        if (role := FORM.role_of(name)) not in QUANTITIES:
            cause = f"the endpoint is {quoted(name)}; expected length, dry weight, eggs, young or age at emergence"
            raise InputError(cause, table.at(np.argmax(codes == code)))
        values = table.numbers(column.index, column.label) * _scale(sheet, str(role), name)
        yield str(role), column, np.where(codes == code, values, np.nan)


def _grouped(keys: list[tuple], is_kept: np.ndarray, times: np.ndarray) -> list[np.ndarray]:
    """The rows of each key, by rising day."""
    members: dict[tuple, list[int]] = {}
    for row in np.flatnonzero(is_kept).tolist():
        members.setdefault(keys[row], []).append(row)
    return [rows[np.argsort(times[rows], kind="stable")] for rows in map(np.array, members.values())]


def _young_so_far(
    sheet: LongTable, column: Column, values: np.ndarray, mothers: list[np.ndarray], times: np.ndarray
) -> np.ndarray:
    """For each mother. Where a row counts the young of several, they are divided by the mean number alive."""
    table, so_far, alive = sheet.table, values.copy(), sheet.optional("alive")
    for rows in mothers:
        for row in rows[1:][np.diff(times[rows]) == 0][:1]:
            cause = f"day {times[row]:g} comes twice; expected one row for each mother and day"
            raise InputError(f"{cause}. columns = vessel:COLUMN names what tells the mothers apart", table.at(row))
    no_limit = [10**9] * len(mothers)
    are_cumulative = counts.are_cumulative(sheet, column, [values[rows] for rows in mothers], no_limit, RISING_STEPS)
    living = table.numbers(alive.index, alive.label) if alive else np.ones(len(table))
    for rows in mothers:
        new = np.diff(values[rows], prepend=0) if are_cumulative else values[rows]
        for row in rows[new < 0][:1]:
            raise InputError(
                "a cumulative count falls; expected it only to rise, or columns = counts:=daily", table.at(row)
            )
        before = np.r_[living[rows[0]], living[rows[:-1]]]
        laying = np.where(before > 0, np.maximum((before + living[rows]) / 2, 1), np.nan)
        so_far[rows] = np.cumsum(new / laying)
    return so_far


def _gaps(sheet: LongTable, values: np.ndarray, mothers: list[np.ndarray]) -> list[str]:
    gaps = [
        row for rows in mothers for n, row in enumerate(rows) if np.isnan(values[row]) and (values[rows[n:]] >= 0).any()
    ]
    text = f"{len(gaps)} blank counts of young have later ones, which are taken to hold all young since the last count"
    return [f"{sheet.table.at(gaps[0])}: {text}"] if gaps else []


def _survivors(sheet: LongTable, groups: list[np.ndarray], times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The survivors of each row's own vessel, and the animals that it began with. Day 0 has NaN."""
    table, column = sheet.table, sheet.one("alive")
    alive = table.numbers(column.index, column.label)
    counts.require_whole(sheet, column, alive)
    sizes, stated = np.zeros(len(table)), counts.introduced(sheet, [np.array([row]) for row in range(len(table))])
    for rows in groups:
        at_start = {*alive[rows][(times[rows] == 0) & (alive[rows] > 0)].tolist()}
        if not stated and len(at_start) != 1:
            cause = "this treatment has no one count on day 0; expected it, or the animals in each vessel"
            raise InputError(f"{cause}, as columns = introduced:=20", table.at(rows[0]))
        sizes[rows] = np.array(stated)[rows] if stated else at_start.pop()
    if (is_over := (alive > sizes) & (sizes > 0)).any():
        text = f"{np.count_nonzero(is_over)} counts are above the number introduced, and count as that number"
        table.notices.append(f"{table.at(np.argmax(is_over))}: {text}")
    return np.where(times > 0, np.minimum(alive, sizes), np.nan), sizes


def _animals_in_means(sheet: LongTable) -> np.ndarray:
    if not (column := sheet.optional("animals")):
        return np.ones(len(sheet.table))
    animals = sheet.table.numbers(column.index, column.label)
    counts.require_whole(sheet, column, animals)
    return np.nan_to_num(animals, nan=1.0)


def read(document: Document, hints: Hints, keys: Keys, emerges: bool, is_destructive: bool) -> Test:
    """With `is_destructive`, each count of survivors is of another vessel. Without it they are not read here."""
    sheet = toxicity_test.in_long_form(headings.read(document, hints, FORM), FORM, keys)
    sheet = doses.without_positive_controls(sheet)
    table, level = sheet.table, sheet.one("concentration", ", or concentration:=0 if all are controls")
    dosed, unit = doses.of(sheet, level, keys, "ug/L")
    for row in np.flatnonzero(~(dosed >= 0))[:1]:
        cause = f"the concentration is {quoted(sheet.texts(level)[row])}; expected 0 or more in every row"
        raise InputError(cause, table.at(row))
    doses.require_like_controls(sheet, dosed)
    quantities = list(_quantities(sheet))
    kinds = [(Kind.CLUTCH if emerges else Kind.YOUNG) if name == "eggs" else Kind(name) for name, _, _ in quantities]
    needs_days = is_destructive or any(kind.has_days for kind in kinds)
    times = days.of(sheet, keys.start_date).times if needs_days else np.zeros(len(table))
    is_kept = ~toxicity_test.failed_rows(sheet, quantities[0][1] if quantities else sheet.one("alive"))
    toxicity_test.account_for_the_rest(sheet, "treatment or failed")

    names = sheet.texts(sheet.all("treatment")[0]) if sheet.all("treatment") else [f"{dose:g}" for dose in dosed]
    treatments = list(zip(map(folded, names), dosed.tolist(), strict=True))
    vessels = list(zip(treatments, *map(sheet.texts, sheet.all("vessel")), strict=True))
    columns, animals = [], _animals_in_means(sheet)
    for kind, (_, column, values) in zip(kinds, quantities, strict=True):
        for row in np.flatnonzero(values < 0)[:1]:
            raise InputError(f"{column.label} is {values[row]:g}; expected 0 or more", table.at(row))
        if kind == Kind.YOUNG:
            table.notices += _gaps(sheet, values, _grouped(vessels, is_kept, times))
            values = _young_so_far(sheet, column, values, _grouped(vessels, ~np.isnan(values), times), times)
        columns.append((kind, values, animals))
    if is_destructive:
        columns.append((Kind.SURVIVORS, *_survivors(sheet, _grouped(treatments, is_kept, times), times)))
    series: list[Series] = [
        at_level(kind, names[rows[0]], dosed[rows[0]], times[rows] * kind.has_days, values[rows], sizes[rows])
        for kind, values, sizes in columns
        for rows in _grouped(treatments, is_kept & ~np.isnan(values) & (sizes > 0), times)
    ]
    if not series:
        raise InputError("has no value to fit; expected at least one", table.at())
    found = [
        f"{sum(len(each.values) for each in series if each.kind == kind)} values of {kind}" for kind, _, _ in columns
    ]
    unused = f"; not used: {', '.join(sheet.unused())}" if sheet.unused() else ""
    line = f"{document.name}: {' and '.join(found)} in {len(set(treatments))} treatments{unused}"
    return Test(document, series, unit, [table], line)
