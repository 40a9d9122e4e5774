"""A comparison in which one side, or both, is a result in the Delphi program's files."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, Place
from ...inputs.decoding.hints import Hints
from ...inputs.decoding.names import folded
from ...inputs.delphi import results as delphi
from ...inputs.delphi.results import Runs
from ...inputs.experiments import results
from ...outputs.folder import read_result
from .permutations import MOST_DAYS, SHUFFLES, chance_of, contrasts
from .values import FALSE_ALARMS, Tolerance, Verdict, prediction_band

LEAST_FOR_A_BAND = 3  # runs
ROUNDING = 1e-13  # of a sum of two columns that each have 15 digits


class Variable(NamedTuple):
    """In the rows that both sides have."""

    name: str
    rows: list[str]
    a: np.ndarray  # [run, row]
    b: np.ndarray


def _of_our_result(path: Path, like: Runs) -> Runs:
    """A result of `run` or `montecarlo`, or its totals.csv, in the variables of the program's table."""
    folder = path if path.is_dir() else path.parent
    if not path.is_dir() and (path.name != "totals.csv" or not (folder / "run.json").exists()):
        cause = "cannot be set against the Delphi program's table; expected a result folder, as its run.json says"
        raise InputError(f"{cause} which day is the start", Place(str(path)))
    record, names = read_result(folder), [name for ours in delphi.STAGES.values() for name in ours]
    if record["command"] == "run" and "pupae" in (totals := results.read(folder / "totals.csv", {}, Hints())).columns:
        columns, area = {name: totals.columns[name][None] for name in names}, record["habitat_m2"]
    elif record["command"] == "montecarlo" and "pupae.csv" in record["files"] and not record["failures"]:
        tables = {name: results.read(folder / f"{name}.csv", {}, Hints()) for name in names}
        columns = {name: np.array(list(table.columns.values())) for name, table in tables.items()}
        area = record["treatments"][0]["habitat_m2"]
    else:
        wanted = "expected a result of run, or of montecarlo without treatments or failures, for a DEB species"
        raise InputError(f"cannot be set against the Delphi program's table; {wanted}", Place(str(path)))
    first = delphi.first_day(record["parameters"].get("late_tables"))
    is_in_heads = any(name.endswith("_size") for name in like.variables)
    variables = delphi.stages_of(
        {name: runs[:, first:] for name, runs in columns.items()}, area if is_in_heads else None
    )
    days = next(iter(variables.values())).shape[1]
    return Runs(str(path), [f"time {row + 1}" for row in range(days)], variables)


def _table_for(folder: Path, ours: Path) -> Path:
    """The table of the same species, exposed if our result is."""
    parameters: dict[str, Any] = read_result(ours if ours.is_dir() else ours.parent)["parameters"]
    is_exposed = bool(parameters.get("effects") and parameters.get("exposure_factor"))
    name = (delphi.EXPOSED if is_exposed else delphi.CONTROL) + parameters.get("species", "")
    tables = delphi.tables_in(folder)
    found = next((path for other, path in tables.items() if folded(other) == folded(name)), None)
    if found is None:
        raise InputError(f"has no {name}; name one of its tables: {', '.join(tables)}", Place(str(folder)))
    return found


def _one_head(counts: list[np.ndarray]) -> float:
    """The smallest step among counts. A rare event may show no spread in a few runs, and is known no better."""
    steps = np.concatenate([np.zeros(0), *(np.diff(np.unique(count)) for count in counts)])
    return float(min(steps[steps > 1e-9], default=0.0))


class DelphiComparison:
    def __init__(self, tolerance: Tolerance, ignored: set[str], decimal_mark: str | None) -> None:
        self.tolerance, self.ignored, self.decimal_mark = tolerance, ignored, decimal_mark
        self.verdicts: list[Verdict] = []
        self.remarks: list[str] = []
        self._variables: list[Variable] = []

    def _read(self, path: Path) -> Runs:
        return delphi.read(path, self.decimal_mark)

    def _is_ignored(self, variable: str) -> bool:
        """By the program's name, or by ours."""
        stage = variable.rpartition("_")[0]
        return not self.ignored.isdisjoint([folded(variable), *delphi.STAGES.get(stage, ())[:1]])

    def _pair(self, label: str, a: Runs, b: Runs, may_be_longer: Runs | None = None) -> None:
        for one, other in ((a, b), (b, a)):
            others = set(other.rows)
            lacking = [row for row in one.rows if row not in others]
            if lacking and len(other.rows) > 1 and (one is may_be_longer or "rows" in self.ignored):
                self.remarks.append(
                    f"ONLY {len(one.rows) - len(lacking)} of the {len(one.rows)} rows of {one.name} are compared."
                )
            elif lacking:
                remark = f"{len(lacking)} are only in {one.name}, first {lacking[0]}; use --ignore rows"
                self.verdicts.append(Verdict(f"{label}rows", False, remark, math.inf))
            alone = [name for name in one.variables if name not in other.variables and not self._is_ignored(name)]
            if alone and "fpom" in one.variables and "fpom" in other.variables:
                self.remarks.append(f"Not compared, as only {one.name} has the food web: {', '.join(alone)}.")
                self.remarks.append("The Delphi program's rows show the temperature of the next day.")
                continue
            for name in alone:
                self.verdicts.append(Verdict(label + name, False, f"is only in {one.name}; use --ignore", math.inf))
        in_b = {row: position for position, row in enumerate(b.rows)}
        rows = [position for position, row in enumerate(a.rows) if row in in_b]
        partners = [in_b[a.rows[position]] for position in rows]
        for name, runs in a.variables.items():
            if rows and name in b.variables and not self._is_ignored(name):
                described = [a.rows[position] for position in rows]
                self._variables.append(Variable(label + name, described, runs[:, rows], b.variables[name][:, partners]))

    def _pair_folders(self, a: Path, b: Path) -> None:
        tables = delphi.tables_in(a), delphi.tables_in(b)
        for name in tables[0] | tables[1]:
            if folded(name) in self.ignored:
                continue
            if name in tables[0] and name in tables[1]:
                self._pair(f"{name} ", self._read(tables[0][name]), self._read(tables[1][name]))
            else:
                self.verdicts.append(Verdict(name, False, f"is only in {a if name in tables[0] else b}", math.inf))

    def _pair_all(self, a: Path, b: Path) -> None:
        if not (delphi.recognises(a) and delphi.recognises(b)):
            theirs, ours = (a, b) if delphi.recognises(a) else (b, a)
            table = self._read(_table_for(theirs, ours) if theirs.is_dir() else theirs)
            own = _of_our_result(ours, table)
            self.remarks.append(f"The Delphi program's table is {table.name}; its time 1 is the start.")
            self._pair("", *(table, own) if theirs is a else (own, table), may_be_longer=own)
        elif a.is_dir() and b.is_dir():
            self._pair_folders(a, b)
        else:
            self._pair("", self._read(a / b.name if a.is_dir() else a), self._read(b / a.name if b.is_dir() else b))

    def _value_by_value(self, name: str, rows: list[str], a: np.ndarray, b: np.ndarray) -> Verdict:
        """A single run is set against each of the other side's."""
        a, b = np.broadcast_arrays(a, b)
        differs = np.abs(a - b) > self.tolerance.around(b) + ROUNDING * np.abs(b)
        if not differs.any():
            return Verdict(name, True, "")
        row = int(np.argmax(differs.any(axis=0)))
        run = int(np.argmax(differs[:, row]))
        remark = f"first at {rows[row]}: {a[run, row]:.15g} against {b[run, row]:.15g}"
        return Verdict(name, False, f"{remark} ({differs.any(axis=0).sum()} of {len(rows)} rows)", row)

    def _against_band(
        self, name: str, rows: list[str], runs: list[np.ndarray], points: int, one_head: float
    ) -> Verdict:
        few, many = sorted(runs, key=len)
        mean, half = prediction_band(many.T, one_head, points)
        outside = np.abs(few - mean) > half + self.tolerance.around(mean) + ROUNDING * np.abs(mean)
        error = f"RMSE {np.sqrt(np.mean(np.square(few - mean))):.3g} against the mean"
        if not outside.any():
            return Verdict(name, True, error)
        row = int(np.argmax(outside.any(axis=0)))
        value, band = (
            few[np.argmax(outside[:, row]), row],
            f"{mean[row] - half[row]:.6g} to {mean[row] + half[row]:.6g}",
        )
        count = f"{outside.any(axis=0).sum()} of {len(rows)} rows"
        return Verdict(name, False, f"first at {rows[row]}: {value:.6g} is outside {band} ({count}; {error})", row)

    def _by_chance(self, random: list[Variable]) -> Verdict:
        labels, sides = list[str](), (list[np.ndarray](), list[np.ndarray]())
        for name, rows, *runs in random:
            chosen = list(range(len(rows) - 1, -1, -(len(rows) // MOST_DAYS + 1)))
            labels += [f"{name} at {rows[row]}" for row in chosen]
            for side, values in zip(sides, runs, strict=True):
                side.append(values[:, chosen])
        a, b = np.hstack(sides[0]), np.hstack(sides[1])
        found, shuffled = contrasts(a, b, np.random.default_rng(0))
        n, p = int(np.argmax(found)), chance_of(found.max(), shuffled)
        remark = f"p = {p:.2g} in {SHUFFLES} permutations; the clearest difference of the means is in {labels[n]}"
        return Verdict("all runs", p > FALSE_ALARMS, f"{remark}: {a[:, n].mean():.4g} against {b[:, n].mean():.4g}")

    def compare(self, a: Path, b: Path) -> None:
        """Equal runs agree. Others are judged against chance, as far as their numbers allow."""
        self._pair_all(a, b)
        variables = self._variables
        counts = [
            max((len(variable.a) for variable in variables), default=0),
            max((len(variable.b) for variable in variables), default=0),
        ]
        exact = [self._value_by_value(*variable) for variable in variables] if counts[0] == counts[1] else []
        seeds = {delphi.seed_of(path if path.is_dir() else path.parent) for path in (a, b)}
        has_one_seed = len(seeds) == 1 and None not in seeds
        if not variables or (exact and (has_one_seed or all(verdict.agrees for verdict in exact))):
            self.verdicts += exact
            return
        if max(counts) < LEAST_FOR_A_BAND:
            self.verdicts += [self._value_by_value(*variable) for variable in variables]
            self.remarks.append("So few runs cannot tell chance from a true difference; give one side 20 or more.")
            return
        fixed = [
            variable for variable in variables if len(variable.a) == len(variable.b) == 1
        ]  # such as the temperature
        random = [variable for variable in variables if [len(variable.a), len(variable.b)] == counts]
        if len(fixed) + len(random) < len(variables):
            raise InputError("its tables differ in their number of runs; compare them one by one", Place(str(a)))
        self.verdicts += [self._value_by_value(*variable) for variable in fixed]
        if min(counts) >= LEAST_FOR_A_BAND and math.comb(sum(counts), counts[0]) * FALSE_ALARMS >= 2:
            self.verdicts.append(self._by_chance(random))
        else:
            points = sum(min(len(a), len(b)) * len(rows) for _, rows, a, b in random)
            one_head = _one_head([runs for name, _, *sides in random if "fpom" not in name for runs in sides])
            self.verdicts += [self._against_band(name, rows, runs, points, one_head) for name, rows, *runs in random]
        self.remarks.append(f"{counts[0]} against {counts[1]} runs, with a false-alarm rate of {FALSE_ALARMS:.0%}.")
        if max(counts) < 10 and min(counts) < 5:
            self.remarks.append("With so few runs only a large difference shows; give one side 20 or more.")
