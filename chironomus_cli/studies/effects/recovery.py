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
            found.append(float(course.days[own[-1].stop] - max(course.days[own[0].start], begins)))
    return found


def episode(course: Course, begins: int, ends: float, breeds: bool) -> Episode:
    """For an exposure from day `begins` until the next on day `ends`. A dip that lasts beyond is followed to its end.

    A dip counts if it goes beyond chance on some day, and then for as long as it stays under the limit.
    """
    is_within = (course.days >= begins) & (course.days < ends)
    counts = course.is_beyond_chance & is_within
    dips = [dip for dip in _dips(course.ratio) if counts[dip].any()]
    if not dips:
        may_hide_one = is_within.any() and np.median(course.chance[is_within]) > 1 - RECOVERED
        return Episode(Recovery.WITHIN_CHANCE if may_hide_one else Recovery.UNAFFECTED)
    deepest = [dip.start + int(np.argmin(np.where(counts, course.ratio, np.inf)[dip])) for dip in dips]
    lowest = min(deepest, key=course.ratio.__getitem__)
    first = max(int(course.days[dips[0].start]), begins)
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
