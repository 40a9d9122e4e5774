"""For days of many steps: each individual stays in a lane until its time is up or its stage ends."""

import numpy as np

from ....compiled import ZERO, Index, Record, inline, pasted, real
from ....vectors import padded
from . import steps
from .lanes import budget_in, copy_budget, end_of_step, runge_kutta
from .parameters import Deb
from .stages import columns, feeds

# What a lane holds of its individual. E, L and W are those after the latest step.
CARRIED = np.dtype(columns("f4", "E L W p_Am delay time fed assimilated") + columns("i4", "stage leaves"))


@inline
def take_up(bodies: Record, work: Record, i: Index, k: int) -> None:
    """Individual i, which is in lane k."""
    lanes, own = work.lanes, work.carried
    own.E[k], own.L[k], own.W[k] = lanes.E[k], lanes.L[k], lanes.W[k]
    own.stage[k], own.p_Am[k], own.delay[k] = bodies.stage[i], bodies.p_Am[i], work.delay[i]
    own.time[k], own.fed[k], own.assimilated[k] = work.time[i], work.fed[i], work.assimilated[i]


@pasted
def step(deb: Deb, work: Record, count: int) -> None:
    lanes, own, hold = work.lanes, work.carried, work.hold
    for k in range(padded(count)):
        E, L = own.E[k], own.L[k]
        lanes.E[k], lanes.L[k], lanes.W[k] = E, L, own.W[k]
        lanes.dt[k] = steps.length(deb, budget_in(lanes, k), feeds(own.stage[k]), own.p_Am[k], E, L, own.time[k])
    runge_kutta(deb, lanes, count)
    for k in range(padded(count)):
        stage, dt, (E, L, W) = own.stage[k], lanes.dt[k], end_of_step(lanes, k)
        own.E[k], own.L[k], own.W[k] = max(E, ZERO), L, max(W, ZERO)
        own.time[k] -= dt
        own.fed[k] += dt * real(feeds(stage))
        own.assimilated[k] += dt * lanes.mean_p_A[k]
        outcome = steps.outcome(deb, lanes, k, stage, own.p_Am[k], own.delay[k], hold, own.time[k])
        lanes.outcome[k], own.leaves[k] = outcome, outcome != steps.GOES_ON


@inline
def move(work: Record, k: Index, j: Index) -> None:
    """From lane k to lane j, between two steps."""
    lanes, own = work.lanes, work.carried
    copy_budget(lanes, k, lanes, j)
    lanes.individual[j], own.E[j], own.L[j], own.W[j] = lanes.individual[k], own.E[k], own.L[k], own.W[k]
    own.stage[j], own.p_Am[j], own.delay[j] = own.stage[k], own.p_Am[k], own.delay[k]
    own.time[j], own.fed[j], own.assimilated[j] = own.time[k], own.fed[k], own.assimilated[k]
