"""The key `columns`, which gives a role to a column or a constant: `vessel:Jar; day:3; introduced:=20`."""

from typing import NamedTuple

from ...errors import InputError, Place, quoted
from .hints import Hints


class Assignment(NamedTuple):
    role: str
    column: str  # a heading, a number from 1, `none`, or `=` and a constant
    key: str  # that says so
    mark: str = ""  # what a table that takes it up adds to its `used`


def parsed(key: str, items: list[str] | tuple[str, ...]) -> list[Assignment]:
    assignments = []
    for item in filter(str.strip, items):
        role, _, column = (part.strip() for part in item.partition(":"))
        if not (role and column.removeprefix("=")):
            raise InputError(f"found {quoted(item)}; expected ROLE:COLUMN, or ROLE:=VALUE", Place(key))
        assignments.append(Assignment(role, column, key, f"{key} {item}"))
    return assignments


def of(hints: Hints) -> list[Assignment]:
    return parsed("columns", hints.columns)
