"""LPx: the factor on a whole profile at which x% of the individuals die by its end, with no background mortality."""

from collections.abc import Sequence
from dataclasses import replace
from glob import glob
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq

from ..arithmetic import exp, log, log1p, total
from ..config.toxicant import Toxicant
from ..errors import InputError, Problems
from ..inputs.decoding.hints import Hints
from ..inputs.decoding.text import Document
from ..inputs.scenario import toxicant as toxicant_file
from ..inputs.scenario import unused, values
from ..inputs.scenario.toxicant import PARAMETERS
from ..inputs.series import exposure
from ..outputs import tables
from ..outputs.result import Shown, frame
from ..toxicants import damage, effects
from ..toxicants.damage import Course, excess

if TYPE_CHECKING:
    import pandas as pd


def _hazard(toxicant: Toxicant, course: Course, factor: float) -> float:
    """Damage is proportional to the factor, so one course serves for all."""
    return (toxicant.b_w or 0.0) * factor * float(total(excess(course, (toxicant.m_w or 0.0) / factor)))


def survival(toxicant: Toxicant, course: Course, factor: float) -> float:
    if toxicant.lethal == "IT":
        return effects.tolerant_share(factor * course.damage.max(), toxicant.m_w or 0.0, effects.shape(toxicant))
    return exp(-_hazard(toxicant, course, factor))


def lethal_factor(toxicant: Toxicant, course: Course, percent: float) -> float | None:
    """None if no factor kills that many."""
    peak, m_w = float(course.damage.max()), toxicant.m_w or 0.0
    if peak <= 1e-200:
        return None
    if toxicant.lethal == "IT":
        return effects.tolerance(percent / 100, m_w, effects.shape(toxicant)) / peak
    wanted, slope = -log1p(-percent / 100), (toxicant.b_w or 0.0) * float(total(excess(course, 0.0)))
    if slope == 0:
        return None
    # Without a threshold the hazard is slope·factor, and the threshold takes at most b_w·m_w·duration from that.
    low = max(wanted / slope, m_w / peak)
    high = (wanted + (toxicant.b_w or 0.0) * m_w * (course.time[-1] - course.time[0])) / slope
    root = brentq(
        lambda x: _hazard(toxicant, course, exp(x)) - wanted,
        log(low / 1.01),
        log(high * 1.01),
        xtol=1e-9,
    )
    return exp(root)


class LethalFactors(Shown):
    """`lpx` is the table that the command prints. `problems` are those of the profiles that could not be read."""

    def __init__(self, rows: list[dict[str, Any]], readings: list[str], notices: list[str], problems: Problems) -> None:
        super().__init__([list(row) for row in rows[:1]] + [list(row.values()) for row in rows], [])
        self.readings, self.notices, self.problems, self._table = readings, notices, problems, tables.from_rows(rows)
        self.csv = tables.csv_bytes(self._table) if rows else b""

    @property
    def lpx(self) -> "pd.DataFrame":
        return frame(self._table)

    def save(self, path: str | Path) -> None:
        Path(path).write_bytes(self.csv)


def study(
    profiles: Sequence[str],
    toxicant: Path,
    levels: Sequence[float],
    temperature: float,
    relative_length: float,
    written: list[values.Written],
) -> LethalFactors:
    changes, document, problems, rows = values.direct(written, PARAMETERS), Document.read(toxicant), Problems(), []
    notices: list[str] = []
    readings, taken_up = list[str](), set[str]()
    model, in_file, idle = toxicant_file.read(document, changes, notices)
    if model.lethal == "none":
        raise InputError("has no lethal model; expected lethal = SD or IT", document.at())
    entries, temperature = (
        values.overruled(in_file, changes, PARAMETERS),
        values.plain(changes).get("temperature", temperature),
    )
    notices += unused.report(entries, idle | unused.of_lpx(entries), in_file, PARAMETERS)
    if temperature != 20 and not model.T_A_kd:
        notices.append("the temperature changes nothing, as T_A_kd is 0")
    if model.threshold_scales_with_length:
        model = replace(model, m_w=(model.m_w or 0.0) / relative_length)
        notices.append(f"the threshold scales with length; these factors hold at L / L_m = {relative_length:g}")
    rate = effects.damage_rate(model, 293.15, np.array(temperature))
    # The shells of Windows leave wildcards to the program.
    for name in [
        path for pattern in profiles for path in ([] if Path(pattern).exists() else sorted(glob(pattern))) or [pattern]
    ]:
        with problems.collect():
            profile = exposure.read(Document.read(name), Hints.of(values.plain(changes), "exposure"), model)
            if len(profile.times) < 2:
                raise InputError("has one point; expected a profile with a duration", profile.table.at(0))
            readings.append(profile.line)
            taken_up |= profile.table.used
            course = damage.course(profile.times - profile.times[0], profile.values * model.exposure_factor, rate)
            factors = {f"LP{level:g}": lethal_factor(model, course, level) for level in levels}
            rows.append({"profile": name} | {key: value and float(f"{value:.6g}") for key, value in factors.items()})
            cause = "b_w is 0" if course.damage.any() else "the concentration is zero throughout"
            notices += (
                profile.table.notices
                + profile.table.document.notices
                + [f"{name}: no factor exists, as {cause}"] * (None in factors.values())
            )
    if not problems.messages:
        notices += unused.report(entries, unused.not_taken_up(entries, taken_up), in_file, PARAMETERS)
    return LethalFactors(rows, readings, notices, problems)
