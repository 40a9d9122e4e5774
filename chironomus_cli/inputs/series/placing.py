"""Puts an exposure profile into a run: where it is entered, whether it repeats, and how much of it is used."""

import math
from dataclasses import replace
from datetime import date

import numpy as np

from ...config import limits
from ...config.toxicant import Toxicant
from ...errors import InputError
from ...notices import Code, Notice
from ...toxicants.exposure import Exposure
from .clocks import DATES, DAYS, day_name
from .exposure import Profile
from .timeline import Timeline

LONG_ENOUGH_FOR_SEASONS = 300  # days


def _whole_years(first: date, days: float) -> tuple[int, int]:
    """The years that so many days are, give or take a day, and their exact days. (0, 0) if they are no whole years."""
    years = round(days / 365.25)
    exact = (date(first.year + years, first.month, 1) - first.replace(day=1)).days if first.year + years < 9999 else 0
    return (years, exact) if years and -1 <= days - exact <= 1 else (0, 0)


def dated(profile: Profile, first: date) -> Profile:
    """A profile that counts days, with its day 0 on this date."""
    times, values = profile.times, profile.values
    if times[0] > 0:
        times, values = np.r_[0, times[0], times], np.r_[0, 0, values]
    return replace(profile, times=first.toordinal() + times, values=values, kind=DATES, is_dated_by_key=True)


def _in_whole_years(first: date, times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With clean water until the anniversary of its start, so that it keeps its dates when it repeats."""
    if _whole_years(first, times[-1])[0]:
        return times, values
    end = _whole_years(first, round(365.25 * math.ceil(times[-1] / 365.25)))[1]
    return (np.r_[times, times[-1], end], np.r_[values, 0, 0]) if end else (times, values)


def _shaped(profile: Profile, first: date | None, repeat: bool, notices: list[str]) -> Exposure:
    """From time 0, which is the midnight before a dated profile's first point."""
    times, values = np.round(profile.times - (profile.first if first else 0), 9), profile.values
    # A year of hourly or daily values ends one step before midnight; its last value holds until then.
    step, whole = np.median(np.diff(times)), math.floor(times[-1]) + 1
    if not profile.states_its_end and whole - times[-1] <= step * 1.1 and (times[-1] % 1 or (first and step == 1)):
        times, values = np.r_[times, whole], np.r_[values, values[-1]]
    if first and repeat and profile.is_dated_by_key:
        times, values = _in_whole_years(first, times, values)
    years, exact = _whole_years(first, times[-1]) if first and repeat else (0, 0)
    if years:
        times, values = np.r_[np.minimum(times, exact), exact], np.r_[values, values[-1]]
    if times[0] > 0:
        place = profile.table.document.at()
        notices.append(f"{place}: the profile begins at {times[0]:g} d; the water is taken as clean before")
        times, values = np.r_[0, times[0], times], np.r_[0, 0, values]
    return Exposure(
        times,
        values,
        0.0,
        repeat,
        first,
        years,
        profile.table.document.name,
        reading=profile.line,
        series=profile.series,
    )


def _entered(
    profile: Profile, toxicant: Toxicant, timeline: Timeline, length: float, repeats: bool, notices: list[str]
) -> int:
    place, stated = profile.table.document.at(), toxicant.exposure_start_date
    if stated:
        timeline = Timeline(stated.toordinal(), stated.toordinal(), True)
    origin, shift = timeline.origin(profile, notices), timeline.shift(profile)
    if origin is None or shift is None:
        return 0
    entered, first, start = (
        origin - profile.first,
        day_name(profile.first + shift, True),
        day_name(origin + shift, True),
    )
    if repeats and profile.is_dated_by_key:  # a later round holds the run's first day
        return entered
    if entered >= length or profile.first + shift > timeline.end >= origin + shift and entered < 0:
        span = f"{first} to {day_name(profile.last + shift, True)}"
        advice = "the date of its day 0, in the years of the run" if profile.is_dated_by_key else "a date within it"
        raise InputError(f"the profile runs from {span}, not on {start}; set exposure_start_date to {advice}", place)
    if entered < 0:
        text = f"the profile begins on {first}, day {1 - entered} of the run; the water is taken as clean before"
    else:
        text = f"the profile is entered at {start} (exposure_start_date)"
    notices.append(Notice(Code.PROFILE_PLACED, f"{place}: {text}"))
    return entered


def _drifting(profile: Profile, exposure: Exposure) -> Notice:
    text = f"its {exposure.times[-1]:g} days are no whole years, so its peaks DRIFT through the seasons as it repeats. "
    if profile.kind == DAYS:
        text += "Set exposure_start_date to the date of its day 0, and it keeps its dates"
    else:
        text += "Cut or extend it to whole years, whatever exposure_start_date is, or set repeat_exposure = no"
    return Notice(Code.PROFILE_DRIFTS, f"{profile.table.document.at()}: {text}")


def for_run(
    profile: Profile, toxicant: Toxicant, days: int, timeline: Timeline, repeat: bool, notices: list[str]
) -> Exposure:
    if len(profile.times) == 1:
        if toxicant.exposure_start_date and not profile.dated:
            raise InputError("is a constant, so exposure_start_date cannot act; remove it", profile.table.document.at())
        return Exposure.constant(profile.values[0])
    stated, table = toxicant.exposure_start_date, profile.table
    shift = (Timeline(stated.toordinal(), 0, True) if stated else timeline).shift(profile)
    exposure = _shaped(profile, None if shift is None else date.fromordinal(profile.first + shift), repeat, notices)
    exposure = exposure.entered_at(_entered(profile, toxicant, timeline, exposure.times[-1], repeat, notices))
    needed = min(days - toxicant.exposure_delay, toxicant.exposure_duration or math.inf)
    if exposure.days < needed:
        raise InputError(
            f"the profile covers {exposure.days:g} days; expected {needed:g}. Extend it, lower days, set "
            "exposure_duration for clean water after it, or set repeat_exposure = yes (repeat_series for all files)",
            table.at(len(table) - 1),
        )
    if len(exposure.times) * needed / exposure.times[-1] > limits.PROFILE_POINTS:
        cause = f"repeated for the run, the profile exceeds the limit of {limits.PROFILE_POINTS:,} points"
        raise InputError(cause, table.document.at())
    if repeat and (starts := exposure.starts(needed)[1:] - exposure.entered + toxicant.exposure_delay).size:
        listed = ", ".join(f"{math.floor(day) + 1}" for day in starts[:6]) + (
            f", ... ({len(starts)} times)" if len(starts) > 6 else ""
        )
        advice = " (repeat_series); repeat_exposure = no prevents that" if toxicant.repeat_exposure is None else ""
        notices.append(f"{table.document.at()}: the exposure repeats, starting again on day {listed}{advice}")
        if timeline.start and not exposure.years and abs((exposure.times[-1] + 1) % 365 - 1) > 1:
            notices.append(_drifting(profile, exposure))
    elif timeline.start and profile.kind == DAYS and exposure.times[-1] >= LONG_ENOUGH_FOR_SEASONS:
        text = f"has no dates, so its day 0 is taken as {day_name(timeline.start, True)}; exposure_start_date dates it"
        notices.append(Notice(Code.PROFILE_PLACED, f"{table.document.at()}: {text}"))
    return exposure
