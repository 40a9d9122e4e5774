"""Which column of a laboratory's sheet is which."""

import re
from collections.abc import Collection

from ...errors import InputError
from ..decoding import describer
from ..decoding.describer import Column, Role
from ..decoding.table import Table

# The first that a heading fits is its role. What stands in brackets is no part of the name.
ROLES = {
    "remark": r"valid|outlier|remark|comment|notes?\b|flag|bemerkung|ausreißer",
    "fertile": r"fertile",
    "ropes": r"\bropes?\b|egg mass|gelege",
    "caged": r"cage|breeding",
    "other": r"%|\b(pct|percent\w*|ratio|rate|dead|exuviae|date|datum|operator|initials|observer|mean)\b",
    "unsexed": r"unsexed|unknown|undetermined|unbestimmt",
    "females": r"\b(females?|weibchen)\b|♀|^f$",
    "males": r"\b(males?|männchen)\b|♂|^m$",
    "emerged": r"emerge|geschlüpft|\b(sum|total)$",
    "generation": r"generation",
    "introduced": r"introduced|inserted|added|initial|eingesetzt|\blarv(ae|en)\b|^n ?0$",
    "vessel": r"\b(vessel|replicate|replica|rep|beaker|gefäß|becher|replikat)\b",
    "day": r"\b(days?|tag|dat|daa|time|d)\b",
    "concentration": r"\b(conc\w*|konz\w*|dose|dosis|nominal|measured)\b",
    "oxygen": r"oxygen|sauerstoff|\b(do|o2)\b",
    "pH": r"\bph\b",
    "temperature": r"\btemp",
    "treatment": r"\b(treatment|group|food|ration|diet|level|variante?|behandlung|substance|test item|species|site)\b",
}
SO_FAR = re.compile(r"cumul|kumul|\bcum\b|so far")
MANY = ("remark", "other", "treatment")  # may have several columns


def _name(heading: str) -> str:
    return " ".join(re.sub(r"[(\[].*|[_.:#]", " ", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)).lower().split())


def role_of(heading: str) -> str | None:
    name = _name(heading)
    role = next((role for role, pattern in ROLES.items() if re.search(pattern, name)), None)
    return "other" if "%" in heading and role in ("males", "females", "emerged") else role


def is_cumulative(table: Table, column: Column) -> bool:
    return bool(SO_FAR.search(table.heading[column.index].lower()))


def is_raw(headings: Collection[str]) -> bool:
    """Whether this is the heading of such a sheet."""
    roles = set(map(role_of, headings))
    return "introduced" in roles and not roles.isdisjoint(("males", "emerged"))


def find(table: Table, wanted: dict[str, int], passed: Collection[int]) -> dict[str, list[Column]]:
    """By role. `wanted` has the columns that keys name."""
    found: dict[str, list[Column]] = {}
    for column in describer.describe(table):
        role = next((role for role, index in wanted.items() if index == column.index), None)
        if role is None and (role := role_of(table.heading[column.index])) in wanted:
            role = "other"
        is_dose = role == "treatment" and any(unit.kind == "concentration" for unit in column.units)
        role = "concentration" if is_dose and "concentration" not in wanted else role
        is_absent = column.index in passed or column.role is Role.UNIT
        found.setdefault("other" if is_absent else role or "unknown", []).append(column)
    for role in ("males", "females", "emerged", "unsexed"):
        if daily := [each for each in found.get(role, ()) if not is_cumulative(table, each)]:
            found["other"] = found.get("other", []) + [each for each in found[role] if each not in daily]
            found[role] = daily
    for role, columns in found.items():
        if len(columns) > 1 and role not in (*MANY, "unknown"):
            key = {"day": ", or time_column to name it", "concentration": ", or exposure_column to name it"}.get(
                role, ""
            )
            raise InputError(
                f"{' and '.join(each.label for each in columns)} could each be the {role}; expected one{key}",
                table.at(),
            )
    counts = ("males", "females") if found.keys() & {"males", "females"} or "emerged" not in found else ()
    for role in ("day", "vessel", "introduced", *counts):
        if role not in found:
            plain = "concentration,vessel,day,males,females,introduced"
            raise InputError(f"found no column {role}; expected a table like {plain}", table.at())
    return found
