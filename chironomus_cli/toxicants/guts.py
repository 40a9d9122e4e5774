"""Survival by GUTS, and the likelihood of a test's counts."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..numerics.arithmetic import exp, expm1, log, log1p
from ..numerics.compiled import entry, inline, kernel
from . import damage, effects
from .damage import CONCENTRATION, DAMAGE, TIME

K_D, M_W, THIRD, H_B = range(4)  # a set of parameters; the third is b_w or F_s
LN_39 = 3.6635616461296463


class Trial(NamedTuple):
    """Groups one after the other. Each begins at time 0, and has a point of its exposure at each count."""

    is_IT: bool
    time: Any
    concentration: Any
    points: Any  # of each count
    alive: Any
    # Room to work in. What follows from k_d, and from m_w, is kept while they stay as in `known`.
    course: Any
    rate: Any
    doses: Any
    known: Any

    @classmethod
    def of(cls, is_IT: bool, groups: list[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]) -> "Trial":
        """A group is the times and values of its exposure, and the times and values of its counts."""
        lines = [damage.with_points(time, values, counted) for time, values, counted, _ in groups]
        firsts = np.cumsum([0, *(len(time) for time, _ in lines)])
        points = [n + np.searchsorted(line[0], group[2]) for n, line, group in zip(firsts, lines, groups, strict=False)]
        time, values = (np.concatenate(each).astype(float) for each in zip(*lines, strict=True))
        alive = np.concatenate([group[3] for group in groups]).astype(float)
        room = np.zeros((2 * len(time) - 1, 3)), np.zeros(1), np.zeros(len(alive)), np.full(2, np.nan)
        return cls(is_IT, time, values, np.concatenate(points), alive, *room)


@kernel
def _find_doses(trial: Trial, k_d: float, m_w: float) -> None:
    """At each count: the highest damage so far (IT), or the integral of its excess over m_w (SD)."""
    course = trial.course
    if k_d != trial.known[K_D]:
        trial.rate[0] = k_d
        damage.follow(trial.time, trial.concentration, trial.rate, course)
    elif trial.is_IT or m_w == trial.known[M_W]:
        return
    trial.known[K_D], trial.known[M_W], dose, row = k_d, m_w, 0.0, 0
    for n in range(len(trial.points)):
        last = 2 * trial.points[n]
        if course[last, TIME] == 0.0:
            dose, row = 0.0, last
        while row < last:
            before, after = course[row, DAMAGE], course[row + 1, DAMAGE]
            if trial.is_IT:
                dose = max(dose, after)
            elif max(before, after) > m_w:
                C_start, C_end = course[row, CONCENTRATION], course[row + 1, CONCENTRATION]
                span = course[row + 1, TIME] - course[row, TIME]
                dose += damage.excess_over(before, after, C_start, C_end, k_d, span, m_w)
            row += 1
        trial.doses[n] = dose


@inline
def _hazard(is_IT: bool, dose: float, m_w: float, strength: float) -> float:
    """Minus the logarithm of survival. `strength` is b_w or beta."""
    return (log1p(effects.odds_of_death(dose, m_w, strength)) if dose > 0.0 else 0.0) if is_IT else strength * dose


@inline
def _strength(is_IT: bool, third: float) -> float:
    return LN_39 / log(third) if is_IT else third


@kernel
def minus_log_likelihood(trial: Trial, k_d: float, m_w: float, third: float, h_b: float) -> float:
    """Without the multinomial constant. It is summed over the intervals, so that no chance underflows."""
    _find_doses(trial, k_d, m_w)
    found, hazard, strength, gained_before, of_death = 0.0, 0.0, _strength(trial.is_IT, third), -1.0, 0.0
    for n in range(1, len(trial.points)):
        time, before = trial.time[trial.points[n]], hazard
        if time == 0.0 or trial.doses[n] != trial.doses[n - 1] and trial.alive[n - 1] > 0.0:
            hazard = _hazard(trial.is_IT, trial.doses[n], m_w, strength)
        if time > 0.0:
            gained = hazard - before + h_b * (time - trial.time[trial.points[n - 1]])
            dead = trial.alive[n - 1] - trial.alive[n]
            if dead > 0.0 and gained != gained_before:
                gained_before, of_death = gained, log(max(-expm1(-gained), 1e-300))
            found += trial.alive[n] * gained - dead * of_death
    return found


@entry()
def predict(trial: Trial, sets: np.ndarray, survival: np.ndarray) -> None:
    """Fills [set, count]."""
    for row in range(len(sets)):
        _find_doses(trial, sets[row, K_D], sets[row, M_W])
        strength = _strength(trial.is_IT, sets[row, THIRD])
        for n in range(len(trial.points)):
            hazard = _hazard(trial.is_IT, trial.doses[n], sets[row, M_W], strength)
            survival[row, n] = exp(-hazard - sets[row, H_B] * trial.time[trial.points[n]])


@inline
def _killing(k_d: float, m_w: float, b_w: float, day: float, wanted: float) -> float:
    """The concentration with this hazard. The hazard is convex in it, so secants from above close in."""
    reached = damage.after(0.0, 1.0, 1.0, k_d * day)
    whole = damage.excess_over(0.0, reached, 1.0, 1.0, k_d, day, 0.0)
    C = (wanted / b_w + m_w * day) / whole  # without the threshold, less the most that this can take
    before, miss_before = 0.0, 0.0
    for attempt in range(100):
        miss = b_w * C * damage.excess_over(0.0, reached, 1.0, 1.0, k_d, day, m_w / C) - wanted
        if attempt and (abs(C - before) < 1e-9 * C or miss == miss_before):
            break
        before, miss_before, C = C, miss, C - miss * (C - before) / (miss - miss_before) if attempt else 1.01 * C
    return C


@entry()
def lethal_concentrations(is_IT: bool, sets: np.ndarray, day: float, share: float, found: np.ndarray) -> None:
    """The constant concentration that kills this share by this day, for each set."""
    for row in range(len(sets)):
        k_d, m_w, third = sets[row, K_D], sets[row, M_W], sets[row, THIRD]
        if is_IT:
            found[row] = effects.tolerance(share, m_w, _strength(True, third)) / damage.after(0.0, 1.0, 1.0, k_d * day)
        else:
            found[row] = _killing(k_d, m_w, third, day, -log1p(-share))


def survival(trial: Trial, sets: np.ndarray) -> np.ndarray:
    found = np.full((len(sets), len(trial.points)), math.nan)
    predict(trial, np.ascontiguousarray(sets), found)
    return found
