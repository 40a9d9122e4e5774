"""Dates and times in their usual spellings. A moment is a day's ordinal number plus the part of the day."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from ...errors import InputError, Place, quoted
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
    r"([0-9]{1,2})(?:[:h]([0-9]{2})|(?= ?[ap]m))(?::([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|uhr|[a-z]{1,3}[tz]|utc)? ?(?:([+-][0-9]{2}):?([0-9]{2})?)?"
)
HALVES = {  # of the day, as Windows writes them in other languages
    "am": r"a\. ?m\.|vorm\.|午前|上午|오전|π\.?μ\.?|dop\.|de\.|fm|öö|sa|ص",
    "pm": r"p\. ?m\.|nachm\.|午後|下午|오후|μ\.?μ\.?|odp\.|du\.|em|ös|ch|م",
}
_HALF = "|".join(HALVES.values())
DATE_THEN_CLOCK = re.compile(
    rf"(.{{6,40}}?)(?:t|,? +|[-_])((?:(?:{_HALF}|[ap]m) ?)?[0-9]{{1,2}}(?:[:h][0-9]{{2}}.*| ?[ap]m))"
)
DURATION = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
COMPACT = re.compile(
    r"((?:1[89]|2[0-2])[0-9]{2})([01][0-9])([0-3][0-9])(?:t?([0-2][0-9]):?([0-5][0-9])?([0-5][0-9])?z?)?"
)
THREE_PARTS = re.compile(
    r"(\w{1,9}?)(?:st|nd|rd|th)?([-/., ]{1,2})(\w{1,9}?)(?:st|nd|rd|th)?[-/., ]{1,2}([0-9]{1,4})\.?"
)
ORDERS = ("dmy", "mdy", "ymd")
UNIX_ZERO = date(1970, 1, 1).toordinal()
EXCEL_ZERO = date(1899, 12, 30).toordinal()


def month(word: str) -> int:
    matches = [n for n, names in enumerate(MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return matches[0] if len(word) >= 3 and len(matches) == 1 else 0


@lru_cache(maxsize=100_000)
def readings(text: str, by_habit: bool = True) -> dict[str, int]:
    """The day that a date means in each order of day, month and year that its spelling allows."""
    match = THREE_PARTS.fullmatch(WEEKDAY.sub("", text))
    if not match:
        return {}
    parts, days = (match[1], match[3], match[4]), {}
    for order in ORDERS:
        day, name, year = (parts[order.index(letter)] for letter in "dmy")
        if not (day + year).isascii() or not (day + year).isdigit() or len(day) > 2 or len(year) not in (2, 4):
            continue
        has_day_first = len(parts[0]) < 4 and parts[0].isdigit() and (match[2][0] == "." or parts[1].isalpha())
        if by_habit and has_day_first and order != "dmy":
            continue  # as in 03.04.05 and 03-Apr-05
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        try:
            days[order] = date(
                century + int(year), int(name) if name.isdecimal() else month(name), int(day)
            ).toordinal()
        except ValueError:
            continue
    if days and (
        len(parts[0]) == 4 or not (parts[0] + parts[1]).isdigit() and (by_habit or len(days) == 1 or parts[0].isalpha())
    ):
        return dict.fromkeys(ORDERS, next(iter(days.values())))  # the spelling itself settles it
    return days


@lru_cache(maxsize=100_000)
def clock(text: str) -> tuple[float, float] | None:
    """The part of the day and the offset from UTC, both in days, or None if this is no time of day."""
    text = text.lower()
    for half, words in HALVES.items():
        text = re.sub(rf"^(?:{words}|{half}) ?([0-9:]+)|^([0-9:]+) ?(?:{words})(?![a-z])", rf"\1\2 {half}", text)
    match = CLOCK.fullmatch(text) if len(text) < 40 else None
    if not match:
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or hour * 60 + minute > (779 if match[4] else 1440):
        return None
    hour = hour % 12 + (12 if match[4] == "p" else 0) if match[4] else hour
    offset = int(match[5]) / 24 + int(match[5][0] + (match[6] or "0")) / 1440 if match[5] else 0.0
    return (hour * 3600 + minute * 60 + second) / 86400, offset


def _date_and_time(text: str) -> tuple[str, str]:
    text = text.lower()
    if len(text) > 15 and text[10] in "t " and text[13] == ":" and text[9].isdigit() and text[11].isdigit():
        return text[:10], text[11:]  # the usual case, without a search
    if match := COMPACT.fullmatch(text):
        return "-".join(match.groups()[:3]), ":".join(part or "00" for part in match.groups()[3:])
    match = DATE_THEN_CLOCK.fullmatch(text) if len(text) <= 70 else None
    return (match[1], match[2]) if match else (text[:70], "0:00")


def split(text: str) -> tuple[dict[str, int], float, float] | None:
    """A date's readings, its time of day and its offset; None if it is no date."""
    day, time = _date_and_time(text)
    days = readings(day) or readings(day, False)
    return (days, *moment) if days and (moment := clock(time)) else None


def is_incomplete(text: str) -> bool:
    """Whether this is a time of day, a month, or a day and month, without the rest of a date."""
    parts = re.split(r"[-/. ]+", text.lower().strip("."))
    numbers = len(parts) > 1 and all(part.isdecimal() for part in parts) and not is_number(text)
    return numbers or clock(text) is not None or (len(parts) < 3 and any(map(month, parts)))


def stated_order(text: str) -> str | None:
    """The order that a text such as `Date (dd/mm/yyyy)` states."""
    pattern = re.search(r"([dmytj])\1+\W?([dmytj])\2+\W?([dmytj])\3+", text.lower())
    order = "".join(pattern.groups()).translate(str.maketrans("tj", "dy")) if pattern else None
    return order if order in ORDERS else None


def _runs_on(days: np.ndarray, rows: int) -> bool:
    """Whether most dates follow one another day by day, and there are enough rows for that to be no accident."""
    steps = np.diff(np.unique(days))
    return 2 * int(np.count_nonzero(steps == 1)) > len(steps) and rows > 12


def _swapped_back(spelt: list[str], days: np.ndarray, codes: np.ndarray) -> np.ndarray | None:
    """A spreadsheet with the wrong locale swaps day and month where it can, and leaves the other dates as text.

    Returns the true days, if the dates of a column show that: they are out of order, and in order once swapped back.
    """
    converted = np.array([bool(re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text)) for text in spelt])
    taken = [date.fromordinal(day) for day in days[converted].tolist()]
    if converted.all() or not taken or max(each.day for each in taken) > 12:
        return None
    swapped = days.copy()
    swapped[converted] = [date(each.year, each.day, each.month).toordinal() for each in taken]
    is_better = np.ptp(swapped) < np.ptp(days) and _runs_on(swapped, len(codes)) and not _runs_on(days, len(codes))
    return swapped if is_better or (_is_in_order(swapped[codes]) and not _is_in_order(days[codes])) else None


def _is_in_order(days: np.ndarray) -> bool:
    return bool((np.diff(days) >= 0).all() or (np.diff(days) <= 0).all())


def moments(texts: Iterable[str], lines: np.ndarray, source: str, stated: str | None) -> tuple[np.ndarray, str]:
    """A column of dates, all read in the one order that fits them, and how they were read ('' if that is plain)."""
    seen: dict[str, int] = {}
    codes, times, zone = np.zeros(len(lines), np.int32), np.zeros(len(lines)), None
    clocks: dict[str, tuple[float, float] | None] = {}
    for row, text in enumerate(texts):
        day, time = _date_and_time(text)
        moment = clocks.get(time) or clocks.setdefault(time, clock(time))
        if moment is None or not (day in seen or readings(day, False)):
            raise InputError(f"found {quoted(text)}; expected a date like the others", Place(source, int(lines[row])))
        zone = moment[1] if zone is None else zone  # all are put into the first row's
        codes[row], times[row] = seen.setdefault(day, len(seen)), moment[0] - moment[1] + zone

    def place(code: int) -> Place:
        return Place(source, int(lines[np.argmax(codes == code)]))

    spelt, orders = list(seen), [stated] if stated else list(ORDERS)
    for code, day in enumerate(spelt):
        if not (orders := [order for order in orders if order in readings(day, not stated)]):
            like = f"a date in the order {stated}" if stated else "a date like the others in this column"
            raise InputError(f"found {quoted(day)}; expected {like}. date_order sets the order", place(code))
    options = {tuple(readings(day, not stated)[order] for day in spelt): order for order in reversed(orders)}
    if orders == ["dmy"] and not stated and all("ymd" in readings(day, False) for day in spelt):
        against_habit = tuple(readings(day, False)["ymd"] for day in spelt)
        if len(spelt) > 2 and 3 * np.ptp(against_habit) < np.ptp(next(iter(options))):  # else the pace is absurd
            options[against_habit] = "ymd"
    fitting = list(options) if len(options) == 1 else [days for days in options if _runs_on(np.array(days), len(lines))]
    if len(fitting) != 1:
        code = next(n for n, days in enumerate(zip(*options, strict=True)) if len(set(days)) > 1)
        meanings = " or ".join(f"{date.fromordinal(days[code])} ({order})" for days, order in options.items())
        raise InputError(
            f"the date {quoted(spelt[code])} is ambiguous: it can mean {meanings}; set date_order", place(code)
        )
    days, how = np.array(fitting[0]), "" if len(orders) == len(ORDERS) and len(options) == 1 else options[fitting[0]]
    if (swapped := _swapped_back(spelt, days, codes)) is not None:
        days, how = swapped, f"{how}, with day and month swapped back where a spreadsheet had converted them"
    return days[codes] + times, how


def single(text: str, name: str, place: Place) -> date:
    found = split(text)
    days = set(found[0].values()) if found else set()
    if len(days) != 1:
        cause = "which is ambiguous" if days else "which is no date"
        raise InputError(f"{name} is {quoted(text)}, {cause}; expected year-month-day, as 2024-05-31", place)
    return date.fromordinal(days.pop())
