"""Damage kills the feeding stages. Under stochastic death (SD) the hazard is b_w times the damage above m_w.

Under individual tolerance (IT) each dies when damage first exceeds its own threshold, whose median is m_w.
"""

from typing import TYPE_CHECKING

from .....config.declare import choice
from .....config.toxicant import Toxicant
from .....numerics import chance
from .....numerics.arithmetic import log
from .....numerics.compiled import ZERO, inline, real
from .....numerics.vectors import padded
from .....toxicants import effects
from ...deb.rates import size_factor
from ...deb.stages import EMERGED, feeds
from ...engine.process import TOXICANTS, Process
from ...engine.storage import kill
from ...engine.world import BlockContext
from .damage import DAMAGE_DEFICIT, mean_excess
from .exposure import POISONED, TOLERANCE_STREAM

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


PROCESS = Process(
    "Lethal",
    __doc__,
    when=lambda scenario: scenario.has_effect("survival") and not scenario.is_mixture,
    source=TOXICANTS,
    needs=["day.damage", "scratch.dawn_L", "scratch.excess", "scratch.threshold", "state.damage_deficit"],
    may_use=["parameters.has_feedbacks"],
)
PROCESS.field("parameters", "shape", "f8", "", "The shape beta of the distribution of tolerances")
TOLERANCE = PROCESS.state("tolerance", "f4", "", "Its threshold under IT; under SD the hazard that it can still bear")
INDIVIDUAL_TOLERANCE = choice(Toxicant, "lethal", "IT")


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    assert builder.scenario.toxicant
    builder.parameters["shape"] = effects.shape(builder.scenario.toxicant)


@PROCESS.action
def draw_tolerance(individuals: BlockContext) -> None:
    """For life: the threshold under IT, and under SD the summed hazard at which the individual dies."""
    block, parameters, tolerance = (
        individuals.block,
        individuals.parameters,
        TOLERANCE(individuals.block, individuals.parameters),
    )
    for i in range(block.count):
        draw = chance.uniform(block.id[i], TOLERANCE_STREAM)
        by_threshold = parameters.lethal == INDIVIDUAL_TOLERANCE
        tolerance[i] = effects.tolerance(draw, parameters.m_w, parameters.shape) if by_threshold else -log(draw)


@inline
def set_thresholds(individuals: BlockContext) -> None:
    """Fill `scratch.threshold` with the damage above which each individual is at risk today."""
    block, scratch, deb, parameters = individuals.block, individuals.scratch, individuals.deb, individuals.parameters
    bodies, tolerance, m_w = block.bodies, TOLERANCE(block, parameters), real(parameters.m_w)
    by_threshold, by_size = parameters.lethal == INDIVIDUAL_TOLERANCE, parameters.threshold_scales_with_length > 0.0
    for i in range(padded(block.count)):
        dawn_L, dusk_L, own = scratch.dawn_L[i], bodies.L[i], tolerance[i]
        size = size_factor(deb, bodies.p_Am[i], real(0.5) * (dawn_L + (dusk_L if feeds(bodies.stage[i]) else dawn_L)))
        scratch.threshold[i] = (own if by_threshold else m_w) * (min(size, real(1e9)) if by_size else real(1))


@inline
def kill_the_overcome(individuals: BlockContext) -> None:
    """`scratch.excess` has the day's mean damage above the threshold."""
    block, scratch, parameters = individuals.block, individuals.scratch, individuals.parameters
    bodies, fed, tolerance = block.bodies, scratch.work.fed, TOLERANCE(block, parameters)
    by_threshold = parameters.lethal == INDIVIDUAL_TOLERANCE
    killing = ZERO if by_threshold else real(parameters.b_w / individuals.today.correction)
    for i in range(padded(block.count)):
        tolerance[i] -= killing * scratch.excess[i] * fed[i]
        overcome = (scratch.excess[i] > ZERO) & (by_threshold | (tolerance[i] < ZERO))
        dies = overcome & (fed[i] > ZERO) & (bodies.stage[i] <= EMERGED)
        kill(block, i, dies, POISONED)


@PROCESS.action
def poison(individuals: BlockContext) -> None:
    if individuals.parameters.has_feedbacks:
        return
    set_thresholds(individuals)
    mean_excess(
        individuals.block,
        DAMAGE_DEFICIT(individuals.block, individuals.parameters),
        individuals.scratch,
        individuals.points,
        individuals.today.damage,
    )
    kill_the_overcome(individuals)
