"""The egg: what it costs, how long it takes and how large it hatches, solved from the mean parameters."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....config.scenario import Scenario
from ....numerics.arithmetic import geometric_steps, interpolate
from .batch import Batch
from .parameters import SHRINK, Deb
from .rates import full_reserve
from .stages import BATCH, EMBRYO

FASTEST = 1e4  # per day; a species with quicker rates would take the solver too many steps
STIFFEST = 3000  # maintenance over turnover in the egg, likewise; the white shark has 200

SMALLEST = 1e-20  # of a parameter; products of several must stay within single precision


class Egg(NamedTuple):
    e: float  # scaled reserve density at birth
    E_0: float  # J
    a_b: float  # days at T_ref from laying to birth
    L_b: float  # cm


class NoHatching(Exception):
    """No initial reserve gives a birth at e = 1."""


def _incubate(deb: Deb, E_0: np.ndarray) -> np.ndarray:
    """The fields of `Egg` as rows, with a column for each initial reserve that hatches while still growing."""
    batch = Batch(deb.replace(steps=8.0, starvation=SHRINK), len(E_0))
    bodies, count = batch.bodies, len(E_0)
    bodies.E[:count] = E_0
    age, span = np.zeros(count), float(deb.L_b / deb.v)  # an egg rich in reserve takes about three such spans
    waiting = np.ones(count, bool)
    for _ in range(300):
        age += batch.develop(span * waiting, halt=EMBRYO)
        waiting &= batch.work.unused[:count] == 0
        if not waiting.any():
            break
    L = bodies.L[:count].astype(float)
    e = bodies.E[:count] / np.maximum(full_reserve(deb, deb.p_Am, L), 1e-300)
    hatched = (bodies.stage[:count] == EMBRYO) & ~waiting & (deb.kap * deb.p_Am * e > deb.p_M * L + deb.p_T)
    return np.array([e, E_0, age, L])[:, hatched]


@lru_cache(maxsize=64)
def solve(deb: Deb) -> Egg:
    """The egg that hatches at e = 1."""
    least = deb.E_Hb / (1 - deb.kap)  # maturation alone takes this much
    low, high = least, 1000 * (least + full_reserve(deb, deb.p_Am, deb.L_b))
    for _ in range(3):
        eggs = _incubate(deb, geometric_steps(low, high, BATCH // 4))
        above = int(np.searchsorted(eggs[0], 1.0))
        if above == eggs.shape[1]:
            raise NoHatching
        high = eggs[1, above] * 1.001
        low = eggs[1, above - 1] / 1.001 if above else low
    if not above:
        raise NoHatching
    return Egg(*(float(interpolate(1.0, eggs[0], row)) for row in eggs))


@lru_cache(maxsize=8)
def by_reserve(deb: Deb, full: Egg) -> np.ndarray:
    """The fields of `Egg` as columns, for mothers with e from 0 to 1. A poorer egg than can hatch is never made."""
    eggs = _incubate(deb, geometric_steps(deb.E_Hb / (1 - deb.kap), full.E_0, BATCH))
    eggs = np.column_stack([eggs[:, eggs[0] < 0.999], full])
    return np.column_stack([interpolate(np.arange(1001) / 1000, eggs[0], row) for row in eggs])


@lru_cache(maxsize=4)
def individual(scenario: Scenario) -> tuple[Deb, Egg]:
    """The scenario's mean individual and its egg, or an input error that says why there is none."""
    for name in ("p_Am", "z", "v", "kap", "p_M", "E_G", "E_Hb", "E_Hp", "E_He"):
        if (value := getattr(scenario.keys, name)) is not None and value < SMALLEST:
            cause = f"{name} is {value:g}, which is too small to compute with"
            raise scenario.refusal(name, f"{cause}; expected at least {SMALLEST:g}, so check its unit")
    deb = Deb.of(scenario.species, scenario.settings.refinement)
    if deb.L_m <= 0:
        raise scenario.refusal("p_T", f"no egg hatches: p_T = {deb.p_T:g} takes all of kap * p_Am; expected less")
    k_M, turnover = deb.p_M / deb.E_G, deb.v / deb.L_b
    if not (1 / FASTEST < turnover < FASTEST and max(k_M, deb.k_J) < min(FASTEST, STIFFEST * turnover)):
        raise scenario.refusal(
            "v",
            f"no egg hatches: reserve would turn over {turnover:.3g} times a day (v / L_b) against a "
            f"maintenance rate of {max(k_M, deb.k_J):.3g} a day; check v, p_M, k_J, E_G and E_Hb and their units",
        )
    try:
        egg = solve(deb)
    except NoHatching:
        raise scenario.refusal(
            "E_Hb",
            f"no egg hatches: growth or maturation stops before maturity reaches E_Hb = {deb.E_Hb:g} J (the ultimate "
            f"length is {deb.L_m:.3g} cm); expected a smaller E_Hb, k_J or p_M, or a larger p_Am",
        ) from None
    return deb.replace(L_b=egg.L_b), egg
