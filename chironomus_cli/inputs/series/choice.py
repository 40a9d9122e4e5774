"""Chooses the column of values by exclusion: one is out only for a stated reason, and if two remain we ask."""

from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.table import Table

SUSPECT = v.ELSEWHERE | v.NOMINAL | v.EXTREME | v.ASIDE | v.DOUBTFUL
RELATED = v.WATER | v.MEASURED | v.VALUE


class Quantity(NamedTuple):
    name: str  # as the describer knows it
    letter: str  # the heading that may stand for it
    column_key: str
    unit_key: str
    example: str  # of a unit
    largest: float  # no number in its column is larger, whatever the unit
    censored: bool = False  # whether values may lie below a limit of detection
    kinds: tuple[str, ...] = ()  # of its units, if they are not named as it is

    def takes(self, kind: str | None) -> bool:
        return kind == self.name or kind in self.kinds


def _is_named(column: Column, quantity: Quantity) -> bool:
    return quantity.takes(column.quantity) or (column.quantity is None and quantity.letter in column.words)


def _has_unit(column: Column, quantity: Quantity) -> bool:
    return any(quantity.takes(unit.kind) for unit in column.units)


def _is_out(column: Column, other: Column, quantity: Quantity) -> bool:
    """Whether `other` beside it is a reason to leave `column` out."""
    own, theirs = column.words - other.words, other.words - column.words
    is_named = _is_named(other, quantity)
    is_rival = is_named or bool(other.words & RELATED)
    if is_rival and any(own & words and not other.words & words for words in (v.ASIDE, v.EXTREME)):
        return not (theirs & v.ELSEWHERE)
    if is_rival and own & v.ELSEWHERE and not other.words & (v.ELSEWHERE | v.ASIDE) and not theirs & v.EXTREME:
        return bool(theirs & v.WATER) or (is_named and not own & {"logger"})  # a logger may lie in the water
    if own & v.NOMINAL and (theirs & v.MEASURED or (is_named and not other.words & SUSPECT)):
        return True
    has_other_unit = any(not (quantity.takes(unit.kind) or unit.kind == "time") for unit in column.units)
    if has_other_unit and not _has_unit(column, quantity) and _has_unit(other, quantity) and not theirs & SUSPECT:
        return True
    # A column that says nothing of the quantity gives way only to one that leaves no doubt.
    is_clear = _has_unit(other, quantity) or other.words & v.WATER or other.words <= v.KNOWN | {quantity.letter}
    is_stranger = not _is_named(column, quantity) and not column.words & (RELATED | other.words - v.PLAIN)
    return is_stranger and is_named and bool(is_clear) and not other.words & SUSPECT


def _candidates(free: Sequence[Column], quantity: Quantity) -> list[Column]:
    numeric = [column for column in free if column.cells == "number"]
    columns = [
        column
        for column in numeric
        if (
            column.role in (Role.QUANTITY, Role.UNKNOWN)
            and (column.quantity is None or quantity.takes(column.quantity))
        )
        or column.words == {"min"}
    ]
    # One that is named as the water's stays in, however little it holds: its slips are to be reported.
    named = [column for column in free if column.role in (Role.EMPTY, Role.LABEL) and column.quantity == quantity.name]
    if not any(column.words & v.WATER for column in columns):
        columns += [
            column
            for column in named
            if not column.words & (v.LABEL | v.FLAG | SUSPECT) and (column.words & v.WATER or not columns)
        ]
    return columns or [
        column
        for column in numeric
        if len(numeric) == 1 and (column.role is Role.LABEL or (column.words & v.EXTENT and not column.units))
    ]


def column_of(table: Table, free: Sequence[Column], quantity: Quantity) -> Column:
    """`free` are the columns that the clock has left."""
    columns, numeric = _candidates(free, quantity), [column for column in free if column.cells == "number"]
    left = [
        column
        for column in columns
        if not any(_is_out(column, other, quantity) for other in columns if other is not column)
    ]
    if len(left) == 1 and left[0].words & SUSPECT:
        # It may be there only because the true column has a unit that is not understood.
        left += [
            column
            for column in numeric
            if column.quantity == "other" and not column.words & (v.OTHER_QUANTITY | v.EXTENT)
        ]
    if len(left) == 1:
        return left[0]
    options = ", ".join(column.label for column in (left or columns or numeric or free)[:12])
    if not columns:
        cause = f"found no column of {quantity.name}" + (f" in {options}" if options else "")
        raise InputError(f"{cause}; expected one, or {quantity.column_key} to name it", table.at())
    raise InputError(
        f"several columns could be the {quantity.name} ({options}); set {quantity.column_key} to one of them",
        table.at(),
    )
