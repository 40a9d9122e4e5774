"""The rates of change of the thirteen pools, in the paper's symbols. docs/ecosystem.md has our corrections."""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arithmetic import exp
from ...numerics.compiled import Record, inline, kernel
from ..parts import Paragraph

POOLS = "PP PD PV PE VC EC VP E1 E2 VD ED C N".split()
PP, PD, PV, PE, VC, EC, VP, E1, E2, VD, ED, C, N = range(COUNT := len(POOLS))
_PAPER, _OURS = "From van der Meer et al. 2022, with the corrections that chiro's manual lists", "Added in chiro"
PARAGRAPHS = {
    "producers": Paragraph(
        "Producers",
        "They fill one reserve from light and CO₂, and a second from these and ammonia. Growth needs both, and their "
        "structure shades the water (equations 23 to 28).",
        _PAPER,
    ),
    "consumers": Paragraph(
        "Consumers", "They graze producers and decomposers, leave faeces, and die of age (equations 9 to 22).", _PAPER
    ),
    "decomposers": Paragraph(
        "Decomposers", "They live on faeces and corpses, and set free CO₂ and ammonia (equations 29 to 34).", _PAPER
    ),
    "nitrogen_limit": Paragraph(
        "Nitrogen limit", "Consumers gain no more than the nitrogen of their food allows.", _OURS
    ),
    "toxicant": Paragraph(
        "Substance",
        "Its damage kills consumers by GUTS-SD, or its concentration lowers the producers' assimilation.",
        _OURS,
    ),
}


class Conditions(NamedTuple):
    pace: float  # the temperature correction
    light: float  # MJ/m²/d, unshaded
    hazard: float  # 1/d, of consumers from a toxicant
    spared: float  # the share of the producers' assimilation that a toxicant leaves


@inline
def density(reserve: float, structure: float) -> float:
    return max(reserve, 0.0) / structure if structure > 0.0 else 0.0


@inline
def waiting(a: float, b: float) -> float:
    """The mean time until both of two substrates have arrived at a synthesising unit."""
    return 1.0 / a + 1.0 / b - 1.0 / (a + b) if min(a, b) > 1e-300 else math.inf


@inline
def waiting_for_three(a: float, b: float, c: float) -> float:
    if not min(a, b, c) > 1e-300:
        return math.inf
    return waiting(a, b) + 1.0 / c - 1.0 / (a + c) - 1.0 / (b + c) + 1.0 / (a + b + c)


@inline
def shares(J: float, j: float, rho: float) -> tuple[float, float]:
    """Of the mobilised flux J, what pays the maintenance j and what is left. Structure pays the rest of j."""
    if not (J > 0.0 and j > 0.0):
        return 0.0, J
    B, product = J * J - rho * J * j - j * j, 4.0 * rho * J * J * j * (J + j)
    root = math.sqrt(B * B + product)
    odds = (B + root if B >= 0.0 else product / (root - B)) / (2.0 * j * (J + j))  # the second does not cancel
    paid = J / (1.0 + odds)
    return paid, paid * odds


class Growth(NamedTuple):
    """Of the producers, per structure, if their specific growth rate were r."""

    net: float  # the rate that follows
    G: float
    p1: float
    p2: float
    g1: float
    g2: float


@inline
def _growth_at(p: Record, m1: float, m2: float, r: float) -> Growth:
    p1, left1 = shares(m1 * (p.k_E1 - r), p.j_M1, p.rho)
    p2, left2 = shares(m2 * (p.k_E2 - r), p.j_M2, p.rho)
    g1, g2 = left1 / p.y_E1_VP, left2 / p.y_E2_VP
    G = g1 * g2 * (g1 + g2) / (g1 * g1 + g1 * g2 + g2 * g2) if min(g1, g2) > 1e-100 else 0.0  # 1 / waiting(g1, g2)
    return Growth(G - (p.j_M1 - p1) / p.y_E1_VP - (p.j_M2 - p2) / p.y_E2_VP, G, p1, p2, g1, g2)


@kernel
def growth(p: Record, m1: float, m2: float, guess: float) -> Growth:
    """At the one r that gives itself, by secants within a bracket. Its rate is NaN if there is none."""
    low, high = -p.j_M1 / p.y_E1_VP - p.j_M2 / p.y_E2_VP, min(p.k_E1, p.k_E2)
    r, slope, before, gap_before = min(max(guess, low), high), -1.0, 0.0, 0.0
    for attempt in range(200):
        found = _growth_at(p, m1, m2, r)
        gap = found.net - r
        if abs(gap) <= 1e-11 * (abs(r) + 1e-3) or high - low <= 1e-15 * abs(r):
            return Growth(r, *found[1:])
        low, high = (r, high) if gap > 0.0 else (low, r)
        slope = min((gap - gap_before) / (r - before), -1.0) if attempt else slope
        before, gap_before, r = r, gap, r - gap / slope
        r = r if low <= r <= high and r != before and attempt % 8 != 7 else 0.5 * (low + high)
    return Growth(math.nan, 0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def derivatives(p: Record, y: np.ndarray, now: Conditions, guess: float, dy: np.ndarray) -> float:
    """Fills `dy`, per day. Returns the producers' growth rate, as the `guess` for the next call."""
    mC, m1, m2, mD = density(y[EC], y[VC]), density(y[E1], y[VP]), density(y[E2], y[VP]), density(y[ED], y[VD])

    # Consumers (eq. 9 to 22)
    xP, xD = y[VP] / p.K_VP, y[VD] / p.K_VD
    grazing = y[VC] / (1.0 + xP + xD)
    gP, gD = p.j_VP * xP * grazing, p.j_VD * xD * grazing
    Y = p.y_EC_E1 * m1 + p.y_EC_E2 * m2
    Y = min(Y, (p.n_E1 * m1 + p.n_E2 * m2) / p.n_N) if p.nitrogen_limit else Y
    h = p.h_C * mC / (mC + p.y_EC_VC) + now.hazard / now.pace
    rC = (p.k_EC * mC - p.j_MC) / (mC + p.y_EC_VC)
    dy[VC] = (rC - h) * y[VC]
    dy[EC] = (p.y_EC_VP + Y) * gP + (p.y_EC_VD + p.y_EC_ED * mD) * gD - (p.k_EC - rC) * mC * y[VC] - h * y[EC]

    # Producers (eq. 23 to 28)
    L = now.light * exp(-p.self_shading * y[VP]) / now.pace
    f1 = now.spared / (1.0 + waiting(L / p.K_L1, y[C] / p.K_C1))
    f2 = now.spared / (1.0 + waiting_for_three(L / p.K_L2, y[C] / p.K_C2, y[N] / p.K_N2))
    r, G, p1, p2, g1, g2 = growth(p, m1, m2, guess)
    dy[VP] = r * y[VP] - gP
    dy[E1] = (p.j_A1 * f1 - p1 - p.y_E1_VP * (G + (1.0 - p.kap_E1) * (g1 - G))) * y[VP] - m1 * gP
    dy[E2] = (p.j_A2 * f2 - p2 - p.y_E2_VP * (G + (1.0 - p.kap_E2) * (g2 - G))) * y[VP] - m2 * gP

    # Decomposers and detritus (eq. 29 to 34)
    xPP, xPD, xPV, xPE = y[PP] / p.K_PP, y[PD] / p.K_PD, y[PV] / p.K_PV, y[PE] / p.K_PE
    decay = y[VD] / (1.0 + xPP + xPD + xPV + xPE)
    uPP, uPD, uPV, uPE = p.j_PP * xPP * decay, p.j_PD * xPD * decay, p.j_PV * xPV * decay, p.j_PE * xPE * decay
    rD = (p.k_ED * mD - p.j_MD) / (mD + p.y_ED_VD)
    dy[VD] = rD * y[VD] - gD
    gained = p.y_ED_PP * uPP + p.y_ED_PD * uPD + p.y_ED_PV * uPV + p.y_ED_PE * uPE
    dy[ED] = gained - (p.k_ED - rD) * mD * y[VD] - mD * gD
    dy[PP], dy[PD] = (1.0 - p.y_EC_VP) * gP - uPP, (1.0 - p.y_EC_VD) * gD - uPD
    dy[PV], dy[PE] = h * y[VC] - uPV, h * y[EC] - uPE

    # The nutrients take what the others lose.
    carbon = nitrogen = 0.0
    for pool in range(C):
        dy[pool] *= now.pace
        carbon += dy[pool]
        nitrogen += dy[pool] * (p.n_E1 if pool == E1 else p.n_E2 if pool == E2 else p.n_N)
    dy[C], dy[N] = -carbon, -nitrogen
    return r
