"""What was observed in one vessel, animal or treatment, and under which conditions."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ...numerics.arithmetic import interpolate
from ..decoding.table import Table
from ..decoding.text import Document


class Kind(StrEnum):
    EMERGENCE = "emergence"  # the midges that emerged since the last inspection
    SURVIVAL = "survival"  # the survivors of one group, counted again and again from day 0
    SURVIVORS = "survivors"  # each count is of another vessel
    LENGTH = "length"  # mm
    DRY_WEIGHT = "dry_weight"  # mg
    YOUNG = "young"  # of a mother, so far
    CLUTCH = "clutch"  # eggs of an emerged female
    AGE = "age_at_emergence"  # days from hatching

    @property
    def is_counted(self) -> bool:
        return self in (Kind.EMERGENCE, Kind.SURVIVAL, Kind.SURVIVORS)

    @property
    def has_days(self) -> bool:
        return self not in (Kind.CLUTCH, Kind.AGE)


class Series(NamedTuple):
    kind: Kind
    treatment: str
    days: np.ndarray  # 0 for a kind that has none
    values: np.ndarray
    animals: np.ndarray  # for each value: those that were introduced, or those of which it is the mean
    times: np.ndarray  # of the exposure, which is linear between them and holds its last value
    concentrations: np.ndarray
    celsius: float | None = None  # None: that of the species' folder

    @property
    def is_exposed(self) -> bool:
        return bool(self.concentrations.any())

    @property
    def is_constant(self) -> bool:
        return not np.ptp(self.concentrations)

    def exposure_until(self, end: float) -> tuple[np.ndarray, np.ndarray]:
        """Its times and concentrations, with a last point on that day."""
        times = np.r_[self.times[self.times < end], end]
        return times, np.r_[self.concentrations[: len(times) - 1], interpolate(end, self.times, self.concentrations)]


def at_level(
    kind: Kind, treatment: str, level: float, days: np.ndarray, values: np.ndarray, animals: np.ndarray
) -> Series:
    """At a constant concentration."""
    return Series(kind, treatment, days, values, animals, np.zeros(1), np.array([level]))


class Test(NamedTuple):
    """One file."""

    document: Document
    series: list[Series]
    unit: str | None
    tables: list[Table]
    line: str  # what was read
    medium: str | None = None  # of its measured concentrations, if their table says

    @property
    def name(self) -> str:
        return self.document.name
