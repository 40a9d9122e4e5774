"""On a short day no larva pupates. It lives on, but its buffer stays at its threshold. Pupae go on.

Short days halt the last instar (Goddeeris et al. 2001). A complete halt at one day length is a simplification.
"""

from typing import TYPE_CHECKING

import numpy as np

from .....config.checks import Checks
from .....config.declare import KeyValues, declare
from .....numerics.arithmetic import cos_turns, sin_turns
from .....numerics.compiled import ZERO, Record, inline, real
from .....numerics.vectors import padded
from ...deb.stages import ADULT, threshold
from ...engine.process import OURS, Process
from ...engine.world import BlockContext
from ...species import only_for_hax
from .sexes import DELAY

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


class Keys:
    diapause_day_length: float = declare(
        "Length of the day below which no larva pupates", "h", "[0, 24]", 0.0, at="spec.xml/life_cycle"
    )
    latitude: float | None = declare(
        "North of the equator; diapause needs it", "degrees", "[-90, 90]", None, at="site_information.txt"
    )


PROCESS = Process(
    "Diapause",
    __doc__,
    Keys,
    when=lambda scenario: scenario.keys.diapause_day_length,
    source=OURS,
    may_use=["state.delay"],
)
PROCESS.field("day", "is_short", "f8", "", "1 if no larva pupates on it")
OUT_OF_REACH = real(1e15)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    only_for_hax(checks, "diapause_day_length")
    checks.needs("diapause_day_length", keys.diapause_day_length, "latitude")
    checks.idle(not keys.diapause_day_length, "there is no diapause", "latitude")


def night(latitude: float, day_of_year: np.ndarray) -> np.ndarray:
    """The cosine of half the night, as an angle of the sun's round (Forsythe et al. 1995).

    Their arc functions are resolved, so that this rounds alike on every machine.
    """
    orbit, start = 0.0086 * (day_of_year - 186) / (2 * np.pi), 0.2163108 / (2 * np.pi)
    t = 0.9671396 * sin_turns(orbit) / cos_turns(orbit)
    sun = 0.39795 * (cos_turns(start) * (1 - t * t) - sin_turns(start) * 2 * t) / (1 + t * t)
    across = max(cos_turns(latitude / 360), 1e-300) * np.sqrt(1 - sun * sun)
    return np.clip((sin_turns(0.8333 / 360) + sin_turns(latitude / 360) * sun) / across, -1, 1)


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    keys = builder.scenario.keys
    limit = cos_turns((24 - keys.diapause_day_length) / 48)
    builder.days["is_short"][:-1] = night(keys.latitude, builder.scenario.days_of_year()) < limit


@inline
def _hold(individuals: BlockContext, day: Record) -> None:
    if day.is_short or not individuals.parameters.sex_difference:
        work, delay = individuals.scratch.work, OUT_OF_REACH if day.is_short else ZERO
        for i in range(padded(individuals.block.count)):
            work.delay[i] = delay


@PROCESS.action
def hold_back(individuals: BlockContext) -> None:
    _hold(individuals, individuals.today)


@PROCESS.action
def foresee_holding_back(individuals: BlockContext) -> None:
    _hold(individuals, individuals.ahead)


@PROCESS.action
def cut_buffer(individuals: BlockContext) -> None:
    bodies, delay, by_sex = (
        individuals.block.bodies,
        DELAY(individuals.block, individuals.parameters),
        individuals.parameters.sex_difference > 0.0,
    )
    for i in range(padded(individuals.block.count) if individuals.today.is_short else 0):
        most, buffer = threshold(individuals.deb, ADULT, bodies.L[i], delay[i] if by_sex else ZERO), bodies.E_R[i]
        bodies.E_R[i] = min(buffer, most) if bodies.stage[i] == ADULT else buffer
