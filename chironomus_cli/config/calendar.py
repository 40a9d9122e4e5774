"""The one calendar of a scenario. The engine, the moving windows and the report all go by it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

YEAR = 365  # days, where there are no dates


@dataclass(frozen=True)
class Calendar:
    first_date: date | None = None  # of day 1. Without it, every year has 365 days
    first_day_of_year: int = 1  # of day 1, where there is no date
    is_in_tables: bool = False  # whether start_date or the temperatures gave the date, and not some other file

    def later(self, days: int) -> "Calendar":
        """That of a run which starts so many days later."""
        if self.first_date:
            return replace(self, first_date=self.first_date + timedelta(days))
        return replace(self, first_day_of_year=(self.first_day_of_year - 1 + days) % YEAR + 1)

    def days_of_year(self, days: np.ndarray) -> np.ndarray:
        """From 1, for these days of the run."""
        if self.first_date is None:
            return (days + self.first_day_of_year - 2) % YEAR + 1
        dates = np.datetime64(self.first_date) + (days - 1)
        return (dates - dates.astype("datetime64[Y]")).astype(int) + 1

    def years(self, days: np.ndarray) -> np.ndarray:
        """The calendar year of these days of the run. That of day 1 is 1."""
        if self.first_date is None:
            return (days + self.first_day_of_year - 2) // YEAR + 1
        first = np.datetime64(self.first_date)
        return ((first + (days - 1)).astype("datetime64[Y]") - first.astype("datetime64[Y]")).astype(int) + 1

    def date_of(self, day: int) -> date | None:
        return self.first_date and self.first_date + timedelta(day - 1)
