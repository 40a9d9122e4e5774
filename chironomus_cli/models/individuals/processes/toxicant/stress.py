"""Damage above c_0 gives the stress s = (D − c_0)/c_T, which acts on the parts of the budget in mode_of_action."""

from typing import TYPE_CHECKING

from .....numerics.compiled import real
from .....numerics.vectors import padded
from .....toxicants import effects
from ...engine.process import TOXICANTS, Process
from ...engine.world import BlockContext
from .damage import DAMAGE_DEFICIT, mean_excess

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder


PROCESS = Process(
    "Stress",
    __doc__,
    when=lambda scenario: scenario.has_effect("sublethal") and not scenario.is_mixture,
    source=TOXICANTS,
    needs=["day.damage", "scratch.excess", "scratch.threshold", "state.damage_deficit"],
    may_use=["parameters.has_feedbacks"],
)
PROCESS.field("parameters", "stresses", "f8", "", "1 if the substance has a sublethal effect")
STRESS = PROCESS.state("stress", "f4", "", "The mean stress of the coming day")


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    builder.parameters["stresses"] = True


@PROCESS.action
def foresee_stress(individuals: BlockContext) -> None:
    if individuals.parameters.has_feedbacks:
        return
    block, scratch, parameters, stress = (
        individuals.block,
        individuals.scratch,
        individuals.parameters,
        STRESS(individuals.block, individuals.parameters),
    )
    c_0, per_damage = real(parameters.c_0), real(min(1.0 / parameters.c_T, 1e20))
    for i in range(padded(block.count)):
        scratch.threshold[i] = c_0
    mean_excess(block, DAMAGE_DEFICIT(block, parameters), scratch, individuals.points, individuals.ahead.damage)
    for i in range(padded(block.count)):
        stress[i] = min(scratch.excess[i] * per_damage, effects.MOST_STRESS)


@PROCESS.action
def apply_stress(individuals: BlockContext) -> None:
    work, modes, stress = individuals.scratch.work, individuals.modes, STRESS(individuals.block, individuals.parameters)
    for i in range(padded(individuals.block.count)):
        gain, work.upkeep[i], work.growth_cost[i] = effects.stressed_budget(modes, stress[i])
        work.f[i] *= gain
