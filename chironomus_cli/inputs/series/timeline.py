"""How the clocks of a scenario's files line up with the days of its run."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, Protocol

from ...notices import Code, Notice
from ..decoding.table import Table
from .clocks import DATES, DAYS, DAYS_OF_YEAR, day_name

ANY_YEAR = 2001  # for days of the year where no file has a date


class Timed(Protocol):
    @property
    def table(self) -> Table: ...
    @property
    def kind(self) -> str: ...
    @property
    def first(self) -> int: ...
    @property
    def last(self) -> int: ...


def _eve(year: int) -> int:
    return date(year, 1, 1).toordinal() - 1


class Timeline(NamedTuple):
    start: int | None  # the ordinal of day 1
    end: int  # of the run, or of the file that sets the start if that lasts longer
    is_stated: bool  # by start_date

    @classmethod
    def of(cls, stated: date | None, days: int, files: Sequence[Timed | None]) -> "Timeline":
        """Day 1 is `stated`, or the first day of the first dated file. `files` starts with the temperature."""
        if stated:
            return cls(stated.toordinal(), stated.toordinal() + days - 1, True)
        dated = [timed for timed in files if timed and timed.kind == DATES]
        if (leader := files[0]) and leader.kind == DAYS_OF_YEAR:
            shift = _eve(date.fromordinal(dated[0].first).year if dated else ANY_YEAR)
        elif dated:
            leader, shift = dated[0], 0
        else:
            return cls(None, 0, False)
        return cls(shift + leader.first, shift + max(leader.last, leader.first + days - 1), False)

    def shift(self, file: Timed) -> int | None:
        """What turns the numbers of this file's clock into ordinals. None if it only counts the days of the run."""
        if self.start is None or file.kind == DAYS:
            return None
        if file.kind == DATES:
            return 0
        year = date.fromordinal(self.start).year
        return _eve(year - (file.first <= self.start - _eve(year - 1) <= file.last))

    def origin(self, file: Timed, notices: list[str]) -> int | None:
        """The number that day 1 has on this file's clock."""
        if self.start is None or (shift := self.shift(file)) is None:
            return None
        if self.is_stated or (file.first + shift <= self.end and file.last + shift >= self.start):
            return self.start - shift
        span = " to ".join(day_name(day, file.kind == DATES) for day in (file.first, file.last))
        text = (
            f"{file.table.document.at()}: its dates ({span}) do not overlap those of the run, which starts on "
            f"{day_name(self.start, True)}; so its first day is taken as day 1"
        )
        notices.append(Notice(Code.PROFILE_PLACED, text))
        return file.first
