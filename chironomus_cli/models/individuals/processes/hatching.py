"""Eggs develop, and a clutch hatches at the moment it is due. Each larva draws its own assimilation rate, for life."""

from .... import chance
from ....arithmetic import cos_turns, exp
from ....compiled import Record, inline, kernel, real
from ....config import limits
from ....config.declare import declare
from ....vectors import padded
from .. import storage
from ..deb.stages import BATCH, be_born
from ..process import Process
from ..world import FEEDERS, Scope, Turn, block_at
from .damage import LAG


class Keys:
    sigma_p_Am: float = declare(
        "SD of the logarithm of an individual's p_Am", "", "[0, 1]", 0.0, at="spec.xml/life_cycle"
    )
    max_individuals: int = declare(
        "A run stops when more than this have hatched and live",
        "",
        f"[1, {limits.INDIVIDUALS}]",
        500_000_000,
        at="settings.txt/run",
    )


PROCESS = Process(__doc__, Keys)
# Eggs stay together until they hatch. `wait` is the physiological time until then.
PROCESS.fields("clutch", "u8", "id")
PROCESS.fields("clutch", "i8", "cell eggs")
PROCESS.fields("clutch", "f8", "E_0 e L_b wait")
PROCESS.fields("scratch", "f8", "vigour")
VIGOUR, VIGOUR_ANGLE = PROCESS.stream(2), PROCESS.stream(3)


@inline
def _is_due(clutch: Record, scope: Scope) -> bool:
    """Within today; with `daily_stages`, by last night."""
    return clutch.wait <= (0.0 if scope.rules.daily_stages else scope.today.correction)


@kernel
def _has_room(scope: Scope) -> bool:
    clutches, used, due = scope.world.clutches, scope.world.used[0], 0
    for c in range(used.clutches):
        if _is_due(clutches[c], scope):
            due += clutches[c].eggs
    storage.pack(scope.world.blocks, used, scope.rules, due > 0)
    used.blocks_needed, used.individuals_needed = used.blocks + (due + BATCH - 1) // BATCH, used.individuals + due
    return used.blocks_needed <= len(scope.world.blocks) and used.individuals_needed <= scope.rules.max_individuals


@kernel
def hatch(scope: Scope) -> bool:
    """Give each of today's hatchlings a place in a new block, if there is room; `be_newborn` then gives it a body."""
    if not _has_room(scope):
        return False
    clutches, blocks, used = scope.world.clutches, scope.world.blocks, scope.world.used[0]
    tally, rules, today = scope.tally, scope.rules, scope.today
    kept, place = 0, BATCH
    for c in range(used.clutches):
        clutch = clutches[c]
        is_due = _is_due(clutch, scope)
        clutch.wait -= today.correction
        if not is_due:
            if clutch.eggs > 0:
                clutches[kept] = clutch
                kept += 1
            continue
        # An egg quicker than a day can be overdue when first seen; its larva makes up the time.
        span = min(-clutch.wait / today.correction, 2.0) if today.number and not rules.daily_stages else 1.0
        tally[clutch.cell, FEEDERS] += clutch.eggs
        for egg in range(clutch.eggs):
            if place == BATCH:
                storage.clear(blocks[used.blocks])
                used.blocks, place = used.blocks + 1, 0
            block = block_at(blocks, used.blocks - 1)
            block.id[place], block.cell[place], block.span[place] = chance.combine(clutch.id, egg), clutch.cell, span
            block.bodies.E[place], block.bodies.L[place] = clutch.e, clutch.L_b
            if rules.has_damage:
                LAG(block, rules)[place] = clutch.lag
            place += 1
            block.count, block.newborn = place, True
    used.clutches = kept
    return True


@PROCESS.kernel
def be_newborn(turn: Turn) -> None:
    """Until now, E held the scaled reserve density."""
    block, deb, sigma = turn.block, turn.deb, turn.rules.sigma_p_Am
    draws, count = turn.scratch.vigour, padded(block.count)
    for i in range(count):  # in one long loop the processor would wait for each result
        draws[i] = chance.radius(block.id[i], VIGOUR)
    for i in range(count):
        draws[i] *= cos_turns(chance.uniform(block.id[i], VIGOUR_ANGLE))
    for i in range(count):
        draws[i] = exp(sigma * draws[i])
    for i in range(block.count):
        be_born(deb, block.bodies, i, deb.p_Am * real(draws[i]), block.bodies.E[i], block.bodies.L[i])
        block.luck[i] = block.id[i]
    block.newborn = False
