"""On a short day no larva pupates. It lives on, but its buffer stays at its threshold. Pupae go on.

Short days halt the last instar (Goddeeris et al. 2001). A complete halt at one day length is a simplification.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from ....arithmetic import cos_turns, sin_turns
from ....compiled import ZERO, Record, inline, real
from ....config.checks import Checks
from ....config.declare import declare
from ....vectors import padded
from ..deb.stages import ADULT, threshold
from ..process import OURS, Process
from ..species import only_for_hax
from ..world import Turn
from .sexes import DELAY

if TYPE_CHECKING:
    from ..setup import Draft


class Keys:
    diapause_day_length: float = declare(
        "Length of the day below which no larva pupates", "h", "[0, 24]", 0.0, at="spec.xml/life_cycle"
    )
    latitude: float | None = declare(
        "North of the equator; diapause needs it", "degrees", "[-90, 90]", None, at="site_information.txt"
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.diapause_day_length, source=OURS)
PROCESS.fields("day", "f8", "is_short")
OUT_OF_REACH = real(1e15)


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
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
def prepare(draft: "Draft") -> None:
    keys = draft.scenario.keys
    limit = cos_turns((24 - keys.diapause_day_length) / 48)
    draft.days["is_short"][:-1] = night(keys.latitude, draft.scenario.days_of_year()) < limit


@inline
def _hold(turn: Turn, day: Record) -> None:
    if day.is_short or not turn.rules.sex_difference:
        work, delay = turn.scratch.work, OUT_OF_REACH if day.is_short else ZERO
        for i in range(padded(turn.block.count)):
            work.delay[i] = delay


@PROCESS.kernel
def hold_back(turn: Turn) -> None:
    _hold(turn, turn.today)


@PROCESS.kernel
def foresee_holding_back(turn: Turn) -> None:
    _hold(turn, turn.ahead)


@PROCESS.kernel
def cut_buffer(turn: Turn) -> None:
    bodies, delay, by_sex = turn.block.bodies, DELAY(turn.block, turn.rules), turn.rules.sex_difference > 0.0
    for i in range(padded(turn.block.count) if turn.today.is_short else 0):
        most, buffer = threshold(turn.deb, ADULT, bodies.L[i], delay[i] if by_sex else ZERO), bodies.E_R[i]
        bodies.E_R[i] = min(buffer, most) if bodies.stage[i] == ADULT else buffer
