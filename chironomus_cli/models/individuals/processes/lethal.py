"""Damage kills the feeding stages. Under stochastic death (SD) the hazard is b_w times the damage above m_w.

Under individual tolerance (IT) each dies when damage first exceeds its own threshold, whose median is m_w.
"""

from typing import TYPE_CHECKING

from .... import chance
from ....arithmetic import log
from ....compiled import ZERO, real
from ....config.declare import choice
from ....config.toxicant import Toxicant
from ....toxicants import effects
from ....vectors import padded
from ..deb.rates import size_factor
from ..deb.stages import EMERGED, feeds
from ..process import TOXICANTS, Process
from ..storage import kill
from ..world import Turn
from .damage import LAG, mean_excess
from .exposure import POISONED, TOLERANCE_STREAM, acts

if TYPE_CHECKING:
    from ..setup import Draft


PROCESS = Process(__doc__, when=lambda scenario: acts(scenario, "survival"), source=TOXICANTS)
PROCESS.fields("rules", "f8", "shape")
TOLERANCE = PROCESS.state("tolerance", "f4")
INDIVIDUAL_TOLERANCE = choice(Toxicant, "lethal", "IT")


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    assert draft.scenario.toxicant
    draft.rules["shape"] = effects.shape(draft.scenario.toxicant)


@PROCESS.kernel
def draw_tolerance(turn: Turn) -> None:
    """For life: the threshold under IT, and under SD the summed hazard at which the individual dies."""
    block, rules, tolerance = turn.block, turn.rules, TOLERANCE(turn.block, turn.rules)
    for i in range(block.count):
        luck = chance.uniform(block.id[i], TOLERANCE_STREAM)
        by_threshold = rules.lethal == INDIVIDUAL_TOLERANCE
        tolerance[i] = effects.tolerance(luck, rules.m_w, rules.shape) if by_threshold else -log(luck)


@PROCESS.kernel
def poison(turn: Turn) -> None:
    block, scratch, deb, rules, today = turn.block, turn.scratch, turn.deb, turn.rules, turn.today
    bodies, fed, tolerance = block.bodies, scratch.work.fed, TOLERANCE(block, rules)
    by_threshold, by_size = rules.lethal == INDIVIDUAL_TOLERANCE, rules.threshold_scales_with_length > 0.0
    m_w, killing = real(rules.m_w), ZERO if by_threshold else real(rules.b_w / today.correction)
    for i in range(padded(block.count)):
        dawn_L, dusk_L, own = scratch.dawn_L[i], bodies.L[i], tolerance[i]
        size = size_factor(deb, bodies.p_Am[i], real(0.5) * (dawn_L + (dusk_L if feeds(bodies.stage[i]) else dawn_L)))
        scratch.threshold[i] = (own if by_threshold else m_w) * (min(size, real(1e9)) if by_size else real(1))
    mean_excess(block, LAG(block, rules), scratch, turn.points, today.damage)
    for i in range(padded(block.count)):
        tolerance[i] -= killing * scratch.excess[i] * fed[i]
        overcome = (scratch.excess[i] > ZERO) & (by_threshold | (tolerance[i] < ZERO))
        dies = overcome & (fed[i] > ZERO) & (bodies.stage[i] <= EMERGED)
        kill(block, i, dies, POISONED)
