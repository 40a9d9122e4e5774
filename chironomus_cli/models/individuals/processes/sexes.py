"""Males pupate at a smaller buffer than females, and so emerge first. Sex is fixed at birth.

Males came first in all treatments of Strauss et al. 2025. That a threshold causes it is unverified.
"""

from typing import Any

from ....compiled import real
from ....config.checks import Checks
from ....config.declare import declare
from ....vectors import padded
from ..process import OURS, Process
from ..species import only_for_hax
from ..world import Turn
from .reproduction import is_female


class Keys:
    sex_difference: float = declare(
        "Share by which the pupation threshold is higher in females, and lower in males",
        "",
        "[0, 0.9]",
        0.0,
        at="spec.xml/life_cycle",
    )


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.sex_difference, source=OURS)
DELAY = PROCESS.state("delay", "f4")


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    only_for_hax(checks, "sex_difference")


@PROCESS.kernel
def draw_sex(turn: Turn) -> None:
    block, rules, delay = turn.block, turn.rules, DELAY(turn.block, turn.rules)
    for i in range(block.count):
        delay[i] = real(rules.sex_difference if is_female(block.id[i], rules) else -rules.sex_difference)


@PROCESS.kernel
def set_thresholds(turn: Turn) -> None:
    delay, work = DELAY(turn.block, turn.rules), turn.scratch.work
    for i in range(padded(turn.block.count)):
        work.delay[i] = delay[i]
