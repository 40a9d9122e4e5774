"""The exposure of a test's treatments: nominal, falling with a half-life, or as it was measured."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...numerics.arithmetic import exp, log, mean
from ..emergence.measured import Samples
from .series import Series

Line = tuple[np.ndarray, np.ndarray]  # times and concentrations
LARGEST_CHANGE = 0.06  # of the logarithm from one point to the next; a straight line then errs by 0.03%
NEGLIGIBLE = 1e-9  # of the last sample
JUMP = 2.0  # two values of one day that differ by more than this factor are a pulse's beginning or end


def _exponential(start: float, end: float, first: float, last: float) -> Line:
    """The points after `start`. The line is straight where it begins or ends at 0."""
    if end == start or min(first, last) == 0:
        return np.array([end]), np.array([last])
    count = max(math.ceil(abs(log(last / first)) / LARGEST_CHANGE), 1)
    shares = np.arange(1, count + 1) / count
    return np.r_[start + (end - start) * shares[:-1], end], first * exp(log(last / first) * shares)


def through(days: Sequence[float], values: Sequence[float], fall: float, end: float) -> Line:
    """From day 0 to `end`, through these samples. After the last, the concentration falls at the rate `fall` a day."""
    days, values = [0.0, *days], [values[0], *values]
    if fall > 0 and end > days[-1]:
        span = min(end - days[-1], -log(NEGLIGIBLE) / fall)
        days, values = [*days, days[-1] + span], [*values, values[-1] * exp(-fall * span)]
    pieces = [_exponential(*days[n : n + 2], *values[n : n + 2]) for n in range(len(days) - 1)]
    times, concentrations = (np.concatenate(each) for each in zip(*pieces, strict=True))
    return (times, concentrations) if times[0] == 0 else (np.r_[0.0, times], np.r_[values[0], concentrations])


def _by_day(samples: Samples, rows: np.ndarray, notices: list[str]) -> tuple[list[float], list[float]]:
    """Samples of one day are averaged, unless they are the two sides of a jump."""
    days, values, table = list[float](), list[float](), samples.long.table
    for day in np.unique(samples.days[rows]).tolist():
        own = rows[samples.days[rows] == day]
        found = samples.values[own]
        is_jump = len(own) == 2 and found.max() > JUMP * found.min()
        if is_jump:
            text = f"two values of one day that differ more than {JUMP:g}-fold are a jump, from the first to the second"
            notices.append(f"{table.document.at()}: {text}")
        days += [day, day] if is_jump else [day]
        values += found.tolist() if is_jump else [mean(found)]
    return days, values


def _stated(samples: Samples, role: str, rows: np.ndarray) -> float | None:
    """The one number that a column has for a treatment."""
    if not (column := samples.long.optional(role)):
        return None
    if role == "start" and not re.search(r"(?i)(?<![a-z])(d|days?)(?![a-z])", samples.long.heading(column)):
        cause = f"{column.label} may be a day or a concentration"
        raise InputError(
            f"{cause}; call it start (d) for the day on which the exposure begins, or day 0", samples.long.table.at()
        )
    found = samples.long.table.numbers(column.index, column.label)[rows]
    if (
        len(known := np.unique(found[~np.isnan(found)])) > 1
        or (known < 0).any()
        or (role == "half_life" and 0 in known)
    ):
        cause = f"{column.label} is {' and '.join(f'{each:g}' for each in known)} for this treatment"
        raise InputError(f"{cause}; expected one number of days", samples.long.table.at(rows[0]))
    return float(known[0]) if len(known) else None


def rows_of(samples: Samples, series: Series) -> np.ndarray:
    """Those that belong to this series: by its nominal concentration, and by its temperature if both state one."""
    rows, column = samples.of(float(series.concentrations[0])), samples.long.optional("temperature")
    if column is None:
        return rows
    celsius = samples.long.table.values(column.index, "the temperature").numbers[rows]
    if series.celsius is not None:
        return rows[~(np.abs(celsius - series.celsius) > 1.0)]
    if len(rows) and np.ptp(celsius) > 2.0:
        raise InputError("has several temperatures, and the test states none; expected one", samples.long.table.at())
    return rows


def measured(samples: Samples, series: Series, half_life: float | None, end: float, notices: list[str]) -> Line:
    """After the last sample the concentration falls with the `half_life`, or else as it did before that sample."""
    rows, place = rows_of(samples, series), samples.long.table.document.at()
    days, values = _by_day(samples, rows, notices)
    half_life, start = _stated(samples, "half_life", rows) or half_life, _stated(samples, "start", rows)
    fall = log(2.0) / half_life if half_life else 0.0
    if start:
        days = days if samples.long.all("day", "date") else [start] * len(days)
        if days[0] < start:
            raise InputError("a sample lies before the start; expected none", samples.long.table.at(rows[0]))
        days, values = [start, start, *days], [0.0, values[0], *values]
    elif days[0] > 0 and values[0] > 0:
        notices.append(f"{place}: the first sample is of day {days[0]:g}, and its value is taken from day 0 on")
    if not half_life and days[-1] < series.days.max() and values[-1] > 0:
        if len(days) > 1 and days[-1] > days[-2] and values[-1] < values[-2]:
            fall = log(values[-2] / values[-1]) / (days[-1] - days[-2])
        after = "goes on falling as it last did" if fall else "stays as it last was"
        notices.append(f"{place}: the samples end before the test does; the concentration {after} (--half-life)")
    return through(days, values, fall, end)


def declining(series: Series, half_life: float, end: float) -> Line:
    return through([0.0], [float(series.concentrations[0])], log(2.0) / half_life, end)
