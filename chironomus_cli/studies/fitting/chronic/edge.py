"""Two last steps on the edge of the confidence region, so that an effect factor's range over it is wide enough."""

from collections.abc import Sequence

import numpy as np

from ....numerics.arithmetic import exp, expm1, log, total
from ..region import RISE
from .descent import Descender

AIMS, NEIGHBOURS = 120, 6
PULSES = (2.0, 7.0, 21.0)  # days
SHARE_OF_CONTROLS = 1 / 3  # of the allowed rise; with it the two errors add nearly as independent ones do


def _harmful_levels(rows: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """As [row, kind of harm]: about the concentrations at which pulses kill or stress a tenth, as logarithms."""
    values, found = dict(zip(names, exp(rows[:, :-1]).T, strict=True)), []
    for days in PULSES:
        uptake = -expm1(-values["k_d"] * days)
        if "m_w" in values:
            lethal = (
                values["m_w"] + 0.2 / (values["b_w"] * days)
                if "b_w" in values
                else values["m_w"] / np.sqrt(values["F_s"])
            )
            found.append(lethal / uptake)
        if "c_0" in values:
            found.append((values["c_0"] + values["c_T"] * 2 / days) / uptake)
    return log(np.maximum(np.column_stack(found), 1e-300))


def further_out(search: Descender, names: Sequence[str], best: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Points where mixtures of those concentrations are lowest and highest, which random points only come near.

    The middle of the few most extreme points lies nearer to the true extreme than any of them.
    """
    levels = _harmful_levels(edge, names)
    weights = np.square(np.square(search.random.random((AIMS, levels.shape[1]))))
    order = np.argsort(total(levels[None] * weights[:, None], 2), axis=1, kind="stable")
    middles = total(edge[np.vstack([order[:, :NEIGHBOURS], order[:, -NEIGHBOURS:]]), :-1], 1) / NEIGHBOURS
    starts, limit = search.with_heights(middles), best[-1] + RISE
    starts = starts[starts[:, -1] <= limit]  # the region may be bent
    return search.reach_edge(starts, 0.15 * (starts - best)[:, :-1], limit)


def with_other_controls(
    search: Descender, others: Sequence[Descender], best: np.ndarray, edge: np.ndarray
) -> np.ndarray:
    """The edge of the region in which the controls' values are uncertain too.

    Each of the `others` has control values that use up SHARE_OF_CONTROLS of the allowed rise, and the toxicant may use
    the rest. A point of the edge moves to the one of their regions that lies in its own direction, if that is further.
    """
    if not others:
        return edge
    centres, limit = np.vstack([other.descend(best[None]) for other in others]), best[-1] + RISE
    at_best = search.judge(best[None, :-1])
    ways, shifts = (search.judge(rows[:, :-1]).residuals - at_best.residuals for rows in (edge, centres))
    chosen = np.argmax(np.column_stack([total(ways * shift * at_best.weights, 1) for shift in shifts]), axis=1)
    moved = edge.copy()
    for n, (other, centre) in enumerate(zip(others, centres, strict=True)):
        if len(own := np.flatnonzero(chosen == n)) and np.isfinite(centre[-1]):
            rise = (1 - SHARE_OF_CONTROLS) * RISE
            found = other.reach_edge(
                np.tile(centre, (len(own), 1)), 1.2 * (edge[own] - best)[:, :-1], centre[-1] + rise, rise
            )
            is_further = search.judge(found[:, :-1]).heights > limit
            found[:, -1] += limit - rise - centre[-1]
            moved[own[is_further]] = found[is_further]
    return moved
