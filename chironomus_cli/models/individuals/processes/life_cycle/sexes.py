"""Males pupate at a smaller buffer than females, and so emerge first. Sex is fixed at birth.

Males came first in all treatments of Strauss et al. 2025. That a threshold causes it is unverified.
"""

from .....config.checks import Checks
from .....config.declare import KeyValues, declare
from .....numerics.compiled import real
from .....numerics.vectors import padded
from ...engine.process import OURS, Process
from ...engine.world import BlockContext
from ...species import only_for_hax
from .reproduction import is_female


class Keys:
    sex_difference: float = declare(
        "Share by which the pupation threshold is higher in females, and lower in males",
        "",
        "[0, 0.9]",
        0.0,
        at="spec.xml/life_cycle",
    )


PROCESS = Process("Sexes", __doc__, Keys, when=lambda scenario: scenario.keys.sex_difference, source=OURS)
DELAY = PROCESS.state("delay", "f4", "", "The share by which its buffer must be larger to pupate")


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    only_for_hax(checks, "sex_difference")


@PROCESS.action
def draw_sex(individuals: BlockContext) -> None:
    block, parameters, delay = (
        individuals.block,
        individuals.parameters,
        DELAY(individuals.block, individuals.parameters),
    )
    for i in range(block.count):
        delay[i] = real(parameters.sex_difference if is_female(block.id[i], parameters) else -parameters.sex_difference)


@PROCESS.action
def set_thresholds(individuals: BlockContext) -> None:
    delay, work = DELAY(individuals.block, individuals.parameters), individuals.scratch.work
    for i in range(padded(individuals.block.count)):
        work.delay[i] = delay[i]
