"""The files of a fit: each in its own form, and all in one unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...config import limits
from ...errors import InputError, Place, Problems, quoted
from ..decoding import cells, dates, numbers, reader
from ..decoding.hints import Hints
from ..decoding.text import Document
from ..decoding.workbook import Rows
from ..scenario import unused, values
from ..scenario.toxicant import PARAMETERS
from ..sheets import across, blocks, doses, headings
from ..sheets.toxicity_test import Keys
from . import groups, long, wide
from .groups import Survival


def _has_time_down_and_groups_across(rows: Rows, hints: Hints) -> bool:
    """Such a file may hold several tables, each under a heading of one row."""
    if any(re.match("(?i)(survival|concentration) time", " ".join(filter(None, row))) for _, row in rows):
        return True
    if blocks.turned(rows, long.FORM) is not rows:
        return False
    for (_, row), (_, below) in zip(rows, rows[1:], strict=False):
        first, *levels = filter(None, row)
        are_levels = len(set(levels)) == len(levels) > 1 and all(map(numbers.split, levels))
        if are_levels and long.FORM.role_of(first) == "day" and numbers.split(first) is None and below[0] == "0":
            return True
    if (layout := headings.layout_of(rows, long.FORM, hints)) is None:
        return not hints.columns
    plain = [name for name in layout.heading if not across.spelt_out(name, long.FORM.across).labels]
    roles = {long.FORM.role_of(name) for name in plain} - {None, "note", "remark"}
    has_dates = any(map(dates.split, rows[layout.start][1]))
    return roles <= {"day", "alive"} and len(roles) < 2 and len(layout.rows) == 1 and not has_dates


def one(document: Document, keys: dict, unit: str | None, wanted: int | None) -> tuple[Survival, int]:
    """And how many tests the file holds."""
    hints = Hints.of(keys, "observed")
    if not document.is_workbook and cells.is_long(document):
        raise InputError("is longer than 2 MB; expected the counts of a survival test", document.at())
    blank, _, rows, comments = reader.rows_of(document, hints, paired=True)
    if not _has_time_down_and_groups_across(rows, hints):
        return long.read(headings.read(document, hints, long.FORM), unit, Keys.of(keys)), 1
    tests = wide.tests(wide.blocks(blank, rows, [(n, [text]) for n, text in comments]))
    for tables in tests:  # a slip in a time must not pass for the heading of another table
        if (times := groups.days(tables[0])).min() > 0 and (len(tests) > 1 or len(tables) > 1):
            cause = f"this table starts at day {times.min():g}, under {quoted(tables[0].heading[0])}"
            raise InputError(f"{cause}; expected counts from time 0, and a time in every row", tables[0].at())
    if skipped := [n for n, text in comments if n > rows[0][0] and sum(map(str.isdigit, text)) > 2]:
        blank.notices.append(f"{document.at(skipped[0])}: {len(skipped)} rows with numbers are skipped as comments")
    if len(tests) > 1 and not 1 <= (wanted or 0) <= len(tests):
        lines = ", ".join(str(tables[0].heading_line) for tables in tests)
        raise InputError(f"has {len(tests)} tables, on the lines {lines}; pick one with --table N", document.at())
    tables = tests[(wanted or 1) - 1 if len(tests) > 1 else 0]
    if len(tables) > 1:
        return wide.of_pair(*tables), len(tests)
    table = replace(tables[0], heading=[tables[0].heading[0] or "time", *tables[0].heading[1:]])
    return long.read(table, unit, Keys.of(keys), wide.unit_of(tables, [])), len(tests)


def _converted(test: Survival, unit: str, is_given: bool, notices: list[str]) -> Survival:
    place, factor = test.document.at(), doses.factor(test.unit or unit, unit)
    if factor is None:
        raise InputError(f"is in {test.unit}, which cannot be converted into {unit}; expected one kind of unit", place)
    if not (test.unit or is_given):
        notices.append(f"{place}: states no unit; taken to be in {unit}, as the other files are")
    notices += [*dict.fromkeys(text for table in test.tables for text in table.notices), *test.document.notices]
    notices += [
        f"{place}: {quoted(group.name)} has no count after time 0, and is not used"
        for group in test.groups
        if len(group.alive) < 2
    ]
    kept = [
        group._replace(concentrations=doses.converted(group.concentrations, factor))
        for group in test.groups
        if len(group.alive) > 1
    ]
    if not kept:
        raise InputError("has no count after time 0; expected at least one", place)
    return test._replace(groups=kept, unit=unit)


def read(
    paths: Sequence[str], unit: str | None, table: int | None, changes: values.Entries
) -> tuple[list[Survival], str, list[str]]:
    """The tests, their unit, and the notices."""
    problems, found, keys, notices = Problems(), [], values.plain(changes), list[str]()
    if not paths:
        raise InputError("expected at least one file of counts", Place("DATA"))
    for path in paths:
        with problems.collect():
            found.append(one(Document.read(path), keys, unit, table))
    problems.raise_any()
    tests = [test for test, _ in found]
    if (table or 1) > max(count for _, count in found):
        raise InputError(f"found {table}, but no file has so many tables", Place("--table"))
    if not (common := unit or next((test.unit for test in tests if test.unit), None)):
        raise InputError("states no unit of concentration; expected one there, or --unit", tests[0].tables[0].at())
    if sum(len(group.times) + len(group.counted) for test in tests for group in test.groups) > limits.SURVIVAL_POINTS:
        raise InputError(f"the tests have more than the limit of {limits.SURVIVAL_POINTS:,} counts and concentrations")
    of_long = Keys._fields * any(test.is_long for test in tests)
    idle = unused.because("fit has no use for it", changes.keys() - {*Hints._fields, "substance", "medium", *of_long})
    idle |= unused.not_taken_up(changes, (key for test in tests for table in test.tables for key in table.used))
    unused.report(changes, idle, {}, PARAMETERS)
    return [_converted(test, common, bool(unit), notices) for test in tests], common, notices
