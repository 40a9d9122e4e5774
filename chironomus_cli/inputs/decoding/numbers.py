"""Numbers as people write them: with a decimal point or comma, and perhaps with thousands set apart."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...errors import InputError, Place, quoted
from . import units

SIMPLE = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?")
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '’_])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
MISSING = {"", "-", "--", "---", "–", "—", ".", "?", "***", "na", "n/a", "n.a.", "nan", "null", "none", "missing"}
MISSING |= {"nd", "n.d.", "lücke", "mm"}  # MM is written by weather buoys
MISSING |= {"#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#num!", "#zahl!"}  # by spreadsheets
MISSING |= {"ssn", "dis", "mnt", "dry", "fld", "ice", "eqp", "bkw", "rat", "zfl", "pr", "tst"}  # by the USGS
LIMIT = (
    r"lo[dqr]|lloq|[mr]?dl|[qr]l|bg|nw?g|(?:the )?(?:method )?(?:detection|quanti\w+|reporting)(?: limit| level)?"
    r"|(?:the )?limit(?: of \w+)?|(?:nachweis|bestimmungs)grenze"
)
NOT_DETECTED = re.compile(
    rf"(?i)(?:(?:<|below|less than|under|unter(?: der)?|kleiner|present below) ?(?:{LIMIT})|n\.? ?[dn]\.?"
    r"|b[dq]l|blo?[qd]|non[ -]?detect(?:ed|s)?|(?:not |un)(?:detect|quantifi)(?:ed|able)(?: at reporting limit)?"
    r"|no peak|nicht (?:nachweisbar|nachgewiesen|bestimmbar))(?: ?\(<? ?[0-9.,]+[^)]*\))?"
)
WITH_MORE = re.compile(r"(<=?|≤)? ?([-+]?[.,]?[0-9](?:[0-9.,'’]| [0-9]|[eE][-+]?[0-9])*)\s*(.{0,30})")
UNCALCULATED = "a formula in {} without a saved value"
MARKS = {".": "point", ",": "comma"}


def is_number(text: str) -> bool:
    return bool(SIMPLE.fullmatch(text) or GROUPED.fullmatch(text))


def split(text: str, any_unit: bool = False) -> tuple[bool, str, str] | None:
    """`<0.05 ug/L` gives that it is a limit, the number and the unit. None if this is no measured value.

    With `any_unit`, whatever follows the number is given as its unit, for the caller to judge.
    """
    if is_number(text):
        return False, text, ""
    match = WITH_MORE.fullmatch(text)
    if not match or not is_number(match[2]):
        return None
    if any_unit and re.match(r'[^\W\d_]|[%"]', match[3]):
        return bool(match[1]), match[2], match[3]
    unit = units.parse(match[3]) if match[3].strip("°") and match[3][0] not in "/:-" else None
    return (
        (bool(match[1]), match[2], match[3] if unit else "")
        if match[3] in ("", "°") or (unit and unit.kind != "other")
        else None
    )


def is_uncalculated(text: str) -> bool:
    return text.startswith("a formula in ") and text.endswith(" without a saved value")


@dataclass(frozen=True)
class Spelling:
    """What is known about the decimal mark of one file."""

    certain: frozenset[str] = frozenset()  # marks in numbers that have one reading only
    possible: frozenset[str] = frozenset()  # marks in numbers like 1,045
    stated: str | None = None  # the key `decimal_mark`
    semicolons: bool = False  # spreadsheets separate by them where the comma is the decimal mark

    @classmethod
    def of(cls, texts: Iterable[str], stated: str | None = None, semicolons: bool = False) -> "Spelling":
        certain, possible = set(), set()
        for text in texts:
            if TWO_WAYS.fullmatch(text):
                possible.add(text[-4])
            elif SIMPLE.fullmatch(text):
                certain |= MARKS.keys() & text
            elif (grouped := GROUPED.fullmatch(text)) and grouped[2]:
                certain.add(grouped[2])
        return cls(frozenset(certain), frozenset(possible), stated, semicolons)

    def _is_decimal(self, text: str, largest: float) -> bool | None:
        """Whether the mark in a number like 1,045 is the decimal mark; None if nothing says."""
        mark, other = (".", ",") if "." in text else (",", ".")
        if self.certain == {mark}:
            return True
        if self.stated:
            return self.stated == MARKS[mark]
        if other in self.certain or other in self.possible:
            return None
        return True if mark == "." or self.semicolons or abs(float(text.replace(mark, ""))) > largest else None

    def read(self, text: str, what: str, place: Place, largest: float = math.inf) -> float:
        """`largest` is a size that the quantity cannot exceed."""
        if TWO_WAYS.fullmatch(text):
            small, large = text.replace(",", "."), text.replace(text[-4], "")
            decimal = self._is_decimal(text, largest)
            if decimal is None:
                raise InputError(
                    f"{what} is {quoted(text)}, which can mean {small} or {large}; "
                    "write it without a thousands mark, or set decimal_mark to point or comma",
                    place,
                )
            return float(small if decimal else large)
        if SIMPLE.fullmatch(text):
            value = float(text.lower().replace(",", ".").replace("d", "e"))
        elif grouped := GROUPED.fullmatch(text):
            value = float(text.replace(grouped[1], "").replace(",", "."))
        else:
            raise InputError(f"{what} is {quoted(text)}; expected a number", place)
        if not math.isfinite(value):
            raise InputError(f"{what} is {quoted(text)}; expected a finite number", place)
        return value
