"""The first stage of a chronic fit: the food level, the spread among the animals and the background hazard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....config.declare import Catalogue
from ....errors import InputError, Place, quoted
from ....inputs.chronic.series import Kind, Series
from ....inputs.scenario import values as scenario_values
from ....models.cohort import set_of
from ....numerics.arithmetic import exp, log
from ..model import DIGITS, LEAST_BACKGROUND
from ..region import FINE, NONE, RISE
from .descent import Descender
from .edge import SHARE_OF_CONTROLS
from .likelihood import Judged, Likelihood
from .predictions import Laboratory, Predictor

BOUNDS = {"f": (0.05, 4.0), "sigma_p_Am": (0.01, 1.0), "h_b": (LEAST_BACKGROUND, 1.0)}
LEEWAY = 20.0  # a key of the species may become so many times smaller or larger
STARTS, DESCENTS = 60, 5
SHAPING = "p_Am z v kap kap_R p_M p_T k_J E_G E_Hb E_Hj E_Hp E_He E_Rj E_RLj del_M d_E T_A T_H T_AH T_L T_AL".split()
SHAPING += ["sex_difference", "pupa_factor", "clutch_factor"]


class Controls(NamedTuple):
    values: dict[str, float]  # f, sigma_p_Am, h_b, and the keys of the species that were freed
    fitted: list[str]  # the names of those that the data have set
    at_bound: list[str]
    others: Sequence[dict[str, float]] = ()  # values that the controls allow too: each fitted one lower, and higher

    @property
    def of_species(self) -> dict[str, float]:
        return {name: value for name, value in self.values.items() if name not in BOUNDS}

    def as_set(self, laboratory: Laboratory) -> np.ndarray:
        return set_of(laboratory.toxicant, *(self.values[name] for name in BOUNDS))


def freed_keys(given: Sequence[str], parameters: Catalogue, values: dict[str, float | None]) -> list[str]:
    """The keys that `--fit-control` names, as they are spelt."""
    place, names = Place("--fit-control"), []
    for text in (text.strip() for item in given for text in item.split(",")):
        name = text if text in BOUNDS else scenario_values.parameter(text, place, parameters).name
        if name not in BOUNDS and name not in SHAPING:
            raise InputError(f"found {quoted(text)}; expected any of {', '.join(SHAPING)}", place)
        if name not in BOUNDS and not (values[name] or 0) > 0:
            raise InputError(f"the species has no {name} above 0 to start from; give one with --set", place)
        names += [] if name in BOUNDS else [name]
    return list(dict.fromkeys(names))


def without_zoom(laboratory: Laboratory, freed: Sequence[str]) -> Laboratory:
    """{p_Am} follows from z, κ and [p_M]. Where one of the last two is fitted, {p_Am} stays and z gives way."""
    keys = laboratory.scenario.keys
    if keys.z and "z" not in freed and {"kap", "p_M"} & set(freed):
        return laboratory.with_keys({"p_Am": float(f"{keys.assimilation_rate:.{DIGITS}g}"), "z": None})
    return laboratory


def _told_by(kinds: set[Kind]) -> list[str]:
    """Which of the three these kinds of data can set."""
    tells = {
        "f": kinds - {Kind.SURVIVAL, Kind.SURVIVORS},
        "sigma_p_Am": Kind.EMERGENCE in kinds,
        "h_b": any(kind.is_counted for kind in kinds),
    }
    return [name for name in BOUNDS if tells[name]]


def fit(
    laboratory: Laboratory,
    series: Sequence[Series],
    known: dict[str, float],
    freed: Sequence[str],
    fixed: Sequence[str] = (),
) -> Controls:
    """To the unexposed among these series. What they cannot tell, or is `fixed`, keeps its `known` value."""
    unexposed = [each for each in series if not each.is_exposed]
    names = [name for name in _told_by({each.kind for each in unexposed}) if name not in fixed] + list(freed)
    if not names:
        return Controls(known, [], [])
    parameters, likelihood = laboratory.scenario.model.parameters, Likelihood(Predictor(laboratory, unexposed))
    bounds = BOUNDS | {
        name: (
            max(known[name] / LEEWAY, parameters[name].limits[0]),
            min(known[name] * LEEWAY, 0.999 * parameters[name].limits[1]),
        )
        for name in freed
    }
    low, high = log(np.array([bounds[name] for name in names])).T

    def judge_one(point: np.ndarray) -> Judged:
        controls = Controls(known | dict(zip(names, exp(point).tolist(), strict=True)), names, [])
        try:
            if freed:
                likelihood.predictor.use(laboratory.with_keys(controls.of_species))
        except InputError:  # no egg hatches with these keys
            judged = likelihood.of(controls.as_set(laboratory))
            return judged._replace(heights=judged.heights + np.inf, residuals=judged.residuals * np.nan)
        return likelihood.of(controls.as_set(laboratory))

    def judge(points: np.ndarray) -> Judged:
        return Judged(*map(np.concatenate, zip(*map(judge_one, points), strict=True)))

    search = Descender(judge, low, high)
    usual = {"f": 0.8, "sigma_p_Am": 0.2, "h_b": 0.005}
    centre = log(np.array([usual.get(name) or known[name] for name in names]))
    starts = search.with_heights(centre + search.random.uniform(-1, 1, (STARTS, len(names))))
    minima = search.descend(starts[np.argsort(starts[:, -1], kind="stable")[:DESCENTS]], NONE, FINE)
    lowest = minima[np.argmin(minima[:, -1])]
    best, limit = lowest[:-1], lowest[-1] + SHARE_OF_CONTROLS * RISE
    ends = [search.pushed(lowest, n, side, limit)[-1][:-1] for n in search.free for side in (-1, 1)]
    others = [known | dict(zip(names, exp(end).tolist(), strict=True)) for end in ends]
    found = {name: float(f"{value:.{DIGITS}g}") for name, value in zip(names, exp(best).tolist(), strict=True)}
    at_bound = [name for name, is_at in zip(names, (best < low + 0.01) | (best > high - 0.01), strict=True) if is_at]
    return Controls(known | found, names, at_bound, others)
