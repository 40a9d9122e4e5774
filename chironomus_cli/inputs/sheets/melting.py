"""Gives each column its role, and turns columns that differ only by a label into one column and that label."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, repeat

import numpy as np

from ...errors import InputError, quoted
from ..decoding import assignments, describer, numbers
from ..decoding.assignments import Assignment
from ..decoding.names import folded
from ..decoding.table import Table
from ..series import marks
from . import across, totals
from .across import Parts
from .roles import NOTE, Form, LongTable, plain_name
from .words import is_summary

ORIGIN = "origin"  # the role of a column that holds the heading under which each row stood
HEADINGS = {"day": "time", "top_cm": "depth"}
Labels = tuple[tuple[str, str], ...]


def _with_stem(table: Table, form: Form, stem: str) -> dict[int, dict[str, str]]:
    """The columns whose headings are this stem and labels, with those labels."""
    parts = across.parts_of(table.heading, form, ())[0]
    return {n: part.labels for n, part in enumerate(parts) if part.labels and plain_name(part.stem) == plain_name(stem)}


def _by_keys(table: Table, form: Form, older: Sequence[Assignment]) -> tuple[Table, dict[int, Parts], set[str]]:
    """The table with a column for each constant, the columns that keys name, and the roles that they settle."""
    named, given = {}, set()
    for assignment in (*older, *assignments.of(table.hints)):
        stem, labels = across.spelt_out(assignment.role, () if form.has(folded(assignment.role)) else form.across)
        is_mark = folded(stem) in marks.ROLES and folded(stem) != NOTE  # `marks` looks it up by itself
        if (role := "remark" if is_mark else form.role_of(stem) if stem else form.unnamed) is None:
            continue  # it is meant for another table; one that fits no table is reported as unused
        table.used.add(assignment.mark)
        given.add(role)
        if assignment.column.startswith("="):
            table = table.with_column(role, repeat(assignment.column[1:].strip(), len(table)))
            named[len(table.heading) - 1] = Parts(role, {})
        elif table.named(assignment.column) is None and len(alike := _with_stem(table, form, assignment.column)) > 1:
            named |= {index: Parts(role, own) for index, own in alike.items()}
        elif assignment.column.lower() != "none":
            named[table.pick(assignment.column, assignment.key)] = Parts(role, labels)
    return table, named, given - {NOTE, "remark"}


def _role(table: Table, index: int, parts: Parts, form: Form) -> str | None:
    role = form.role_of(parts.stem)
    if parts.labels and (parts.stem.strip("%()[] ") == "" or form.is_label(role) and not is_summary(parts.stem)):
        return form.unnamed
    legends = (form.role_of(line.split(":", 1)[-1]) for line in describer.legends(table, index))
    return role or next(filter(None, legends), None)


def _groups(parts: Sequence[Parts], roles: Sequence[str | None], form: Form) -> list[tuple[Labels, dict[str, int]]]:
    """For each set of labels with values, its columns by their stems. A heading that recurs makes a further set."""
    found: dict[tuple[str, int], tuple[Labels, dict[str, int]]] = {}
    seen = Counter[tuple[str, str]]()
    for index, (stem, labels) in enumerate(parts):
        if labels:
            key = re.sub(r"\s", "", str(sorted(labels.items())).lower())
            found.setdefault((key, seen[key, stem.lower()]), (tuple(labels.items()), {}))[1][stem.lower()] = index
            seen[key, stem.lower()] += 1
    return [each for each in found.values() if any(roles[n] in form.observed for n in each[1].values())]


def _is_measurement(table: Table, index: int) -> bool:
    """Of something that the reader has no use for. A station's file has hundreds, which need not be repeated."""
    sample = table.sample(index)
    return all(map(numbers.is_number, sample)) and any("." in text or "," in text for text in sample)


def _melted(sheet: LongTable, parts: Sequence[Parts], beside: dict[str, str]) -> LongTable:
    table, roles, form = sheet.table, sheet.roles, sheet.form
    groups = _groups(parts, roles, form)
    stems = {stem: index for _, columns in reversed(groups) for stem, index in columns.items()}
    labels = list(dict.fromkeys(role for own, _ in groups for role, _ in own))
    moved = [index for _, columns in groups for index in columns.values()]
    sums = totals.columns_among(sheet, [n for n, part in enumerate(parts) if not part.labels], moved, "day" in labels)
    kept = [
        n
        for n, part in enumerate(parts)
        if not part.labels
        and n not in sums
        and not (form.unnamed == NOTE and roles[n] in (None, NOTE) and _is_measurement(table, n))
    ]

    gone = [table.heading[n] for n in sorted(set(range(len(parts))) - {*kept, *moved}) if table.heading[n]]
    flags_of_the_gone = [n for n in kept if roles[n] == "remark" and table.heading[n].startswith(tuple(gone))]
    kept = [n for n in kept if n not in flags_of_the_gone]

    def stacked(texts: Iterable[Iterable[str] | str]) -> Iterable[str]:
        return chain.from_iterable(repeat(text, len(table)) if isinstance(text, str) else text for text in texts)

    columns = [(table.heading[n], roles[n], stacked([table.cells[n]] * len(groups))) for n in kept]
    for role in labels:
        texts = stacked([dict(own).get(role, "") for own, _ in groups])
        columns.append((beside.get(role) or HEADINGS.get(role, role), role, texts))
    for stem, first in sorted(stems.items(), key=lambda each: each[1]):
        texts = stacked([table.cells[own[stem]] if stem in own else "" for _, own in groups])
        columns.append(
            (parts[first].stem or form.unnamed, NOTE if form.is_label(roles[first]) else roles[first], texts)
        )
    columns.append(("", ORIGIN, stacked([table.heading[min(own.values())] for _, own in groups])))
    headings, new_roles, cells = zip(*columns, strict=True)
    long = table.of_columns(list(headings), cells, np.tile(table.lines, len(groups)))
    return LongTable(long, form, list(new_roles), sheet.given, labels, list(map(quoted, gone)))


def with_roles(table: Table, form: Form, older: Sequence[Assignment]) -> LongTable:
    """`older` is what the keys other than `columns` say of the columns."""
    table, named, given = _by_keys(table, form, older)
    parts, beside = across.parts_of(["" if n in named else each for n, each in enumerate(table.heading)], form, given)
    roles = [_role(table, n, part, form) for n, part in enumerate(parts)]
    roles = [NOTE if role in given - {"treatment"} else role for role in roles]
    for n, (role, labels) in named.items():
        roles[n] = role
        if not labels and role in form.observed and "top_cm" in form.across:
            labels = across.spelt_out(table.heading[n], form.across).labels
        unit = "".join(table.heading[n].partition("(")[1:])
        parts[n] = Parts(f"{role} {unit}".strip(), labels) if labels else Parts(table.heading[n], {})
    for n in range(1, len(parts)):  # each sensor may be followed by a flag of its own
        if roles[n] == "remark" and not parts[n].labels and table.heading.count(table.heading[n]) > 1:
            parts[n] = Parts(f"{parts[n - 1].stem} flag", parts[n - 1].labels)
    groups = _groups(parts, roles, form)
    placed = {index for _, columns in groups for index in columns.values()}
    for n, each in enumerate(parts) if form.unnamed != NOTE else ():
        has_counts_elsewhere = not groups and any(role in form.observed for role in roles)
        if each.labels and roles[n] is None and n not in placed and not has_counts_elsewhere:
            cause, options = f"{table.label(n)} may hold counts", " or ".join(form.observed[:2])
            raise InputError(
                f"{cause}; give it a role with columns = ROLE:{each.stem}, as {options} or note", table.at()
            )
    recurs = any(count > 1 for count in Counter(stem for _, columns in groups for stem in columns).values())
    sheet = LongTable(table, form, roles, given, [], [])
    has_depths = len({labels for labels, _ in groups}) > 1 and bool(named)
    if recurs or has_depths or any(role != "top_cm" for labels, _ in groups for role, _ in labels):
        return _melted(sheet, parts, beside)
    return sheet
