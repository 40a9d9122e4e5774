"""Whether two results agree: value by value, or a reference against the spread of many runs."""

import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ... import models
from ...errors import InputError, Place, quoted
from ...inputs.decoding.hints import Hints
from ...inputs.experiments import results
from ...inputs.experiments.results import Results
from ...inputs.experiments.treatments import name_key
from ...models.protocol import Model

FALSE_ALARMS = 0.01  # the chance that some value of a further run of the same model falls outside the band


class Tolerance(NamedTuple):
    relative: float
    absolute: float

    def around(self, values: np.ndarray) -> np.ndarray:
        return self.absolute + self.relative * np.abs(values)


class Verdict(NamedTuple):
    column: str
    agrees: bool
    remark: str
    row: float = 0  # of the first difference, to find the earliest of all


def _text(value: Any) -> str:
    return quoted(value) if isinstance(value, str) else "empty" if np.isnan(value) else f"{value:.15g}"


def value_by_value(
    a: Results, b: Results, tolerance: Tolerance, a_is_extract: bool, derived: Collection[str] = ()
) -> Iterator[Verdict]:
    """With `a_is_extract`, `b` may have further rows and columns."""
    if a.key_names != b.key_names:
        keys = [", ".join(each.key_names) or "position" for each in (a, b)]
        raise InputError(
            f"has rows by {keys[0]}, but {b.name} by {keys[1]}; --map gives a column another name", Place(a.name)
        )
    sides = [(a, b)] if a_is_extract else [(a, b), (b, a)]
    for one, other in sides:
        others = set(other.keys)
        if lacking := [row for row, key in enumerate(one.keys) if key not in others]:
            yield Verdict(
                "rows", False, f"{len(lacking)} are only in {one.name}, first {one.describe(lacking[0])}", lacking[0]
            )
        for name in sorted(one.columns.keys() - other.columns.keys()):
            yield Verdict(name, False, f"is only in {one.name}; use --map or --ignore", np.inf)
    position = {key: row for row, key in enumerate(b.keys)}
    rows = [row for row, key in enumerate(a.keys) if key in position]
    partners = [position[a.keys[row]] for row in rows]
    for name in [name for name in a.columns if name in b.columns]:
        x, y = a.columns[name][rows], b.columns[name][partners]
        if x.dtype.kind == y.dtype.kind == "f":
            slack = 1e-12 * np.abs(y) * (name in derived)  # they may have been summed in another order
            differs = ~((np.abs(x - y) <= tolerance.around(y) + slack) | (np.isnan(x) & np.isnan(y)))
        else:
            differs = x.astype(str) != y.astype(str)
        if differs.any():
            n = int(np.argmax(differs))
            remark = f"first at {a.describe(rows[n])}: {_text(x[n].item())} against {_text(y[n].item())}"
            yield Verdict(name, False, f"{remark} ({differs.sum()} of {len(rows)} rows)", rows[n])
        else:
            yield Verdict(name, True, "")


def with_derived(totals: Results, model: Model) -> Results:
    """A run's totals, with the variables that follow from them, to the digits that tables have."""
    if totals.key_names != ("day",):
        return totals
    derived = {
        name: np.array([float(f"{x:.15g}") for x in derived.of(totals.columns)])
        for name, derived in model.tables.derived.items()
    }
    return replace(totals, columns=totals.columns | derived)


def _runs_at(folder: Path, name: str, days: np.ndarray) -> np.ndarray:
    """One variable of a Monte Carlo result as [day, run]."""
    table = results.read(folder / f"{name}.csv", {}, Hints())
    position = {key[0]: row for row, key in enumerate(table.keys)}
    for day in [day for day in days if day not in position][:1]:
        raise InputError(f"has no day {day}; expected every day of the reference", Place(table.name))
    return np.column_stack(list(table.columns.values()))[[position[day] for day in days]]


def prediction_band(runs: np.ndarray, least_sd: float, points: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean, and half the width of a prediction band that holds for all `points` at once (Bonferroni)."""
    from scipy.special import stdtrit

    count = (~np.isnan(runs)).sum(axis=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a day without values gives NaN, and is not judged
        sd = np.maximum(np.nanstd(runs, axis=1, ddof=1), least_sd)
        return np.nanmean(runs, axis=1), stdtrit(count - 1, 1 - FALSE_ALARMS / 2 / points) * sd * np.sqrt(1 + 1 / count)


def against_spread(reference: Results, out: Path, record: dict[str, Any], tolerance: Tolerance) -> Iterator[Verdict]:
    model = models.named(record["parameters"]["model"])
    treatments = {name_key(each["name"]): each for each in record["treatments"]}
    wanted = ("day",) if len(treatments) == 1 and "treatment" not in reference.key_names else ("treatment", "day")
    if reference.key_names != wanted or record["runs"] < 3:
        raise InputError(
            f"expected rows by {' and '.join(wanted)}, and a result of at least 3 runs", Place(reference.name)
        )
    names = np.array([key[0] if len(wanted) == 2 else next(iter(treatments)) for key in reference.keys])
    days = np.array([key[-2] for key in reference.keys], object)
    for name in sorted(set(names.tolist()) - treatments.keys()):
        raise InputError(f"the treatment {quoted(name)} matches none in {out}", Place(reference.name))
    for column, values in reference.columns.items():
        if column not in (*model.columns, *model.tables.derived) or values.dtype.kind != "f":
            yield Verdict(column, False, f"is no variable of {out}; use --map or --ignore", np.inf)
            continue
        mean, half = np.zeros((2, len(values)))
        for name in dict.fromkeys(names.tolist()):
            rows, treatment = names == name, treatments[name]
            # Rare events may show no spread in a few runs; counts are known to one individual at best.
            is_count = column in model.columns and model.columns[column].unit.startswith("1/m²")
            one = 100 / max(treatment["founders"], 1) if column == "emerged_pct" else is_count / treatment["habitat_m2"]
            runs = _runs_at(out / treatment["folder"], column, days[rows])
            mean[rows], half[rows] = prediction_band(runs, one, len(values) * len(reference.columns))
        half += tolerance.around(mean) + 1e-12 * np.abs(mean)
        outside, judged = np.abs(values - mean) > half, ~np.isnan(values + half)
        if not judged.any():
            yield Verdict(column, bool(np.isnan(values).all()), "no day has values on both sides", np.inf)
            continue
        error = f"RMSE {np.sqrt(np.mean((values - mean)[judged] ** 2)):.3g} against the mean"
        n = int(np.argmax(outside))
        band = f"{mean[n] - half[n]:.6g} to {mean[n] + half[n]:.6g}"
        first = f"first at {reference.describe(n)}: {values[n]:.6g} is outside {band}"
        yield Verdict(
            column,
            not outside.any(),
            f"{first} ({outside.sum()} of {judged.sum()} rows; {error})" if outside.any() else error,
            n,
        )
