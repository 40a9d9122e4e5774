"""The soil on each day of a run, from the listed days and from the keys that replace a column."""

from datetime import date

import numpy as np

from ...config import soil
from ...config.declare import KeyValues
from ...errors import InputError
from ...toxicants.exposure import Exposure
from ..series.clocks import DAYS, day_name
from ..series.timeline import Timeline
from .listing import Listing
from .sensors import Gap


def _years_back(day: date, first: date, years: int) -> int:
    """The same date within so many years from `first`. 29 February takes the day before where there is none."""
    passed = day.year - first.year - ((day.month, day.day) < (first.month, first.day))
    if passed < years:
        return day.toordinal()
    return day.replace(
        day.year - passed // years * years, day=min(day.day, 28) if day.month == 2 else day.day
    ).toordinal()


def _moments(listing: Listing, timeline: Timeline, days: int, repeat: bool, notices: list[str]) -> np.ndarray:
    """Each of so many days from day 1, on the listing's own clock."""
    place, shift = listing.table.document.at(), timeline.shift(listing)
    origin = min(listing.first, 1) if shift is None or timeline.start is None else timeline.start - shift
    if origin == 0 and listing.kind == DAYS:
        notices.append(f"{place}: the table starts at day 0, which is taken as day 1 of the run")
    if origin < listing.first:
        cause = (
            f"the table begins on {day_name(listing.first, listing.dated)}; expected the soil of the run's first day"
        )
        raise InputError(f"{cause}, {day_name(origin, listing.dated)}", listing.table.at(0))
    moments = origin + np.arange(days)
    if not repeat:
        return moments
    if shift is None:
        return listing.first + (moments - listing.first) % (365 * ((listing.last - listing.first) // 365 + 1))
    first, last = (date.fromordinal(day + shift) for day in (listing.first, listing.last))
    years = last.year - first.year + ((last.month, last.day) >= (first.month, first.day))
    return np.array([_years_back(date.fromordinal(day + shift), first, years) for day in moments.tolist()]) - shift


def account_for_gaps(listing: Listing, listed: np.ndarray, longest: int, notices: list[str]) -> None:
    """Of the gaps that these listed days fall into, a short one gets a notice and a long one is refused."""
    used = np.cumsum(np.bincount(listed + 1, minlength=len(listing.days) + 1))
    gaps, place = [gap for gap in listing.gaps if used[gap.last + 1] > used[gap.first]], listing.table.document.at()

    def named(gap: Gap) -> str:
        ends = dict.fromkeys(day_name(listing.days[n], listing.dated) for n in (gap.first, gap.last))
        return f"{gap.what} for {' to '.join(ends)}"

    if gaps and (worst := max(gaps, key=lambda gap: gap.days)).days > longest:
        cause = f"no {named(worst)} ({worst.days} days); expected gaps of at most {longest} days (max_gap_days)"
        raise InputError(cause, listing.table.at(worst.row))
    if gaps:
        notices.append(f"{place}: interpolated {len(gaps)} gaps ({'; '.join(map(named, gaps[:5]))})")


def by_day(listing: Listing, days: int) -> tuple[np.ndarray, np.ndarray]:
    """For so many days from the listing's first: the listed day that holds, and the litter that is added."""
    moments = listing.first + np.arange(days)
    listed = np.searchsorted(listing.days, moments, "right") - 1
    litter = listing.values["litter"][listed, 0] if "litter" in listing.values else np.zeros(days)
    return listed, litter * (listing.days[listed] == moments)


def for_run(
    listing: Listing | None, needs: soil.Needs, keys: KeyValues, timeline: Timeline, notices: list[str]
) -> tuple[soil.Soil, Exposure | None]:
    """Also gives the concentration by layer, if the table has that."""
    days, exposure = keys.days or 1, None
    tops, values, listed, litter = (
        np.zeros(1),
        dict(listing.values if listing else {}),
        np.zeros(days, int),
        np.zeros(days),
    )
    if listing:
        span = max(days, listing.last - (int(_moments(listing, timeline, 1, False, [])[0])) + 1)
        moments = _moments(listing, timeline, span, keys.repeat_series, notices)
        tops, listed = listing.tops, np.searchsorted(listing.days, moments, "right") - 1
        account_for_gaps(listing, listed[:days], keys.max_gap_days, notices)
        if "litter" in values:
            is_new = (listing.days[listed] == moments) & (np.diff(moments, prepend=moments[0] - 1) != 0)
            litter = (values.pop("litter")[listed, 0] * is_new)[:days]
        if "concentration" in values:
            by_day = values.pop("concentration")[listed]
            starts = np.flatnonzero(np.r_[True, np.diff(by_day, axis=0).any(axis=1)])
            times, layers = (
                np.repeat(np.r_[starts, span], 2)[1:-1].astype(float),
                np.repeat(by_day[starts], 2, axis=0).T,
            )
            exposure = Exposure(times, layers.max(axis=0), source=listing.table.document.name, layers=layers)
        beyond = int(moments[days - 1]) - listing.last
        changes = any(np.ptp(value, axis=0).any() for value in listing.values.values())
        if changes and not keys.repeat_series and beyond > np.diff(listing.days).max():
            notices.append(
                f"{listing.table.document.at()}: its last day holds for the {min(beyond, days)} days that follow, with "
                "no more litter; repeat_series = yes repeats it each year"
            )
    shape = (len(listing.days) if listing else 1, len(tops))
    constants = [name for name in (*needs.columns, "moisture") if getattr(keys, name) is not None and name != "litter"]
    values |= {name: np.full(shape, getattr(keys, name), float) for name in constants}
    if "suction" in values:
        values.pop("moisture", None)
    elif needs.depth:
        values["suction"] = soil.suction_at(values["moisture"], keys)
    litter = litter if keys.litter is None else np.full(days, keys.litter, float)
    return soil.Soil(tops, values, listed[:days], litter), exposure
