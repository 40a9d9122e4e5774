"""Dates and times in their usual spellings. A moment is a day's ordinal number plus the part of the day."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..errors import InputError, Place, quoted
from .numbers import is_number

MONTHS = (
    "january januar janvier jän",
    "february februar février",
    "march märz mrz mars maerz",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august août",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
)
WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
CLOCK = re.compile(
    r"([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|uhr|[a-z]{1,3}[tz]|utc)? ?(?:([+-][0-9]{2}):?([0-9]{2})?)?"
)
DATE_THEN_CLOCK = re.compile(r"(.{6,40}?)(?:t|,? +|[-_])([0-9]{1,2}[:h][0-9]{2}.*)")
COMPACT = re.compile(
    r"((?:1[89]|2[0-2])[0-9]{2})([01][0-9])([0-3][0-9])(?:t?([0-2][0-9]):?([0-5][0-9])?([0-5][0-9])?z?)?"
)
THREE_PARTS = re.compile(
    r"(\w{1,9}?)(?:st|nd|rd|th)?([-/., ]{1,2})(\w{1,9}?)(?:st|nd|rd|th)?[-/., ]{1,2}([0-9]{1,4})\.?"
)
ORDERS = ("dmy", "mdy", "ymd")
UNIX_ZERO = date(1970, 1, 1).toordinal()
EXCEL_ZERO = date(1899, 12, 30).toordinal()


def _month(word: str) -> int:
    matches = [n for n, names in enumerate(MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return matches[0] if len(word) >= 3 and len(matches) == 1 else 0


@lru_cache(maxsize=100_000)
def readings(text: str) -> dict[str, int]:
    """The day that a date means in each order of day, month and year that its spelling allows."""
    found = THREE_PARTS.fullmatch(WEEKDAY.sub("", text))
    if not found:
        return {}
    parts, days = (found[1], found[3], found[4]), {}
    for order in ORDERS:
        day, month, year = (parts[order.index(letter)] for letter in "dmy")
        if not (day + year).isascii() or not (day + year).isdigit() or len(day) > 2 or len(year) not in (2, 4):
            continue
        if order != "dmy" and len(parts[0]) < 4 and parts[0].isdigit() and (found[2][0] == "." or parts[1].isalpha()):
            continue  # 03.04.05 and 03-Apr-05 have the day first wherever they are written
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        try:
            days[order] = date(
                century + int(year), int(month) if month.isdecimal() else _month(month), int(day)
            ).toordinal()
        except ValueError:
            continue
    if days and (len(parts[0]) == 4 or not (parts[0] + parts[1]).isdigit()):
        return dict.fromkeys(ORDERS, next(iter(days.values())))  # the spelling itself settles it
    return days


@lru_cache(maxsize=100_000)
def clock(text: str) -> tuple[float, float] | None:
    """The part of the day and the offset from UTC, both in days, or None if this is no time of day."""
    found = CLOCK.fullmatch(text.lower()) if len(text) < 40 else None
    if not found:
        return None
    hour, minute, second = int(found[1]), int(found[2]), float((found[3] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or hour * 60 + minute > (779 if found[4] else 1440):
        return None
    hour = hour % 12 + 12 * (found[4] == "p") if found[4] else hour
    offset = int(found[5]) / 24 + int(found[5][0] + (found[6] or "0")) / 1440 if found[5] else 0.0
    return (hour * 3600 + minute * 60 + second) / 86400, offset


def split(text: str) -> tuple[dict[str, int], float, float] | None:
    """A date's readings, its time of day and its offset; None if it is no date."""
    if len(text) > 70:
        return None
    text, time = text.lower(), "0:00"
    if found := COMPACT.fullmatch(text):
        text, time = "-".join(found.groups()[:3]), ":".join(part or "00" for part in found.groups()[3:])
    elif found := DATE_THEN_CLOCK.fullmatch(text):
        text, time = found[1], found[2]
    days, moment = readings(text), clock(time)
    return (days, *moment) if days and moment else None


def is_incomplete(text: str) -> bool:
    """Whether this is a time of day, a month, or a day and month, without the rest of a date."""
    parts = re.split(r"[-/. ]+", text.lower().strip("."))
    numbers = len(parts) > 1 and all(part.isdecimal() for part in parts) and not is_number(text)
    return numbers or clock(text) is not None or (len(parts) < 3 and any(map(_month, parts)))


def _runs_on(days: Sequence[int]) -> bool:
    """Whether most dates follow one another day by day, and there are enough rows for that to be no accident."""
    distinct = sorted(set(days))
    steps = [later - earlier for earlier, later in pairwise(distinct)]
    return bool(steps) and 2 * steps.count(1) > len(steps) and len(days) > 12


def moments(texts: Sequence[str], places: Sequence[int], source: str, stated: str | None) -> tuple[np.ndarray, str]:
    """A column of dates, all read in the one order that fits them, and that order ('' if the spelling settles it)."""
    parsed, orders = [], [stated] if stated else list(ORDERS)
    for text, line in zip(texts, places, strict=True):
        found = split(text)
        orders = [order for order in orders if found and order in found[0]]
        if not found or not orders:
            like = f"a date in the order {stated} (date_order)" if stated else "a date like the others in this column"
            raise InputError(f"found {quoted(text)}; expected {like}", Place(source, line))
        parsed.append(found)
    options = {tuple(days[order] for days, _, _ in parsed): order for order in reversed(orders)}
    fitting = list(options) if len(options) == 1 else [days for days in options if _runs_on(days)]
    if len(fitting) != 1:
        row = next(n for n, days in enumerate(zip(*options, strict=True)) if len(set(days)) > 1)
        meanings = " or ".join(f"{date.fromordinal(days[row])} ({order})" for days, order in options.items())
        raise InputError(
            f"the date {quoted(texts[row])} is ambiguous: it can mean {meanings}; set date_order",
            Place(source, places[row]),
        )
    times = np.array([time - offset + parsed[0][2] for _, time, offset in parsed])  # all in the first row's zone
    return np.array(fitting[0]) + times, "" if len(orders) == len(ORDERS) and len(options) == 1 else options[fitting[0]]


def single(text: str, name: str, place: Place) -> date:
    found = split(text)
    days = set(found[0].values()) if found else set()
    if len(days) != 1:
        cause = "which is ambiguous" if days else "which is no date"
        raise InputError(f"{name} is {quoted(text)}, {cause}; expected year-month-day, as 2024-05-31", place)
    return date.fromordinal(days.pop())
