"""Which rows of a table belong to the series: labels tell several series apart, and flags mark failed readings."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError, quoted
from ..decoding import numbers
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.names import folded
from ..decoding.table import Table
from .clocks import Axis

EVERY = ("*", "all")
GOOD = {"", "a", "p", "e", "g", "v", "=", "ok", "good", "pass", "passed", "valid", "true", "yes", "approved", "final"}
GOOD |= {"provisional", "estimated", "measured", "interpolated", "raw", "checked", "rohdaten", "geprueft", "geprüft"}
BAD = {"fail", "failed", "bad", "invalid", "rejected", "reject", "error", "erroneous", "faulty", "fehler", "ungültig"}
RENEWAL = {"new", "old", "fresh", "aged", "spent", "before", "after"}  # media of one test, not several series
BELOW_LIMIT = re.compile(r"(?i)<=?|u|" + numbers.NOT_DETECTED.pattern.removeprefix("(?i)"))


def _is_same(text: str, wanted: str) -> bool:
    if numbers.SIMPLE.fullmatch(text) and numbers.SIMPLE.fullmatch(wanted):
        return len({float(each.lower().replace(",", ".").replace("d", "e")) for each in (text, wanted)}) == 1
    return folded(text).rstrip(".") == folded(wanted).rstrip(".")


def selected(table: Table) -> tuple[Table, dict[int, str]]:
    """The rows that the key `select` names, and what it says of each column."""
    chosen, said = np.ones(len(table), bool), {}
    for item in table.hints.select:
        name, _, wanted = (part.strip() for part in item.partition("=" if "=" in item else ":"))
        if (index := table.find(name)) is None or (name.isdigit() and any(table.heading) and table.heading[index]):
            continue  # it is meant for another table; one that fits no table is reported as unused
        texts, codes = table.cells[index].distinct()
        fits = np.array([wanted.lower() in EVERY or _is_same(text, wanted) for text in texts])
        if not (chosen := chosen & fits[codes]).any():
            listed = ", ".join(map(quoted, texts[:12]))
            raise InputError(f"select leaves no row with {quoted(item)}; {table.label(index)} has {listed}", table.at())
        said[index] = wanted
        table.used |= {f"select {item}"}
    return table if chosen.all() else table.only(chosen), said


def _overlap(times: np.ndarray, codes: np.ndarray) -> bool:
    """Whether the rows of some label begin before those of another have ended."""
    first, last = np.full(codes.max() + 1, np.inf), np.full(codes.max() + 1, -np.inf)
    np.minimum.at(first, codes, times)
    np.maximum.at(last, codes, times)
    order = np.argsort(first)
    return bool((first[order][1:] < np.maximum.accumulate(last[order])[:-1]).any())


def _tells_series_apart(column: Column, times: np.ndarray, codes: np.ndarray, has_blanks: bool) -> bool:
    count, rows = codes.max() + 1, len(codes)
    if count < 2:
        return False
    if column.role is Role.LABEL and column.words & v.LABEL - {"sensor", "probe"} and count < rows:
        return True
    moments = np.unique(times, return_inverse=True)[1]
    recurring = rows - (moments.max() + 1)
    if 2 * count <= rows and 4 * recurring >= rows and len(np.unique(moments * count + codes)) > rows - recurring / 2:
        return True  # times recur, and the label explains that
    if column.role is Role.LABEL:
        return 3 * count <= rows and not has_blanks and _overlap(times, codes)
    is_place = bool(column.words & (v.EXTENT | v.LABEL | v.COUNTER)) and 3 * count <= rows
    is_cycle = (codes[count:] == codes[:-count]).all()
    return is_place and bool(is_cycle or (np.count_nonzero(np.diff(codes)) == count - 1 and _overlap(times, codes)))


def require_one_series(table: Table, others: Sequence[Column], axis: Axis, present: np.ndarray) -> None:
    """`others` are the columns beside the clock and the values, and `present` is true for the rows with a value."""
    if not others:
        return
    times = axis.times[present]
    recurs = len(np.unique(times)) < len(times)
    if len(times) < 2 or (recurs and table.hints.duplicate_times in ("mean", "first", "last")):
        return
    for column in sorted(others, key=lambda each: each.role is not Role.LABEL):
        is_place = column.cells == "number" and (column.role is not Role.QUANTITY or column.words & v.EXTENT)
        if column.role is Role.LABEL or (is_place and column.role is not Role.FLAG):
            texts, codes = table.cells[column.index].distinct()
            firsts: dict[str, int] = {}  # spellings of one label count as that label
            same = np.array([firsts.setdefault(folded(text).rstrip("."), n) for n, text in enumerate(texts)])
            kept, codes = np.unique(same[codes[present]], return_inverse=True)
            names = [texts[code] for code in kept[:12]]
            if not set(map(folded, names)) <= RENEWAL and _tells_series_apart(column, times, codes, "" in names):
                name = table.heading[column.index] or column.index + 1
                raise InputError(
                    f"{column.label} has {', '.join(map(quoted, names))}, so the table holds several series; pick one "
                    f"with select = {name}:{names[0] or names[1]} (or {name}:all if they are one)",
                    table.at(),
                )


def _belongs_to(table: Table, flag: Column, column: Column, columns: Sequence[Column]) -> bool:
    """A flag is of the column that it names; else of the one before it; a table's only flag is of the whole row."""
    values = [each for each in columns if each.role in (Role.QUANTITY, Role.UNKNOWN, Role.EMPTY) or each is column]
    own = flag.words - v.FLAG - v.PLAIN - {"data", "result", "value"}
    heading = folded(table.heading[flag.index])
    named = [each for each in values if len(name := folded(table.heading[each.index])) > 1 and name in heading]
    named = named or [each for each in values if own & each.words]
    if named:
        return column in named
    if sum(each.role is Role.FLAG for each in columns) == 1:
        return True
    return next((each for each in reversed(values) if each.index < flag.index), values[0]) is column


def flagged(
    table: Table, columns: Sequence[Column], column: Column, present: np.ndarray, censored: bool
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The rows that are marked as failed, those marked as below a limit, and the columns that mark them."""
    failed, below, used = np.zeros(len(table), bool), np.zeros(len(table), bool), []
    stated = table.hints.bad_flags
    listed = set(re.split(r"[\s,;]+", stated.lower())) if stated else set()
    for flag in (each for each in columns if each.role is Role.FLAG and _belongs_to(table, each, column, columns)):
        texts, codes = table.cells[flag.index].distinct()
        parts = [set(re.split(r"[\s,;:]+", re.sub(r"\[.*\]", "", text.lower()))) for text in texts]
        limits = [censored and bool(BELOW_LIMIT.fullmatch(text)) for text in texts]
        met = np.unique(codes[present]).tolist()
        is_pass_or_fail = {texts[code].lower() for code in met} in ({"p", "f"}, {"p", "f", ""})
        bad = [bool(each & (listed if stated else BAD | ({"f"} if is_pass_or_fail else set()))) for each in parts]
        bad = [is_bad or text.lower() in listed - {""} for is_bad, text in zip(bad, texts, strict=True)]
        unclear = [texts[code] for code in met if not (parts[code] <= GOOD or bad[code] or limits[code])]
        if unclear and len(met) > 1 and not stated:
            raise InputError(
                f"{flag.label} has the flags {', '.join(quoted(texts[code]) for code in met[:12])}; list those of "
                "readings to leave out in bad_flags, or set bad_flags = none",
                table.at(np.argmax(present & (codes == texts.index(unclear[0])))),
            )
        failed, below = failed | np.array(bad)[codes], below | np.array(limits)[codes]
        used.append(flag.index)
    return failed & present, below, used
