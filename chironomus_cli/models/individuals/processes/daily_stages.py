"""As the original program seems to, change maturity, the buffer, s_M and the stage only at dusk.

Reserve and length advance through the day as always. The flux at the day's end then stands for the whole day.
"""

from typing import Any

from ....compiled import ONE, ZERO, real
from ....config.checks import Checks
from ....vectors import padded, select
from ..behaviour import switch
from ..deb.rates import rates
from ..deb.solver import put
from ..deb.stages import ACCELERATING, ADULT, EMERGED, JUVENILE, budget_of, enter_next_stage, invested, threshold
from ..process import ORIGINAL, Process
from ..world import Turn


class Keys:
    daily_stages: bool | None = switch("Maturity, buffer, s_M and stage change only at dusk, by the flux then")
    scaled_maturity: bool | None = switch("With daily_stages, a larva's maturity thresholds rise with its own p_Am")


PROCESS = Process(__doc__, Keys, when=lambda scenario: scenario.keys.daily_stages, source=ORIGINAL)
PROCESS.fields("scratch", "f4", "dawn_W")


@PROCESS.checks
def check(checks: Checks, keys: Any) -> None:
    checks.idle(not keys.daily_stages, "daily_stages is off", "scaled_maturity")


@PROCESS.kernel
def hold_acceleration(turn: Turn) -> None:
    """The solver moves s_M only in the stage ACCELERATING, so nobody stays in that."""
    bodies = turn.block.bodies
    for i in range(turn.block.count):
        if bodies.stage[i] == ACCELERATING:
            bodies.stage[i], bodies.s_M[i] = JUVENILE, max(ONE, bodies.L[i] / turn.deb.L_b)


@PROCESS.kernel
def note_dawn(turn: Turn) -> None:
    for i in range(padded(turn.block.count)):
        turn.scratch.dawn_W[i] = invested(turn.block.bodies, i)


@PROCESS.kernel
def change_at_dusk(turn: Turn) -> None:
    block, bodies, scratch, work, deb = turn.block, turn.block.bodies, turn.scratch, turn.scratch.work, turn.deb
    time, is_scaled = real(turn.today.correction), turn.rules.scaled_maturity > 0.0
    accelerates_until = deb.E_Hj if deb.E_Hj > deb.E_Hb else ZERO
    for i in range(padded(block.count)):
        stage, E, L, W, s_M = bodies.stage[i], bodies.E[i], bodies.L[i], scratch.dawn_W[i], bodies.s_M[i]
        bodies.s_M[i] = max(ONE, L / deb.L_b) if (stage == JUVENILE) & (accelerates_until > W) else s_M
        flux = rates(deb, budget_of(deb, bodies, i, ZERO, work.upkeep[i], work.growth_cost[i]), E, L, W)[2]
        W += flux * time * (deb.p_Am / bodies.p_Am[i] if is_scaled & (stage == JUVENILE) else ONE)
        put(bodies, i, E, L, W)
        scratch.flag[i] = (stage < EMERGED) & (threshold(deb, stage, L, work.delay[i]) <= W)
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        if bodies.stage[i] != ADULT:  # maturity stops at its threshold, while the buffer keeps the whole day's flux
            bodies.E_H[i] = threshold(deb, bodies.stage[i], bodies.L[i], ZERO)
        enter_next_stage(deb, bodies, i)
