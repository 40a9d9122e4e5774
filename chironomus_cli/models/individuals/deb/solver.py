"""Advances a batch of individuals through time, with each change of stage at its true moment.

All take a Runge-Kutta step together, each of its own length, in loops that vectorise. Those with time left take
another round. Time here is physiological: days multiplied by the temperature correction.
"""

import numpy as np

from ....compiled import ONE, ZERO, Index, Record, entry, inline, kernel, pasted, real
from ....vectors import padded, prefetch, select
from . import carrying, steps
from .crossing import CROSSINGS, locate
from .lanes import LANES, copy_step, end_of_step, runge_kutta
from .parameters import Deb
from .stages import (
    ADULT,
    EMERGED,
    STARVED,
    budget_of,
    columns,
    enter_next_stage,
    feeds,
    invested,
    threshold,
)
from .steps import CROSSED, DIED, GOES_ON

NO_HALT = -1
MANY_STEPS = 4  # to a time scale; from here on, carrying pays

# The caller sets f, upkeep, growth_cost, time and delay. The solver reports the time left when an individual
# emerged, died or halted, the time spent feeding, and the joules assimilated.
# The bytes from `ahead` to `until`, counted from the bodies, are needed next.
# `hold` is added to every threshold; with NEVER, no stage ends.
_COLUMNS = columns("f4", "f upkeep growth_cost time delay unused fed assimilated")
_RECORDS = ("lanes", LANES), ("crossings", CROSSINGS), ("carried", carrying.CARRIED)
WORK = np.dtype([*_COLUMNS, *_RECORDS, ("ahead", "i8"), ("until", "i8"), ("hold", "f4"), ("padding", "u1", 44)])
LINE, LINES = 64, 20  # bytes in a line of the processor's cache, and the lines that it can await at once


@inline
def fetch_ahead(bodies: Record, work: Record) -> None:
    """Start loading a further piece of the next batch. Called between loops, so that arithmetic hides the wait."""
    start = work.ahead
    if start < work.until:
        for line in range(LINES):
            prefetch(bodies, start + LINE * line)
        work.ahead = start + LINE * LINES


@inline
def _load(deb: Deb, bodies: Record, work: Record, i: int, k: int) -> None:
    """Put individual i into lane k."""
    lanes, E, L = work.lanes, bodies.E[i], bodies.L[i]
    budget = budget_of(deb, bodies, i, work.f[i], work.upkeep[i], work.growth_cost[i])
    lanes.dt[k] = steps.length(deb, budget, feeds(bodies.stage[i]), bodies.p_Am[i], E, L, work.time[i])
    lanes.E[k], lanes.L[k], lanes.W[k] = E, L, invested(bodies, i)
    lanes.intake[k], lanes.s_M[k], lanes.acceleration[k] = budget.intake, budget.s_M, budget.acceleration
    lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k] = budget.p_M, budget.E_G, budget.k_J, budget.p_J


@inline
def put(bodies: Record, i: int, E: float, L: float, W: float) -> None:
    adult = real(bodies.stage[i] == ADULT)  # as a factor: conditional stores are slow in vector code
    bodies.E[i], bodies.L[i] = max(E, ZERO), L
    bodies.E_H[i] = adult * bodies.E_H[i] + (ONE - adult) * max(W, ZERO)
    bodies.E_R[i] = adult * max(W, ZERO) + (ONE - adult) * bodies.E_R[i]


@inline
def _store(deb: Deb, bodies: Record, work: Record, hold: float, i: int, k: int) -> None:
    lanes = work.lanes
    stage, p_Am, dt = bodies.stage[i], bodies.p_Am[i], lanes.dt[k]
    E, L, W = end_of_step(lanes, k)
    put(bodies, i, E, L, W)
    work.time[i] -= dt
    work.fed[i] += dt * real(feeds(stage))
    work.assimilated[i] += dt * lanes.mean_p_A[k]
    lanes.outcome[k] = steps.outcome(deb, lanes, k, stage, p_Am, work.delay[i], hold, work.time[i])


@inline
def _stop(work: Record, i: int) -> None:
    work.unused[i], work.time[i] = work.time[i], ZERO


@inline
def _leave(bodies: Record, work: Record, k: Index, crossed: int) -> int:
    """Act on a crossing or a death in lane k. Returns how many have now crossed."""
    lanes, crossings, i, place = work.lanes, work.crossings, work.lanes.individual[k], np.uint64(crossed)
    if lanes.outcome[k] == CROSSED:
        copy_step(lanes, k, crossings.lanes, place)
        crossings.stage[place], crossings.delay[place] = bodies.stage[i], work.delay[i]
        return crossed + 1
    if lanes.outcome[k] == DIED:
        bodies.stage[i] = STARVED
        _stop(work, i)
    return crossed


@kernel
def _settle(bodies: Record, work: Record, width: int) -> tuple[int, int]:
    """Act on the outcomes of a round. Returns how many go on, who are listed in `lanes.individual`, and crossed."""
    lanes, active, crossed = work.lanes, 0, 0
    for position in range(select(lanes.outcome, width, GOES_ON, lanes.unfinished)):
        k = lanes.unfinished[position]
        if lanes.outcome[k] == GOES_ON:
            lanes.individual[np.uint64(active)] = lanes.individual[k]
            active += 1
        else:
            crossed = _leave(bodies, work, k, crossed)
    return active, crossed


@pasted
def _carry(deb: Deb, bodies: Record, work: Record, active: int) -> int:
    """Step on until no lane is left. Returns how many crossed."""
    lanes, own, crossed = work.lanes, work.carried, 0
    while active > 0:
        carrying.step(deb, work, active)
        for position in range(select(own.leaves, active, 1, lanes.unfinished) - 1, -1, -1):
            k = lanes.unfinished[position]
            i = lanes.individual[k]
            put(bodies, i, own.E[k], own.L[k], own.W[k])
            work.time[i], work.fed[i], work.assimilated[i] = own.time[k], own.fed[k], own.assimilated[k]
            crossed = _leave(bodies, work, k, crossed)
            active -= 1
            carrying.move(work, np.uint64(active), k)
    return crossed


@kernel
def _change_stages(deb: Deb, bodies: Record, work: Record, active: int, crossed: int, halt: Index) -> int:
    """Those who then go on join the `active` in `lanes.individual`. Returns the number of all."""
    lanes, crossings = work.lanes, work.crossings
    if crossed:
        locate(deb, crossings, crossed)
    for k in range(crossed):  # each steps back to the moment of its crossing, and enters the next stage
        i, stage, L = crossings.lanes.individual[k], crossings.stage[k], crossings.L[k]
        overshoot = (ONE - crossings.x[k]) * crossings.lanes.dt[k]
        put(bodies, i, crossings.E[k], L, threshold(deb, stage, L, crossings.delay[k]))
        work.time[i] += overshoot
        work.fed[i] -= overshoot if feeds(stage) else ZERO
        work.assimilated[i] -= crossings.unassimilated[k]
        if stage != halt:
            enter_next_stage(deb, bodies, i)
        if stage == halt or bodies.stage[i] == EMERGED:
            _stop(work, i)
        else:
            lanes.individual[np.uint64(active)] = i
            active += 1
    return active


@kernel
def develop(deb: Deb, bodies: Record, count: int, work: Record, halt: Index) -> None:
    """Spend each individual's `work.time`. Those in stage `halt` stop at its end, and stay in it."""
    lanes, hold = work.lanes, work.hold
    for i in range(count, padded(count)):
        work.time[i] = ZERO
    for i in range(padded(count)):
        work.unused[i] = work.fed[i] = work.assimilated[i] = ZERO
    active = count
    while active > 0:
        # Steps of length 0 for the finished cost less than gathering the others.
        is_dense = 6 * active > count and (active == count or deb.steps < MANY_STEPS)
        width = count if is_dense else active
        fetch_ahead(bodies, work)
        if is_dense:
            for i in range(padded(count)):
                lanes.individual[i] = i
                _load(deb, bodies, work, i, i)
        else:
            for k in range(active):
                _load(deb, bodies, work, lanes.individual[k], k)
        if deb.steps >= MANY_STEPS:
            for k in range(width):
                carrying.take_up(bodies, work, lanes.individual[k], k)
            active, crossed = 0, _carry(deb, bodies, work, width)
        else:
            fetch_ahead(bodies, work)
            runge_kutta(deb, lanes, width)
            fetch_ahead(bodies, work)
            if is_dense:
                for i in range(padded(count)):
                    _store(deb, bodies, work, hold, i, i)
            else:
                for k in range(active):
                    _store(deb, bodies, work, hold, lanes.individual[k], k)
            fetch_ahead(bodies, work)
            active, crossed = _settle(bodies, work, width)
        active = _change_stages(deb, bodies, work, active, crossed, halt)


@entry()
def develop_batch(deb: Deb, bodies: np.ndarray, count: int, work: np.ndarray, halt: int) -> None:
    """`develop` for Python callers, who hold each record as an array of one."""
    develop(deb, bodies[0], count, work[0], halt)
