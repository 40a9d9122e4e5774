"""toxicant.txt and exposure.txt: a chemical, and its concentration over time."""

import math
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

import numpy as np

from ..arithmetic import interpolate
from .declare import NOT_NEGATIVE, POSITIVE, declare

RATE = "[1e-6, 1e6]"
MODES = ("feeding", "assimilation", "maintenance", "growth", "reproduction")
EFFECTS = ("survival", "hatching", "sublethal", "food")


@dataclass(frozen=True, kw_only=True)
class Toxicant:
    FILE: ClassVar[str] = "toxicant.txt"

    unit: str | None = declare("Concentration unit of these parameters, such as ug/L", default=None, section="damage")
    k_d: float | None = declare("Dominant rate constant of damage", "1/d", RATE, None)
    T_A_kd: float = declare("Arrhenius temperature of k_d", "K", "[0, 1e5]", 0.0)

    lethal: str = declare(
        "GUTS model: stochastic death or individual tolerance",
        default="none",
        choices=("none", "SD", "IT"),
        section="lethal",
    )
    m_w: float | None = declare(
        "Threshold of damage (SD), or the median of the thresholds (IT)", "unit", NOT_NEGATIVE, None
    )
    b_w: float | None = declare("Killing rate (SD)", "1/unit/d", NOT_NEGATIVE, None)
    beta: float | None = declare("Shape of the thresholds (IT); give this or F_s", "", "[0.1, 1e6]", None)
    F_s: float | None = declare("Spread factor of the thresholds (IT): beta = ln 39 / ln F_s", "", "(1, 1e15]", None)
    threshold_scales_with_length: bool = declare("Whether m_w is multiplied by L_m / L", default=False)

    egg_k_d: float | None = declare(
        "Dominant rate constant of the eggs' own IT model", "1/d", RATE, None, section="eggs"
    )
    egg_m_w: float | None = declare("Median threshold of the eggs", "unit", POSITIVE, None)
    egg_beta: float | None = declare("Shape of the eggs' thresholds", "", "[0.1, 1e6]", None)

    mode_of_action: tuple[str, ...] = declare(
        "What sublethal stress acts on", default=(), choices=MODES, section="sublethal"
    )
    c_0: float | None = declare("Damage at which stress begins", "unit", NOT_NEGATIVE, None)
    c_T: float | None = declare("Further damage that brings the stress to 1", "unit", POSITIVE, None)

    ssd_scale: float | None = declare(
        "Weibull scale of the food species' sensitivity", "unit", POSITIVE, None, section="food"
    )
    ssd_shape: float | None = declare("Weibull shape of the food species' sensitivity", "", "(0, 100]", None)

    effects: tuple[str, ...] = declare(
        "Which effects act, of those that have parameters", default=EFFECTS, choices=EFFECTS, section="exposure"
    )
    exposure_factor: float = declare("Multiplies the profile", "", NOT_NEGATIVE, 1.0)
    concentration: float | None = declare("A constant that replaces exposure.txt", "unit", NOT_NEGATIVE, None)
    exposure_column: str | None = declare(
        "Column of the profile, by name or number; for TOXSWA, the segment", default=None
    )
    exposure_substance: str | None = declare("Substance of a TOXSWA file that has several", default=None)
    exposure_start_date: date | None = declare(
        "Date at which a dated profile is entered. Unset: start_date", default=None
    )
    exposure_delay: float = declare("Clean water before the profile begins", "d", "[0, 1e6]", 0.0)
    exposure_duration: float | None = declare("Clean water after this much of the profile", "d", "(0, 1e6]", None)

    @property
    def acting(self) -> tuple[str, ...]:
        """The effects that have parameters and are switched on."""
        given = (self.lethal != "none", self.egg_k_d, self.mode_of_action, self.ssd_scale)
        return tuple(effect for effect, has in zip(EFFECTS, given, strict=True) if has and effect in self.effects)


@dataclass(frozen=True, eq=False)
class Exposure:
    """A profile in the toxicant's unit, linear between its points. Two points at one time make a jump."""

    times: np.ndarray  # days from the profile's start; the first is 0
    values: np.ndarray
    entered: float = 0.0  # the time at which the run enters the profile
    repeats: bool = False

    @property
    def days(self) -> float:
        """How long it lasts from where it is entered."""
        return math.inf if self.repeats else float(self.times[-1] - self.entered)

    def cut(self, days: float) -> tuple[np.ndarray, np.ndarray]:
        """Times from 0 to `days`, and their values."""
        period, start, end = self.times[-1], self.entered, self.entered + days
        rounds = np.arange(math.ceil(end / period) if self.repeats else 1)
        times = np.maximum.accumulate((self.times + period * rounds[:, None]).ravel())
        values = np.tile(self.values, len(rounds))
        first, last = np.searchsorted(times, start, "right"), np.searchsorted(times, end, "left")
        ends = [
            interpolate(time, times[n - 1 : n + 1], values[n - 1 : n + 1]) for time, n in ((start, first), (end, last))
        ]
        return np.r_[0.0, np.minimum(times[first:last] - start, days), days], np.r_[
            ends[0], values[first:last], ends[1]
        ]

    def for_run(self, toxicant: Toxicant, days: float) -> tuple[np.ndarray, np.ndarray]:
        """The concentration in the water from time 0 to `days`, with the toxicant's factor, delay and duration."""
        start = toxicant.exposure_delay
        end = min(days, start + (toxicant.exposure_duration or math.inf))
        if start >= days:
            return np.array([0.0, days]), np.zeros(2)
        times, values = self.cut(end - start)
        before, after = [0.0, start] * (start > 0), [end, days] * (end < days)
        clean = np.zeros(len(before)), np.zeros(len(after))
        times = np.r_[start + times[:-1], end].clip(max=end)
        return np.r_[before, times, after], np.r_[clean[0], values * toxicant.exposure_factor, clean[1]]
