"""The concentrations that were measured in a test, by treatment and day."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...config.declare import ParameterValues
from ...errors import InputError, quoted
from ..decoding.hints import Hints
from ..decoding.hints import items as hint_items
from ..decoding.table import Table
from ..decoding.text import Document
from ..sheets import days, doses, headings, long_form, toxicity_test
from ..sheets.roles import NOTE, Form, LongTable, Role
from ..sheets.toxicity_test import Keys
from .observed import parts_of
from .sheet import Sheet

FORM = Form(
    (
        *toxicity_test.MARKS,
        Role(NOTE, r"%|percent|recovery|\b(lo[dq]|limit|sd)\b"),
        Role("concentration", "nominal|target|soll", True),
        Role("half_life", r"half ?life|\bdt ?50\b|halbwert"),
        Role("start", r"^(start|begin)( d| day)?$"),
        Role("temperature", r"\btemp", True),
        Role("measured", r"measured|actual|analy[sz]ed|found|gemessen|initial|result|\bist\b"),
        *toxicity_test.LABELS,
        Role("treatment", r"\b(treatm(ent)?|group|gruppe|variante?)\b", True),
        Role("medium", r"\b(medium|matrix|compartment|phase)\b", True),
    ),
    across=("day", "concentration"),
    observed=("measured",),
    unnamed="measured",
)


class Course(NamedTuple):
    """Of one treatment. Samples of one day are averaged."""

    days: np.ndarray
    values: np.ndarray

    def weighted_mean(self) -> float:
        """Between two samples the concentration changes at a constant relative rate, or linearly if one is 0."""
        if len(self.days) == 1:
            return float(self.values[0])
        pairs = zip(self.values[:-1].tolist(), self.values[1:].tolist(), strict=True)
        means = [(a - b) / math.log(a / b) if a != b and a > 0 < b else (a + b) / 2 for a, b in pairs]  # noqa: TID251
        return math.fsum(means * np.diff(self.days)) / float(np.ptp(self.days))


class Measured(NamedTuple):
    courses: dict[float, Course]  # by nominal concentration, above 0
    unit: str | None
    table: Table
    line: str


class Samples(NamedTuple):
    """The rows of the table."""

    long: LongTable
    nominal: np.ndarray
    days: np.ndarray
    values: np.ndarray  # NaN where one is missing, or failed
    unit: str | None

    def of(self, level: float) -> np.ndarray:
        """The rows with a value at this nominal concentration."""
        return np.flatnonzero(np.isclose(self.nominal, level, rtol=1e-6, atol=0) & ~np.isnan(self.values))


def _nominal(long: LongTable, keys: Keys, test_unit: str | None, levels: Mapping[str, float | None]) -> np.ndarray:
    """For each row, that of its treatment in the raw table."""
    if long.all("concentration") or not long.all("treatment"):
        values, unit = doses.of(long, long.one("concentration"), keys._replace(exposure_unit=None), test_unit or "ug/L")
        factor = doses.factor(unit, test_unit) if unit and test_unit else 1.0
        if factor is None:
            cause = f"the nominal concentrations are in {unit}, and those of the test in {test_unit}"
            raise InputError(f"{cause}; expected units that convert", long.table.at())
        return doses.converted(values, factor)
    by_name = {
        tuple(parts_of(name)): level for whole, level in levels.items() for name in (whole.rpartition(", ")[0], whole)
    }
    return np.array([by_name.get(tuple(parts_of(name))) for name in long.texts(long.one("treatment"))], float)


def samples(
    document: Document, hints: Hints, keys: Keys, test_unit: str | None, levels: Mapping[str, float | None]
) -> Samples:
    """`levels` has the nominal concentration of each of the test's treatments, in `test_unit`."""
    long = long_form.of(headings.read(document, hints, FORM), FORM)
    table = long.table
    if not long.all("measured") and len(long.all("concentration", "treatment")) > 1:
        long.roles[long.all("concentration")[-1].index] = "measured"
    for column in (column for column in long.all("medium") if len(set(long.texts(column))) > 1):
        advice = f"select = exposure:{long.heading(column)}:{long.texts(column)[0]}"
        raise InputError(f"{column.label} has several media; pick one with {advice}", table.at())
    column = long.one("measured")
    values, unit = doses.of(long, column, keys._replace(exposure_unit=None), test_unit or "ug/L")
    nominal, failed = _nominal(long, keys, test_unit, levels), toxicity_test.failed_rows(long, column)
    times = days.of(long, keys.start_date).times if long.all("day", "date") else np.zeros(len(table))
    for row in np.flatnonzero(values < 0)[:1]:
        raise InputError(
            f"found {quoted(long.texts(column)[row])}; expected a concentration of 0 or more", table.at(row)
        )
    if unit is None:
        table.notices.append(f"{document.at()}: states no unit; taken to be in that of the nominal concentrations")
    if (values[(nominal == 0) & ~failed] > 0).any():
        table.notices.append(f"{document.at()}: the substance was found in a control, which counts as 0 all the same")
    return Samples(long, nominal, times, np.where(failed, np.nan, values), unit or test_unit)


def hints_of(keys: ParameterValues) -> Hints:
    """What `columns`, `sheet` and `time_column` say is of the raw table, unless it begins with `exposure:`."""
    hints = Hints.of(keys, "exposure")
    columns = tuple(item for scope, item in hint_items("columns", keys.get("columns")) if scope == "exposure")
    unscoped = {key: None for key in ("sheet", "time_column") if key not in hints.own}
    return hints._replace(columns=columns, **unscoped)  # type: ignore[arg-type]


def read(document: Document, hints: Hints, keys: Keys, sheet: Sheet) -> Measured:
    levels = {vessel.treatment: vessel.concentration for vessel in sheet.vessels}
    found = samples(document, hints, keys, sheet.unit, levels)
    table, times, values = found.long.table, found.days, found.values
    courses = {}
    for level in sorted({vessel.concentration for vessel in sheet.vessels if vessel.concentration}):
        rows = found.of(level)
        if not len(rows):
            raise InputError(
                f"has no measurement at the nominal concentration {level:g}; expected one for each", table.at()
            )
        sampled, place = np.unique(times[rows], return_inverse=True)
        courses[level] = Course(sampled, np.bincount(place, values[rows]) / np.bincount(place))
    if not courses:
        raise InputError("the raw table has no concentrations to which these could belong", document.at())
    first_day = min(course.days[0] for course in courses.values())
    for level, course in courses.items():
        if course.days[0] > first_day:
            cause = f"has no measurement on day {first_day:g} at the nominal concentration {level:g}"
            raise InputError(f"{cause}; expected one for each on the first day", table.at())
    label, count = found.long.one("measured").label, np.count_nonzero(~np.isnan(values))
    line = f"{document.name}: {label}; {count} values at {len(courses)} concentrations"
    return Measured(courses, found.unit, table, line + f", day {times.min():g} to day {times.max():g}")
