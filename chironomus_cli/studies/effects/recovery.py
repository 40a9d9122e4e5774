"""How long a population stays more than a tenth below its control."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...statuses import Recovery

RECOVERED = 0.9  # of the control


class Course(NamedTuple):
    """Exposed over control, as weekly means, on the days that are judged."""

    days: np.ndarray
    ratio: np.ndarray  # of the means over the runs
    ratio_by_run: np.ndarray  # [run, day]
    chance: np.ndarray  # the dip that chance explains, as a share of the control
    days_down_before: int = 0  # for which it had been under the limit when the period began

    @property
    def is_beyond_chance(self) -> np.ndarray:
        return 1 - self.ratio > self.chance + 1e-9


class Episode(NamedTuple):
    """The falls that follow one exposure, and their end."""

    status: Recovery
    first_day: int | None = None
    day_recovered: int | None = None
    days: int | None = None  # from the first to the second
    days_at_least: int | None = None  # where it has not recovered
    shortest: int | None = None  # over the runs
    longest: int | None = None  # None too if some run has not recovered
    lowest_ratio: float | None = None
    lowest_day: int | None = None
    chance: float | None = None  # without a fall: how deep a one chance could hide, as a share of the control


def days_down(control: np.ndarray, exposed: np.ndarray) -> int:
    """For how many days, up to the last of these, the exposed have been under the limit."""
    is_up = (exposed >= RECOVERED * control)[::-1]
    return int(np.argmax(is_up)) if is_up.any() else len(is_up)


def _first_day(course: Course, dip: slice, begins: int) -> int:
    """A dip that was under way when the period began counts from its own start."""
    if dip.start == 0 and course.days_down_before:
        return int(course.days[0]) - course.days_down_before
    return max(int(course.days[dip.start]), begins)


def _dips(ratio: np.ndarray) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.r_[False, ratio < RECOVERED, False]))
    return [slice(int(start), int(end)) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _days_by_run(course: Course, deepest: Sequence[int], begins: int) -> list[float]:
    """A run is affected by those of its own dips that hold the deepest day of one of the mean's."""
    found = []
    for ratio in course.ratio_by_run:
        own = [dip for dip in _dips(ratio) if any(dip.start <= n < dip.stop for n in deepest)]
        if not own:
            found.append(0.0)
        elif own[-1].stop == len(ratio):
            found.append(np.inf)
        else:
            found.append(float(course.days[own[-1].stop] - _first_day(course, own[0], begins)))
    return found


def episode(course: Course, begins: int, ends: float, breeds: bool) -> Episode:
    """For an exposure from day `begins` until the next on day `ends`. A dip that lasts beyond is followed to its end.

    A dip counts if it goes beyond chance on some day, and then for as long as it stays under the limit.
    """
    is_within = (course.days >= begins) & (course.days < ends)
    counts = course.is_beyond_chance & is_within
    dips = [dip for dip in _dips(course.ratio) if counts[dip].any()]
    if not dips:
        hidden = float(np.median(course.chance[is_within])) if is_within.any() else 0.0
        if hidden <= 1 - RECOVERED:
            return Episode(Recovery.UNAFFECTED)
        return Episode(Recovery.WITHIN_CHANCE, chance=max(hidden, 1 - float(course.ratio[is_within].min())))
    deepest = [dip.start + int(np.argmin(np.where(counts, course.ratio, np.inf)[dip])) for dip in dips]
    lowest = min(deepest, key=course.ratio.__getitem__)
    first = _first_day(course, dips[0], begins)
    found = Episode(
        Recovery.RECOVERED, first, lowest_ratio=float(course.ratio[lowest]), lowest_day=int(course.days[lowest])
    )
    if not breeds:
        return found._replace(status=Recovery.CANNOT_RECOVER)
    if dips[-1].stop == len(course.days):
        return found._replace(status=Recovery.NOT_RECOVERED, days_at_least=int(course.days[-1]) - first + 1)
    back, by_run = int(course.days[dips[-1].stop]), _days_by_run(course, deepest, begins)
    shortest, longest = (int(days) if days < np.inf else None for days in (min(by_run), max(by_run)))
    return found._replace(day_recovered=back, days=back - first, shortest=shortest, longest=longest)
