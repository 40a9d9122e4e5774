"""The options of `assess`."""

from dataclasses import dataclass
from pathlib import Path

from ...config.options import RUNS, File, Number, OneOf, Options, option
from ..effects.options import DAYS, RECOVERY_DAYS, SAMPLE, EpxOptions

LEVELS = (10.0, 50.0)
WORST = 3  # cases


@dataclass(frozen=True, kw_only=True)
class AssessmentOptions(Options):
    population: str = option(
        OneOf("all", "worst", "none"),
        f"Which cases get a population; worst are the {WORST} lowest for individuals.",
        "worst",
    )
    window: int = option(DAYS, "Length of the windows.", 28)
    sample: Path | None = option(File(), SAMPLE, None)
    f: float | None = option(Number(0, 4, above_low=True), "The food level of the individuals.  [default: 1]", None)
    runs: int = option(RUNS, "Runs of a population at each factor.", 10)
    recovery_days: int = option(DAYS, "Longest recovery that is acceptable.", RECOVERY_DAYS)
    settle: int = option(DAYS, "Least time in clean water before a population meets a profile.", 365)

    def of_individuals(self) -> EpxOptions:
        return EpxOptions(levels=LEVELS, individual=True, window=self.window, f=self.f)

    def of_population(self, first_day: int | None) -> EpxOptions:
        """From the day on which a whole profile begins; without one, in windows."""
        window = None if first_day else self.window
        return EpxOptions(
            levels=LEVELS, runs=self.runs, recovery_days=self.recovery_days, from_day=first_day or 1, window=window
        )
