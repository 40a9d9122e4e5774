"""The options of one run and of one life."""

import math
from dataclasses import dataclass

from ...config.options import CELSIUS, Number, OneOf, Options, Whole, option


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    replicate: int = option(Whole(1, 2**63 - 1, "K"), "Repeat run K of montecarlo.", 1)
    checkpoint_every: float = option(
        Number(0, math.inf, "SECONDS", may_be_infinite=True), "Time between checkpoints.", 30
    )


@dataclass(frozen=True, kw_only=True)
class LifeOptions(Options):
    f: float = option(Number(0, 1), "Scaled functional response.", 1.0)
    temperature: float = option(CELSIUS, "Of the water.", 20.0)
    p_am_factor: float = option(Number(1e-3, 1e3), "Factor on the individual's p_Am.", 1.0)
    sex: str = option(OneOf("female", "male"), "Whom to follow.", "female")
