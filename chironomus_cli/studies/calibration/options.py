"""The options of `calibrate`."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...config import limits
from ...config.options import RUNS, File, Number, OneOf, Period, Texts, Whole, option


@dataclass(frozen=True, kw_only=True)
class CalibrationOptions(Period):
    observed: Path = option(File(), "The observations.")
    treatments: Path | None = option(File(), "A table of the parameters that differ.", None)
    guideline: int | None = option(OneOf(218, 219, 233), "Of a raw table. In 219 its days count from spiking.", None)
    fit: Sequence[str] = option(Texts("NAME[=LOW:HIGH]", may_be_empty=False), "A parameter to fit. May be repeated.")
    method: str = option(
        OneOf("nelder-mead", "differential-evolution", "least-squares"),
        "The second searches all of the bounds, and ends with the first. The third is several times as quick.",
        "nelder-mead",
    )
    starts: int = option(Whole(1, limits.STARTS), "Searches, each from another point.", 1)
    tolerance: float = option(Number(0, math.inf, may_be_infinite=True), "On the sum of squares.", 1e-7)
    max_evaluations: int | None = option(Whole(1, sys.maxsize), "Of each search.  [default: 200 a parameter]", None)
    runs: int = option(RUNS, "Least number of runs of each treatment in an evaluation.", 1)
