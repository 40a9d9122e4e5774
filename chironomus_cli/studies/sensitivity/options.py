"""The options of `sensitivity`."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...config import limits
from ...config.options import RUNS, OneOf, Period, Texts, Whole, option


@dataclass(frozen=True, kw_only=True)
class SensitivityOptions(Period):
    vary: Sequence[str] = option(
        Texts("NAME=LOW:HIGH", may_be_empty=False), "A parameter and its range. May be repeated."
    )
    method: str = option(
        OneOf("lhs", "morris", "sobol"), "lhs is a Latin hypercube with partial rank correlation.", "lhs"
    )
    samples: int | None = option(
        Whole(2, limits.SAMPLES), "Points, trajectories or base points.  [default: 200, 20, 256]", None
    )
    endpoint: Sequence[str] = option(Texts("NAME"), "A column of endpoints.csv. May be repeated.", ())
    runs: int = option(RUNS, "Runs at each point, which are averaged.", 1)
