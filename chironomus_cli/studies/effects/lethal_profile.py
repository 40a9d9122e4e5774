"""LPx: the factor on a whole profile at which x% of the individuals die by its end, with no background mortality."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...config.toxicant import Toxicant
from ...errors import InputError, Problems
from ...inputs.decoding.hints import Hints
from ...inputs.decoding.text import Document, matching
from ...inputs.delphi import exposure as delphi_exposure
from ...inputs.delphi import toxicant as delphi_toxicant
from ...inputs.scenario import cautions, unused, values
from ...inputs.scenario import toxicant as toxicant_file
from ...inputs.scenario.series import read_profile
from ...inputs.scenario.toxicant import PARAMETERS
from ...inputs.survival import sample as samples
from ...notices import Code, Notice, coded, for_record
from ...numerics.arithmetic import exp, log, log1p, power, total
from ...outputs import tables
from ...outputs.result import StudyResult
from ...outputs.scenario_summary import thinned
from ...toxicants import damage, effects
from ...toxicants.damage import Course, excess
from ...toxicants.exposure import Exposure
from ...toxicants.feedbacks import Feedbacks, rate_and_gain
from ..execution.context import plain_record
from .options import LpxOptions
from .windows import starts_of

Line = tuple[np.ndarray, np.ndarray]  # times and concentrations
DRAWN_POINTS, DRAWN_PROFILES = 400, 12
SEARCHED_SETS = 8  # of a sample, whose worst windows are looked for
NOTABLY_LATER = 0.1  # of the summed hazard within a profile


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


def course_of(toxicant: Toxicant, times: np.ndarray, values: np.ndarray, celsius: float = 20.0) -> Course:
    return damage.course(times, values, effects.damage_rate(toxicant, 293.15, np.array(celsius)))


def at_constant_length(toxicant: Toxicant, relative_length: float) -> Toxicant:
    """The parameters without feedbacks that give the same survival. A gain on damage is a loss of threshold."""
    rate, gain = rate_and_gain(Feedbacks.of(toxicant), toxicant.k_d or 1.0, relative_length, 0.0, 0.0)
    b_w = None if toxicant.b_w is None else toxicant.b_w * gain
    return replace(toxicant, damage_feedbacks=(), k_d=rate, m_w=(toxicant.m_w or 0.0) / gain, b_w=b_w)


class Stretches:
    """The windows of a profile, one from each day. In each, damage starts from 0."""

    def __init__(self, line: Line, length: int, celsius: float) -> None:
        exposure, self.celsius = Exposure(*line, source="profile"), celsius
        self.lines = {
            start: exposure.entered_at(start).cut(length) for start in starts_of(exposure, length)[0].tolist()
        }

    def course(self, toxicant: Toxicant, start: int) -> Course:
        return course_of(toxicant, *self.lines[start], self.celsius)

    def worst(self, toxicant: Toxicant, levels: Sequence[float]) -> list[int]:
        """For each level. A window in which the lowest factor so far kills more has a lower one of its own."""
        courses, found = {start: self.course(toxicant, start) for start in self.lines}, []
        for level in levels:
            start, better = None, max(courses, key=lambda start: courses[start].damage.max())
            while better != start and (factor := lethal_factor(toxicant, courses[start := better], level)):
                left = {each: survival(toxicant, course, factor) for each, course in courses.items()}
                better = min(left, key=left.__getitem__) if min(left.values()) < left[start] - 1e-7 else start
            found.append(better)
        return found

    def factors(self, sets: Sequence[Toxicant], levels: Sequence[float]) -> tuple[list[list[float | None]], list[int]]:
        """Of each set, and the first set's worst windows. Each set is tried in the worst windows of a few sets."""
        by_rate = sorted(sets, key=lambda toxicant: toxicant.k_d or 0.0)
        worst = [self.worst(each, levels) for each in dict.fromkeys([*sets[:SEARCHED_SETS], by_rate[0], by_rate[-1]])]
        found = []
        for toxicant in sets:
            courses = [self.course(toxicant, start) for start in sorted({start for own in worst for start in own})]
            by_level = ([lethal_factor(toxicant, course, level) for course in courses] for level in levels)
            found.append([min(filter(None, factors), default=None) for factors in by_level])
        return found, worst[0]


def _row(found: Sequence[Sequence[float | None]], levels: Sequence[float], sampled: bool) -> dict[str, Any]:
    """The factors of the first set, and their range over all."""
    row = {f"LP{level:g}": value for level, value in zip(levels, found[0], strict=True)}
    for level, each in zip(levels, zip(*found, strict=True), strict=True) if sampled else ():
        row[f"LP{level:g}_low"] = min(filter(None, each), default=None)
        row[f"LP{level:g}_high"] = None if None in each else max(filter(None, each))
    return {key: value and float(f"{value:.6g}") for key, value in row.items()}


def of_profile(
    sets: Sequence[Toxicant], line: Line, levels: Sequence[float], celsius: float, window: int | None, sampled: bool
) -> tuple[dict[str, Any], Course]:
    """The columns of lpx.csv, and the first set's damage: in the profile, or in the worst window of the last level."""
    if not window:
        courses = (course_of(toxicant, *line, celsius) for toxicant in sets)
        found = [
            [lethal_factor(each, course, level) for level in levels] for each, course in zip(sets, courses, strict=True)
        ]
        return _row(found, levels, sampled), course_of(sets[0], *line, celsius)
    stretches = Stretches(line, window, celsius)
    found, starts = stretches.factors(sets, levels)
    of_windows = {
        f"LP{x:g}_window_start": start if factor else None
        for x, start, factor in zip(levels, starts, found[0], strict=True)
    }
    return _row(found, levels, sampled) | of_windows, stretches.course(sets[0], starts[-1])


def _unfinished(name: str, toxicant: Toxicant, course: Course, factor: float | None, is_window: bool) -> list[Notice]:
    """A profile that ends while damage still kills leaves the later deaths out of its factors."""
    rate, D, m_w = float(course.rate[-1]), (factor or 0.0) * float(course.damage[-1]), toxicant.m_w or 0.0
    if toxicant.lethal != "SD" or not factor or m_w >= D:
        return []
    later = (toxicant.b_w or 0.0) * (D - m_w - (m_w * log(D / m_w) if m_w else 0.0)) / rate  # in clean water
    if later < NOTABLY_LATER * _hazard(toxicant, course, factor):
        return []
    share = 100 * (1 - survival(toxicant, course, factor) * exp(-later))
    what = "window" if is_window else "profile"
    text = (
        f"{name}: the {what} ends while its damage still kills. At the factor {factor:.3g}, {share:.0f}% would die "
        f"in the end, even in clean water; extend the {what} to count them"
    )
    return [Notice(Code.EXPOSURE_MISSED, text)]


def _to_draw(toxicant: Toxicant, course: Course, factor: float | None, celsius: float) -> dict[str, np.ndarray]:
    """The course with survival at this factor. Of a long one, the highest and lowest point of each short stretch."""
    grid = np.linspace(0, course.time[-1], DRAWN_POINTS)
    time, C, D, _ = course = course_of(toxicant, *damage.with_points(course.time, course.concentration, grid), celsius)
    if toxicant.lethal == "IT":
        alive = 1 / (1 + power((factor or 0) * np.maximum.accumulate(D) / (toxicant.m_w or 1), effects.shape(toxicant)))
    else:
        areas = np.cumsum(np.r_[0, excess(course, (toxicant.m_w or 0) / (factor or 1))])
        alive = exp(-(toxicant.b_w or 0) * (factor or 0) * areas)
    kept = thinned(C, 2 * DRAWN_POINTS)
    return {"day": time[kept], "concentration": C[kept], "damage": D[kept], "survival": alive[kept]}


class LethalFactors(StudyResult):
    """`lpx` is the table that the command prints. `problems` are those of the profiles that could not be read."""

    def __init__(
        self, record: dict[str, Any], rows: list[dict[str, Any]], courses: tables.Table, problems: Problems
    ) -> None:
        shown, table = [list(row) for row in rows[:1]] + [list(row.values()) for row in rows], tables.from_rows(rows)
        super().__init__(record, {"lpx.csv": table, "courses.csv": courses}, shown, [])
        self.readings, self.problems, self.csv = record["readings"], problems, tables.csv_bytes(table) if rows else b""


def study(
    profiles: Sequence[str], options: LpxOptions, written: list[values.Written], drawn: bool = True
) -> LethalFactors:
    levels, relative_length, sample = options.levels, options.relative_length, options.sample
    changes, document, problems, rows = (
        values.direct(written, PARAMETERS),
        Document.read(options.toxicant),
        Problems(),
        list[Any](),
    )
    notices: list[str] = []
    readings, taken_up = list[str](), set[str]()
    model, in_file, idle = toxicant_file.read(document, changes, notices)
    if model.lethal == "none":
        raise InputError("has no lethal model; expected lethal = SD or IT", document.at())
    entries, temperature = (
        values.overruled(in_file, changes, PARAMETERS),
        values.plain(changes).get("temperature", options.temperature),
    )
    notices += unused.report(entries, idle | unused.of_lpx(entries), in_file, PARAMETERS)
    notices += cautions.of_toxicant(model)
    if temperature != 20 and not model.T_A_kd:
        notices.append("the temperature changes nothing, as T_A_kd is 0")
    documents = {"toxicant": document} | ({"sample": Document.read(sample)} if sample else {})
    parameters, sets = asdict(model), [model]
    if sample:
        sets, varied = samples.read(documents["sample"], model)
        if not any("survival" in samples.EFFECTS_OF[name] for name in varied) or "exposure_factor" in varied:
            raise InputError("cannot serve lpx; expected a sample of the lethal parameters", documents["sample"].at())
    if model.threshold_scales_with_length:
        sets = [replace(toxicant, m_w=(toxicant.m_w or 0.0) / relative_length) for toxicant in sets]
        notices.append(f"the threshold scales with length; these factors hold at L / L_m = {relative_length:g}")
    if model.damage_feedbacks:
        sets = [at_constant_length(toxicant, relative_length) for toxicant in sets]
        notices.append(
            f"damage depends on size; these factors hold for an animal that stays at L / L_m = {relative_length:g} "
            "(--relative-length). A smaller one may be far more sensitive"
        )
    courses: list[dict[str, Any]] = []
    for name in matching(profiles):
        with problems.collect():
            source, reading = Document.read(name), model
            if "exposure_steps" not in changes and delphi_toxicant.recognises(document):
                reading = replace(model, exposure_steps=delphi_exposure.goes_with_a_table(source))
            profile = read_profile(source, Hints.of(values.plain(changes), "exposure"), reading)
            if len(profile.times) < 2:
                raise InputError("has one point; expected a profile with a duration", profile.table.at(0))
            readings.append(profile.line)
            taken_up |= profile.table.used
            documents[f"profile {len(rows) + 1}"] = profile.table.document
            line = profile.times - profile.times[0], profile.values * model.exposure_factor
            factors, course = of_profile(sets, line, levels, temperature, options.window, bool(sample))
            rows.append({"profile": name} | factors)
            if drawn and len(courses) < DRAWN_PROFILES:
                points = _to_draw(sets[0], course, factors[f"LP{levels[-1]:g}"], temperature)
                courses.append({"profile": [name] * len(points["day"]), **points})
            notices += _unfinished(name, sets[0], course, factors[f"LP{levels[0]:g}"], bool(options.window))
            cause = "b_w is 0" if course.damage.any() else "the concentration is zero throughout"
            notices += (
                profile.table.notices
                + profile.table.document.notices
                + ([f"{name}: no factor exists, as {cause}"] if None in factors.values() else [])
            )
    if not problems.messages:
        notices += unused.report(entries, unused.not_taken_up(entries, taken_up), in_file, PARAMETERS)
    record = plain_record("lpx", profiles, options.stated(), changes, documents) | {"levels": levels, "sets": len(sets)}
    record |= {"window": options.window} if options.window else {}
    record |= {"parameters": parameters, "readings": readings} | for_record(coded(Code.READING, notices))
    joined = {
        key: np.concatenate([course[key] for course in courses]).tolist() for key in (courses[0] if courses else ())
    }
    return LethalFactors(record, rows, joined, problems)
