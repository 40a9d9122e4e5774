"""One Runge-Kutta step for many individuals at once, each in its own lane and with its own step length."""

import numpy as np

from ....compiled import Index, Record, inline, kernel, real
from ....vectors import padded
from .parameters import NO_SHRINK, SHRINK, TO_BIRTH, Deb
from .rates import THIRD, Budget, rates, starvation_rule
from .stages import columns

SIXTH = real(1 / 6)

# The start, the latest slope, the weighted slopes and the Budget.
LANES = np.dtype(
    columns("f4", "dt E L W dE dL dW mean_dE mean_dL mean_dW mean_p_A")
    + columns("f4", "intake s_M acceleration p_M E_G k_J p_J")
    + columns("u4", "outcome individual unfinished")
)


@inline
def budget_in(lanes: Record, k: int) -> Budget:
    return Budget(
        lanes.intake[k], lanes.s_M[k], lanes.acceleration[k], lanes.p_M[k], lanes.E_G[k], lanes.k_J[k], lanes.p_J[k]
    )


@inline
def _four_stages(deb: Deb, lanes: Record, count: int) -> None:
    for k in range(padded(count)):
        dE, dL, dW, p_A = rates(deb, budget_in(lanes, k), lanes.E[k], lanes.L[k], lanes.W[k])
        lanes.dE[k], lanes.dL[k], lanes.dW[k] = dE, dL, dW
        lanes.mean_dE[k], lanes.mean_dL[k] = SIXTH * dE, SIXTH * dL
        lanes.mean_dW[k], lanes.mean_p_A[k] = SIXTH * dW, SIXTH * p_A
    for stage in range(1, 4):
        reach, weight = real(1.0 if stage == 3 else 0.5), SIXTH if stage == 3 else THIRD
        for k in range(padded(count)):
            h = reach * lanes.dt[k]
            E, L, W = lanes.E[k] + h * lanes.dE[k], lanes.L[k] + h * lanes.dL[k], lanes.W[k] + h * lanes.dW[k]
            dE, dL, dW, p_A = rates(deb, budget_in(lanes, k), E, L, W)
            lanes.dE[k], lanes.dL[k], lanes.dW[k] = dE, dL, dW
            lanes.mean_dE[k] += weight * dE
            lanes.mean_dL[k] += weight * dL
            lanes.mean_dW[k] += weight * dW
            lanes.mean_p_A[k] += weight * p_A


@kernel
def runge_kutta(deb: Deb, lanes: Record, count: int) -> None:
    if starvation_rule(deb) == SHRINK:  # noqa: SIM114 - each rule gets a shorter loop of its own
        _four_stages(deb, lanes, count)
    elif starvation_rule(deb) == NO_SHRINK:  # noqa: SIM114
        _four_stages(deb, lanes, count)
    elif starvation_rule(deb) == TO_BIRTH:
        _four_stages(deb, lanes, count)
    else:
        _four_stages(deb, lanes, count)


@inline
def end_of_step(lanes: Record, k: int) -> tuple[float, float, float]:
    dt = lanes.dt[k]
    return lanes.E[k] + dt * lanes.mean_dE[k], lanes.L[k] + dt * lanes.mean_dL[k], lanes.W[k] + dt * lanes.mean_dW[k]


@inline
def copy_step(old: Record, k: int, new: Record, j: Index) -> None:
    new.individual[j], new.dt[j] = old.individual[k], old.dt[k]
    new.E[j], new.L[j], new.W[j] = old.E[k], old.L[k], old.W[k]
    new.mean_dE[j], new.mean_dL[j] = old.mean_dE[k], old.mean_dL[k]
    new.mean_dW[j], new.mean_p_A[j] = old.mean_dW[k], old.mean_p_A[k]
    copy_budget(old, k, new, j)


@inline
def copy_budget(old: Record, k: Index, new: Record, j: Index) -> None:
    new.intake[j], new.s_M[j], new.acceleration[j] = old.intake[k], old.s_M[k], old.acceleration[k]
    new.p_M[j], new.E_G[j], new.k_J[j], new.p_J[j] = old.p_M[k], old.E_G[k], old.k_J[k], old.p_J[k]
