"""Damage kills the feeding stages. Under stochastic death (SD) the hazard is b_w times the damage above m_w.

Under individual tolerance (IT) each dies when damage first exceeds its own threshold, whose median is m_w.
"""

from typing import TYPE_CHECKING

from .... import chance
from ....arithmetic import log
from ....compiled import ZERO, inline, real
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


@inline
def set_thresholds(turn: Turn) -> None:
    """Fill `scratch.threshold` with the damage above which each individual is at risk today."""
    block, scratch, deb, rules = turn.block, turn.scratch, turn.deb, turn.rules
    bodies, tolerance, m_w = block.bodies, TOLERANCE(block, rules), real(rules.m_w)
    by_threshold, by_size = rules.lethal == INDIVIDUAL_TOLERANCE, rules.threshold_scales_with_length > 0.0
    for i in range(padded(block.count)):
        dawn_L, dusk_L, own = scratch.dawn_L[i], bodies.L[i], tolerance[i]
        size = size_factor(deb, bodies.p_Am[i], real(0.5) * (dawn_L + (dusk_L if feeds(bodies.stage[i]) else dawn_L)))
        scratch.threshold[i] = (own if by_threshold else m_w) * (min(size, real(1e9)) if by_size else real(1))


@inline
def kill_the_overcome(turn: Turn) -> None:
    """`scratch.excess` has the day's mean damage above the threshold."""
    block, scratch, rules = turn.block, turn.scratch, turn.rules
    bodies, fed, tolerance = block.bodies, scratch.work.fed, TOLERANCE(block, rules)
    by_threshold = rules.lethal == INDIVIDUAL_TOLERANCE
    killing = ZERO if by_threshold else real(rules.b_w / turn.today.correction)
    for i in range(padded(block.count)):
        tolerance[i] -= killing * scratch.excess[i] * fed[i]
        overcome = (scratch.excess[i] > ZERO) & (by_threshold | (tolerance[i] < ZERO))
        dies = overcome & (fed[i] > ZERO) & (bodies.stage[i] <= EMERGED)
        kill(block, i, dies, POISONED)


@PROCESS.kernel
def poison(turn: Turn) -> None:
    if turn.rules.has_feedbacks:
        return
    set_thresholds(turn)
    mean_excess(turn.block, LAG(turn.block, turn.rules), turn.scratch, turn.points, turn.today.damage)
    kill_the_overcome(turn)
