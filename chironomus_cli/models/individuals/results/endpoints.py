"""The few numbers that sum up a run."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from ....numerics.arithmetic import exp, log, mean, total
from ....numerics.compiled import entry
from ...parts import Derived

ENDPOINTS = {
    "emerged_pct": ("%", "Emerged by the end, of all that started or were laid"),
    "dead_pct": ("%", "Dead by the end, of the same"),
    "eggs_per_female": ("eggs", "Mean clutch over all emerged females; in std and abj, the mean over days"),
    "EmT50": ("d", "Time to half emergence, from a log-logistic fit; empty if eggs were laid"),
    "mean_abundance": ("1/m²", "Mean of juveniles + adults + pupae over the days"),
    "mean_adults": ("1/m²", "Mean of adults over the days"),
    "total_emerged": ("1/m²", "All that emerged"),
    "total_eggs": ("1/m²", "All eggs that females made, laid or not"),
    "final_population": ("1/m²", "population on the last day"),
    "mean_day_males": ("d", "Mean day on which males emerged; empty if eggs were laid"),
    "mean_day_females": ("d", "Mean day on which females emerged; empty if eggs were laid"),
    "female_pct": ("%", "Females among the emerged"),
}


def fit_EmT50(days: np.ndarray, share: np.ndarray) -> float:
    """The study's fit: share = 1 / (1 + (EmT50 / day)^b) by binomial likelihood, each day with the same weight.

    That is a logistic regression on log(day), solved here by Newton's method. NaN if the data do not decide it.
    """
    x, y = log(days[days > 0]), share[days > 0].clip(0, 1)
    rising = (y > 1e-9) & (y < 1 - 1e-9)
    if np.count_nonzero(rising) < 2 and y.min(initial=1) < 0.5 < y.max(initial=0):  # a step: the slope is infinite
        after = int(np.argmax(y >= 0.5))
        return exp(x[rising][0] if rising.any() else (x[after - 1] + x[after]) / 2)
    if np.count_nonzero(rising) < 2:
        return math.nan
    centre, shift = mean(x[rising]), np.full(1, math.nan)
    _regress(x - centre, y, shift)
    return exp(centre + shift[0]) if abs(shift[0]) < 5 else math.nan


@entry(announced=False)
def _regress(x: np.ndarray, y: np.ndarray, middle: np.ndarray) -> None:
    """Fills in the x at which the fitted curve rises through a half, if there is one."""
    level = slope = 0.0
    for _ in range(200):
        w = wx = wxx = m = mx = 0.0
        for n in range(len(x)):
            p = 1 / (1 + exp(-level - slope * x[n]))
            weight, miss = p * (1 - p), y[n] - p
            w, wx, wxx, m, mx = w + weight, wx + weight * x[n], wxx + weight * x[n] * x[n], m + miss, mx + miss * x[n]
        determinant = w * wxx - wx * wx
        if not determinant > 0:
            return
        steps = (wxx * m - wx * mx) / determinant, (w * mx - wx * m) / determinant
        level, slope = level + steps[0], slope + steps[1]
        if max(abs(steps[0]), abs(steps[1])) < 1e-9:
            middle[0] = -level / slope if slope > 0 else math.inf
            return


def abundance(totals: Mapping[str, np.ndarray]) -> np.ndarray:
    return totals["juveniles"] + totals["adults"] + totals["pupae"]


def emerged_pct(totals: Mapping[str, np.ndarray], column: str = "emerged") -> np.ndarray:
    """Cumulative emergence in % of the initial individuals."""
    return 100 * np.cumsum(totals[column]) / (totals["population"][0] or math.nan)


def eggs_made(totals: Mapping[str, np.ndarray]) -> np.ndarray:
    """By day, whether laid or not."""
    clutch = totals["eggs_per_female"]
    return np.maximum(np.where(np.isnan(clutch), 0.0, clutch) * totals["emerged_females"], totals["new_eggs"])


def mean_clutch(totals: Mapping[str, np.ndarray]) -> np.ndarray:
    """The mean clutch of all females that have emerged so far."""
    females = np.cumsum(totals["emerged_females"])
    return np.cumsum(eggs_made(totals)) / np.where(females > 0, females, np.nan)


DERIVED = {
    "emerged_pct": Derived("%", "Emerged (% of the initial larvae)", emerged_pct),
    "mean_clutch": Derived("eggs", "Mean clutch so far (eggs)", mean_clutch),
    **{
        f"emerged_{sex}_pct": Derived(
            "%", f"Emerged {sex} (% of the initial larvae)", partial(emerged_pct, column=f"emerged_{sex}")
        )
        for sex in ("males", "females")
    },
}
BY_SEX = ("mean_day_males", "mean_day_females", "female_pct", "emerged_males_pct", "emerged_females_pct")


def _mean_day(days: np.ndarray, emerged: np.ndarray) -> float:
    return total(days * emerged) / (total(emerged) or math.nan)


def endpoints(totals: Mapping[str, np.ndarray]) -> dict[str, float]:
    laid, emerged, females = (total(totals[name]) for name in ("new_eggs", "emerged", "emerged_females"))
    everyone = totals["population"][0] + laid or math.nan
    dead = math.fsum(total(column) for name, column in totals.items() if name.startswith("deaths_"))
    clutches = totals["eggs_per_female"][~np.isnan(totals["eggs_per_female"])]
    eggs = total(eggs_made(totals))
    one_cohort = emerged > 0 and laid == 0
    found = {
        "emerged_pct": 100 * emerged / everyone,
        "dead_pct": 100 * dead / everyone,
        "eggs_per_female": eggs / females if females else mean(clutches) if len(clutches) else math.nan,
        "EmT50": fit_EmT50(totals["day"], np.cumsum(totals["emerged"]) / (everyone - dead)) if one_cohort else math.nan,
        "mean_abundance": mean(abundance(totals)[1:]),
        "mean_adults": mean(totals["adults"][1:]),
        "total_emerged": emerged,
        "total_eggs": eggs,
        "final_population": totals["population"][-1],
        "mean_day_males": _mean_day(totals["day"], totals["emerged_males"]) if one_cohort else math.nan,
        "mean_day_females": _mean_day(totals["day"], totals["emerged_females"]) if one_cohort else math.nan,
        "female_pct": 100 * females / (emerged or math.nan),
    }
    return {name: float(f"{value:.10g}") for name, value in found.items()}
