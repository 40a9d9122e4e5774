"""The roles that the sheets of all toxicity tests have, and the columns that no role took."""

import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from ...config.declare import ParameterValues
from ...errors import InputError, quoted
from ..decoding import describer
from ..decoding.assignments import Assignment
from ..decoding.describer import Column
from ..decoding.table import Table
from ..series import marks
from . import long_form, pairs
from .roles import NOTE, Form, LongTable, Role
from .words import CONTROL_WORDS

DOSE_IN_A_NAME = re.compile(r"(?<![\w.,])[0-9]+(?:[.,][0-9]+)? ?[mµμun]g(?: a\.[is]\.)?/(?:[lL]|kg)\b")
MOST_MARKS = 6  # a column with more different texts holds names or notes

MARKS = (
    Role("outlier", r"outlier|ausreißer"),
    Role("remark", r"valid|remark|comment|\bnotes?\b|flag|bemerkung|kommentar|observations?$"),
    Role("counts", is_label=True),
    Role("controls", is_label=True),
    Role("pairs", is_label=True),
    Role("start_date", r"\b(start\w*|begin\w*|set ?up|spiking|application) ?(date|datum)|date of (start|set)", True),
)
PLAIN_NOTES = Role(
    NOTE,
    r"\b(ratio|rate|exuviae|pupae|operator|initials|observer|analyst|technician|mean|weekday|position|pos|code|shelf|rack"
    r"|block|week|weight|length|mass|volume|hardness|ammoni\w+|nitri?a?te|alkalinity|conductivity|aeration)\b| by$",
)
LABELS = (
    Role("date", r"date\b|datum|timestamp", True),
    Role("month", r"^(month|monat|mm)$", True),
    Role("year", r"^(year|jahr|yyyy)$", True),
    Role(
        "vessel",
        r"\b(vessels?|replicates?|replica|repl?|beakers?|jars?|flask|tank|container|chamber|cup|pot|aquarium|replikat"
        r"|wiederholung|wdh)\b|gefäß|becher|glas\b",
        True,
    ),
    Role(
        "day",
        r"\b(days?|tage?|da[tai]|time|duration|d|t|h|hours?|hrs?|doy|jours?)\b|zeit\b|(versuchs|test|prüf)tag",
        True,
    ),
    Role("concentration", r"\b(conc\w*|dose|dosis|nominal|measured)\b|konz", True),
)


class Keys(NamedTuple):
    """Those that bear on the sheet of a test, beside the hints for every table."""

    exposure_column: str | None = None
    exposure_unit: str | None = None
    start_date: date | None = None
    below_detection: str | None = None

    @classmethod
    def of(cls, values: ParameterValues) -> "Keys":
        return cls(*(values.get(name) for name in cls._fields))


def _with_doses(sheet: LongTable) -> LongTable:
    """Where no heading names the concentration, its unit may: in a column, or within the names of the treatments."""
    treatments = sheet.all("treatment")
    may_be_unknown = not treatments or "alive" in sheet.form.observed
    for column in treatments + (sheet.all(None) if may_be_unknown else []):
        if any(unit.kind == "concentration" for unit in column.units):
            sheet.roles[column.index] = "concentration"
    for column in treatments if not sheet.all("concentration") else ():
        doses = {name: DOSE_IN_A_NAME.findall(name) for name in set(sheet.texts(column))}
        controls = [name for name in doses if re.search(CONTROL_WORDS, name, re.I)]
        doses |= {name: [name] for name in controls}
        if 0 < len(controls) < len(doses) and all(len(dose) == 1 for dose in doses.values()):
            table = sheet.table.with_column("", (doses[name][0] for name in sheet.texts(column)))
            return replace(sheet, table=table, roles=[*sheet.roles, "concentration"])
    return sheet


def in_long_form(table: Table, form: Form, keys: Keys) -> LongTable:
    named = [Assignment("concentration", keys.exposure_column, "exposure_column")] if keys.exposure_column else []
    sheet = pairs.taken_apart(long_form.of(table, form, named))
    if not sheet.all("concentration") and "concentration" not in sheet.given:
        sheet = _with_doses(sheet)
    sheet.pass_over(*(column for column in sheet.all("concentration") if column.role is describer.Role.UNIT))
    sheet.prefer("introduced", lambda column: sheet.heading(column).lower() != "n" and not column.units)
    return sheet


def failed_rows(sheet: LongTable, counted: Column) -> np.ndarray:
    """The rows that a flag or a remark marks as failed. A column that marks them needs no question."""
    columns = [column for column in sheet.all(None, "remark", "outlier") if not _has_outliers(sheet, column)]
    marked = marks.of(
        sheet.table, [*columns, counted], counted, np.ones(len(sheet.table), bool), censored=False, of_animals=True
    )
    for index in marked.columns:
        sheet.roles[index] = "remark"
    return marked.failed


def _has_outliers(sheet: LongTable, column: Column) -> bool:
    is_named = sheet.roles[column.index] == "outlier"
    return is_named or any(re.search("(?i)outlier|ausreißer", text) for text in set(sheet.texts(column)))


def outliers(sheet: LongTable) -> list[str]:
    """For each row, in lower case, the words that mark it as an outlier."""
    said = [""] * len(sheet.table)
    for column in (column for column in sheet.all(None, "remark", "outlier") if _has_outliers(sheet, column)):
        is_named, sheet.roles[column.index] = sheet.roles[column.index] == "outlier", "outlier"
        for row, text in enumerate(map(str.lower, sheet.texts(column))):
            if re.search(r"(?<!no )(?<!not an )(outlier|ausreißer)", text) or (is_named and text not in marks.NO):
                said[row] += f" {text}"
    return said


def _may_mark_rows(sheet: LongTable, column: Column) -> bool:
    texts, kinds = sheet.texts(column), describer.Role
    numbers_the_rows = column.role is kinds.ROW_NUMBER or (column.index == 0 and not sheet.heading(column))
    if numbers_the_rows or column.role in (kinds.UNIT, kinds.REMARK, kinds.EMPTY):
        return False
    if column.cells == "number" and "concentration" in sheet.across:
        return True  # it may be a group whose heading states no concentration
    if len(set(texts)) < 2 or column.role is kinds.CLOCK:
        return False
    if column.cells == "number":
        are_counts = all(re.fullmatch("[0-9]*|-", text) for text in texts) and not column.units
        is_mostly_nothing = 2 * sum(text in ("", "-", "0") for text in texts) >= len(texts)
        return are_counts and bool(sheet.across or is_mostly_nothing or set(texts) <= {"0", "1"})
    for label in sheet.all("concentration", "treatment", "day"):  # it may only be another name for one of these
        if len(set(zip(sheet.texts(label), texts, strict=True))) == len(set(sheet.texts(label))):
            return False
    return len(set(texts)) <= MOST_MARKS


def account_for_the_rest(sheet: LongTable, roles: str) -> None:
    """Ask about a column that no role took, if it looks like marks or counts. `roles` are those that it might have."""
    for column in (column for column in sheet.all(None) if _may_mark_rows(sheet, column)):
        name, texts = sheet.heading(column) or column.index + 1, sheet.table.cells[column.index].distinct()[0]
        raise InputError(
            f"{column.label} has {', '.join(map(quoted, texts[:MOST_MARKS]))}, which may change what a row means. Pass "
            f"it over with columns = note:{name}, give it a role there (vessel:COLUMN, {roles}), or pick rows "
            "with select",
            sheet.table.at(),
        )
