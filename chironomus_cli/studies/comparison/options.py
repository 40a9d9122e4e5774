"""The options of `compare`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...config.options import Number, Options, Texts, option


@dataclass(frozen=True, kw_only=True)
class ComparisonOptions(Options):
    rtol: float = option(
        Number(0, math.inf, may_be_infinite=True), "Allowed difference, as a share of the value in B.", 0.0
    )
    atol: float = option(Number(0, math.inf, may_be_infinite=True), "Allowed difference, in the column's unit.", 0.0)
    ignore: Sequence[str] = option(Texts("COLUMN"), "Leave a column out. May be repeated.", ())
