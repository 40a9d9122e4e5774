"""What a reader needs of a table, as data, and the table once its columns have those roles."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..decoding import describer, statements
from ..decoding.describer import Column
from ..decoding.names import folded
from ..decoding.table import Table

NOTE = "note"  # the role of a column that is passed over


class Role(NamedTuple):
    name: str
    pattern: str = ""  # is searched for in `plain_name` of a heading; without one, only a key gives the role
    is_label: bool = False  # whether it says what a row is of, so that a blank cell takes the text above


class Form(NamedTuple):
    roles: tuple[Role, ...]  # a heading has the first that fits
    across: tuple[str, ...]  # the labels that may stand in the headings
    observed: tuple[str, ...] = ()  # the roles of which a row in long form has at least one
    unnamed: str = NOTE  # the role of values whose heading is only such a label
    splits_compounds: bool = False  # whether `Bodentemperatur` counts as its two words too

    def has(self, name: str) -> bool:
        return any(role.name == name for role in self.roles)

    def role_of(self, heading: str) -> str | None:
        if self.has(folded(heading)):
            return folded(heading)
        names = [plain_name(heading)]
        if self.splits_compounds:
            words = statements.of(heading.partition("(")[0], is_heading=True).words
            names.append(" ".join(sorted(word for word in words if len(word) > 1)))
        for name in names:
            for role in self.roles:
                if role.pattern and re.search(role.pattern, name):
                    return role.name
        return None

    def is_label(self, name: str | None) -> bool:
        return any(role.is_label for role in self.roles if role.name == name)


def plain_name(heading: str) -> str:
    """Its words in lower case, without what stands in brackets."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"[(\[].*", " ", heading))
    return " ".join(re.sub(r"[_.:#,-]", " ", spaced).lower().split())


@dataclass(eq=False)
class LongTable:
    table: Table
    form: Form
    roles: list[str | None]  # of each column
    given: set[str]  # the roles that a key has given
    across: list[str]  # the labels that stood in the headings
    dropped: list[str]  # the columns that have no place in the long form, for messages

    @cached_property
    def columns(self) -> list[Column]:
        return describer.describe(self.table)

    def all(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if self.roles[column.index] in roles]

    def heading(self, column: Column) -> str:
        return self.table.heading[column.index]

    def texts(self, column: Column) -> list[str]:
        return list(self.table.cells[column.index])

    def constant(self, role: str) -> str:
        """What `columns = ROLE:=TEXT` says, in lower case."""
        return " ".join(self.table.cells[column.index][0].lower() for column in self.all(role))

    def only(self, rows: np.ndarray) -> "LongTable":
        return self if rows.all() else replace(self, table=self.table.only(rows))

    def prefer(self, role: str, is_better: Callable[[Column], object]) -> None:
        """If some of the columns with this role are better, the others are passed over."""
        if any(map(is_better, columns := self.all(role))):
            self.pass_over(*(column for column in columns if not is_better(column)))

    def pass_over(self, *columns: Column) -> None:
        for column in columns:
            self.roles[column.index] = NOTE

    def optional(self, role: str) -> Column | None:
        if len(columns := self.all(role)) > 1:
            names = " and ".join(column.label for column in columns[:12])
            raise InputError(
                f"{names} could each be the {role}; name one with columns = {role}:COLUMN", self.table.at()
            )
        return columns[0] if columns else None

    def one(self, role: str, otherwise: str = "") -> Column:
        """`otherwise` is a second way out, for the message."""
        if column := self.optional(role):
            return column
        names = ", ".join(filter(None, self.table.heading[:15]))
        cause = f"found no column {role}" + (f" among {names}" if names else "")
        raise InputError(f"{cause}; name it with columns = {role}:COLUMN{otherwise}", self.table.at())

    def unused(self) -> list[str]:
        """For the line that says what was read."""
        passed = [column for column in self.all(None, NOTE) if column.role is not describer.Role.UNIT]
        return [column.label for column in passed if self.heading(column)] + self.dropped
