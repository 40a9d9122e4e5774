"""As the original program seems to, change maturity, the buffer, s_M and the stage only at dusk.

Reserve and length advance through the day as always. The flux at the day's end then stands for the whole day.
"""

import numpy as np

from .....config.checks import Checks
from .....config.declare import KeyValues
from .....numerics.compiled import ONE, ZERO, real
from .....numerics.vectors import LANES, lanes_from, padded, select, where
from ...behaviour import switch
from ...deb.rates import rates
from ...deb.stages import ACCELERATING, ADULT, EMERGED, JUVENILE, budget_of, enter_next_stage, invested, put, threshold
from ...engine.process import ORIGINAL, Process
from ...engine.world import BlockContext


class Keys:
    daily_stages: bool | None = switch("Maturity, buffer, s_M and stage change only at dusk, by the flux then")
    scaled_maturity: bool | None = switch("With daily_stages, a larva's maturity thresholds rise with its own p_Am")


PROCESS = Process("Daily stages", __doc__, Keys, when=lambda scenario: scenario.keys.daily_stages, source=ORIGINAL)
PROCESS.field("scratch", "dawn_W", "f4", "J", "Maturity at dawn; in adults the buffer")


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    checks.idle(not keys.daily_stages, "daily_stages is off", "scaled_maturity")


@PROCESS.action
def hold_acceleration(individuals: BlockContext) -> None:
    """The solver moves s_M only in the stage ACCELERATING, so nobody stays in that."""
    bodies = individuals.block.bodies
    for i in range(individuals.block.count):
        if bodies.stage[i] == ACCELERATING:
            bodies.stage[i], bodies.s_M[i] = JUVENILE, max(ONE, bodies.L[i] / individuals.deb.L_b)


@PROCESS.action
def note_dawn(individuals: BlockContext) -> None:
    for i in range(padded(individuals.block.count)):
        individuals.scratch.dawn_W[i] = invested(individuals.block.bodies, i)


@PROCESS.action
def change_at_dusk(individuals: BlockContext) -> None:
    block, bodies, scratch, work, deb = (
        individuals.block,
        individuals.block.bodies,
        individuals.scratch,
        individuals.scratch.work,
        individuals.deb,
    )
    time, is_scaled = real(individuals.today.correction), individuals.parameters.scaled_maturity > 0.0
    accelerates_until = deb.E_Hj if deb.E_Hj > deb.E_Hb else ZERO
    for first in range(0, block.count, LANES):
        i = lanes_from(first)
        stage, E, L, W, s_M = bodies.stage[i], bodies.E[i], bodies.L[i], scratch.dawn_W[i], bodies.s_M[i]
        bodies.s_M[i] = where((stage == JUVENILE) & (accelerates_until > W), max(ONE, L / deb.L_b), s_M)
        flux = rates(deb, budget_of(deb, bodies, i, ZERO, work.upkeep[i], work.growth_cost[i]), E, L, W)[2]
        W += flux * time * where(is_scaled & (stage == JUVENILE), deb.p_Am / bodies.p_Am[i], ONE)
        put(bodies, i, E, L, W)
        is_due = (stage < EMERGED) & (threshold(deb, stage, L, work.delay[i]) <= W)
        scratch.flag[i] = where(is_due, np.uint32(1), np.uint32(0))
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        j = scratch.chosen[position]
        if bodies.stage[j] != ADULT:  # maturity stops at its threshold, while the buffer keeps the whole day's flux
            bodies.E_H[j] = threshold(deb, bodies.stage[j], bodies.L[j], ZERO)
        enter_next_stage(deb, bodies, j)
