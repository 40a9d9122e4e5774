"""Damage above c_0 gives the stress s = (D − c_0)/c_T, which acts on the parts of the budget in mode_of_action."""

from typing import TYPE_CHECKING

from ....compiled import real
from ....toxicants import effects
from ....vectors import padded
from ..process import TOXICANTS, Process
from ..world import Turn
from .damage import LAG, mean_excess
from .exposure import acts

if TYPE_CHECKING:
    from ..setup import Draft


PROCESS = Process(__doc__, when=lambda scenario: acts(scenario, "sublethal"), source=TOXICANTS)
PROCESS.fields("rules", "f8", "stresses")
STRESS = PROCESS.state("stress", "f4")


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    draft.rules["stresses"] = True


@PROCESS.kernel
def foresee_stress(turn: Turn) -> None:
    if turn.rules.has_feedbacks:
        return
    block, scratch, rules, stress = turn.block, turn.scratch, turn.rules, STRESS(turn.block, turn.rules)
    c_0, per_damage = real(rules.c_0), real(min(1.0 / rules.c_T, 1e20))
    for i in range(padded(block.count)):
        scratch.threshold[i] = c_0
    mean_excess(block, LAG(block, rules), scratch, turn.points, turn.ahead.damage)
    for i in range(padded(block.count)):
        stress[i] = min(scratch.excess[i] * per_damage, effects.MOST_STRESS)


@PROCESS.kernel
def apply_stress(turn: Turn) -> None:
    work, modes, stress = turn.scratch.work, turn.modes, STRESS(turn.block, turn.rules)
    for i in range(padded(turn.block.count)):
        gain, work.upkeep[i], work.growth_cost[i] = effects.stressed_budget(modes, stress[i])
        work.f[i] *= gain
