"""The ecosystem's equations in plain Python under SciPy, sharing no code with chiro: a baseline, and a check."""

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

POOLS = "PP PD PV PE VC EC VP E1 E2 VD ED C N".split()


def wait(*rates):
    if min(rates) <= 0:
        return math.inf
    a, b, *rest = rates
    two = 1 / a + 1 / b - 1 / (a + b)
    return two + sum(1 / c - 1 / (a + c) - 1 / (b + c) + 1 / (a + b + c) for c in rest)


def producers(p, m, r):
    paid, left = [], []
    for i in (1, 2):
        J, j = m[i] * (p[f"k_E{i}"] - r), p[f"j_M{i}"]
        B = J * J - p["rho"] * J * j - j * j
        paid.append(J / (1 + (B + math.sqrt(B * B + 4 * p["rho"] * J * J * j * (J + j))) / (2 * j * (J + j))))
        left.append((J - paid[-1]) / p[f"y_E{i}_VP"])
    G = 1 / wait(*left)
    return G - sum((p[f"j_M{i}"] - paid[i - 1]) / p[f"y_E{i}_VP"] for i in (1, 2)), G, paid, left


def slopes(t, y, p):
    M, d = dict(zip(POOLS, y.tolist(), strict=True)), {}
    celsius, light = (
        p[f"{x}_min"] + (p[f"{x}_max"] - p[f"{x}_min"]) * (1 + math.cos(math.tau * (t - p[f"{x}_peak_day"]) / 365)) / 2
        for x in ("temp", "light")
    )
    c = math.exp(p["eco_T_A"] / p["eco_T_ref"] - p["eco_T_A"] / (273.15 + celsius))
    mC, mD, m = M["EC"] / M["VC"], M["ED"] / M["VD"], {i: max(M[f"E{i}"] / M["VP"], 0) for i in (1, 2)}
    s = 1 + M["VP"] / p["K_VP"] + M["VD"] / p["K_VD"]
    gP, gD = (p[f"j_{x}"] * M["VC"] * M[x] / p[f"K_{x}"] / s for x in ("VP", "VD"))
    Y, h = p["y_EC_E1"] * m[1] + p["y_EC_E2"] * m[2], p["h_C"] * mC / (mC + p["y_EC_VC"])
    rC, rD = (p["k_EC"] * mC - p["j_MC"]) / (mC + p["y_EC_VC"]), (p["k_ED"] * mD - p["j_MD"]) / (mD + p["y_ED_VD"])
    scaled = {x: M[x] / p[f"K_{x}"] for x in POOLS[:4]}
    u = {x: p[f"j_{x}"] * M["VD"] * scaled[x] / (1 + sum(scaled.values())) for x in scaled}
    L = light * math.exp(-p["self_shading"] * M["VP"]) / c
    f = {i: 1 / (1 + wait(L / p[f"K_L{i}"], M["C"] / p[f"K_C{i}"], *[M["N"] / p["K_N2"]] * (i - 1))) for i in (1, 2)}
    lowest = -sum(p[f"j_M{i}"] / p[f"y_E{i}_VP"] for i in (1, 2))
    r = brentq(lambda r: producers(p, m, r)[0] - r, lowest - 1e-9, min(p["k_E1"], p["k_E2"]))
    _, G, paid, left = producers(p, m, r)
    d["PP"], d["PD"] = (1 - p["y_EC_VP"]) * gP - u["PP"], (1 - p["y_EC_VD"]) * gD - u["PD"]
    d["PV"], d["PE"], d["VC"] = h * M["VC"] - u["PV"], h * M["EC"] - u["PE"], (rC - h) * M["VC"]
    d["EC"] = (p["y_EC_VP"] + Y) * gP + (p["y_EC_VD"] + p["y_EC_ED"] * mD) * gD - (p["k_EC"] - rC + h) * M["EC"]
    d["VP"] = r * M["VP"] - gP
    for i in (1, 2):
        used = paid[i - 1] + p[f"y_E{i}_VP"] * (G + (1 - p[f"kap_E{i}"]) * (left[i - 1] - G))
        d[f"E{i}"] = (p[f"j_A{i}"] * f[i] - used) * M["VP"] - m[i] * gP
    d["VD"], d["ED"] = rD * M["VD"] - gD, sum(p[f"y_ED_{x}"] * u[x] for x in u) - (p["k_ED"] - rD) * M["ED"] - mD * gD
    nitrogen = sum(p.get(f"n_{x}", p["n_N"]) * change for x, change in d.items())
    return [c * change for change in (*d.values(), -sum(d.values()), -nitrogen)]


def solve(p, days, tolerance=1e-7):
    """The pools as [day, pool], for a mapping of the parameters."""
    start, times = [p[f"ini_{x}"] for x in POOLS], np.arange(days + 1)
    absolute = [1e-30] * 12 + [tolerance * 1e-3]
    return solve_ivp(slopes, (0, days), start, t_eval=times, args=(p,), rtol=tolerance, atol=absolute).y.T
