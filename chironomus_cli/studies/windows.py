"""Moving windows: finds the stretch of a profile that gives the lowest effect factor.

The profile is padded with clean water at both ends, as in BYOM, so that each part of it can fall on each day of a
window. Windows on a coarse grid get a whole curve. All others are then tried at the lowest factor found so far: one
in which that factor does more harm has a lower factor of its own.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..arithmetic import interpolate
from ..toxicants.exposure import Exposure
from .effect_factors import Case, Curve, Row, Target, Trials

SCREENED_PER_STEP = 8  # windows from one of the grid to the next, or each day's if those are fewer
CANDIDATES = 4  # that pass from the screening with one run to the search with all
SIMILAR = 1.25  # factors this close share a screening


def starts_of(exposure: Exposure, length: int) -> tuple[np.ndarray, int]:
    """The days on which a window with some exposure can start, and that of the profile's peak."""
    if not exposure.source:
        return np.zeros(1, int), 0
    first, end = 0 if exposure.repeats else 1 - length, math.ceil(exposure.times[-1])
    times, values = exposure.entered_at(first).cut(end - first + length)
    is_exposed = np.cumsum(np.r_[0, np.diff(times) * (values[:-1] + values[1:] > 0)])
    starts = np.arange(first, end)
    before, after = (interpolate(starts - first + days, times, is_exposed) for days in (0, length))
    found = starts[after - before > 1e-9]
    return found if len(found) else np.zeros(1, int), int(exposure.times[np.argmax(exposure.values)])


def from_entry(exposure: Exposure) -> Exposure:
    """The profile from where it is entered."""
    if exposure.repeats or exposure.entered <= 0:
        return exposure
    times, values = exposure.cut(exposure.days)
    return Exposure(times, values, source=exposure.source)


class Search:
    def __init__(self, case: Case, length: int, step: int, trials: Trials, on_window: Callable[[int], None]) -> None:
        assert case.scenario.exposure
        self.case, self.trials, self.on_window = case, trials, on_window
        self.starts, peak = starts_of(case.scenario.exposure, length)
        self.stride = max(1, step // SCREENED_PER_STEP)
        self.curves: dict[int, Curve] = {}
        self._screened = self.starts[(self.starts - peak) % self.stride == 0].tolist()
        self._screenings: dict[float, np.ndarray] = {}
        # The grid hangs on the peak, so a profile's factors do not depend on the day on which it begins.
        for start in self.starts[(self.starts - peak) % step == 0].tolist() or [int(self.starts[0])]:
            self._add(start)
        for target in trials.targets if len(self.starts) > 1 else ():
            self._refine(target)
        for target in trials.targets:
            while (worst := self._worst(target)) is not None and self.curves[worst].sharpen([target]):
                pass
        self.curves = dict(sorted(self.curves.items()))

    def _case(self, start: int) -> Case:
        labels, scenario = self.case
        assert scenario.exposure
        return Case(labels | {"window_start": start}, replace(scenario, exposure=scenario.exposure.entered_at(start)))

    def _add(self, start: int) -> None:
        self.on_window(start)
        self.curves[start] = Curve(self._case(start), self.trials)

    def _worst(self, target: Target) -> int | None:
        factors = {start: curve.estimate(target).factor for start, curve in sorted(self.curves.items())}
        return min((start for start in factors if factors[start]), key=lambda start: factors[start] or 0, default=None)

    def _left(self, starts: Sequence[int], factor: float, runs: int | None = None) -> np.ndarray:
        """The mean of each endpoint in these windows, as [window, endpoint]."""
        return self.trials.simulate([(self._case(start).scenario, factor) for start in starts], runs)[0].mean(axis=1)

    def _candidates(self, factor: float, endpoint: int) -> list[int]:
        near = [each for each in self._screenings if 1 / SIMILAR < each / factor < SIMILAR]
        if not near:
            self._screenings[factor] = self._left(self._screened, factor, runs=1)
        order = np.argsort(self._screenings[near[0] if near else factor][:, endpoint], kind="stable")
        return [self._screened[n] for n in order[:CANDIDATES]]

    def _refine(self, target: Target) -> None:
        while True:
            worst = self._worst(target)
            curve = self.curves[next(iter(self.curves)) if worst is None else worst]
            factor = curve.estimate(target).factor or float(curve.factors[-1])
            left: dict[int, float] = {}
            new, stride = [*([] if worst is None else [worst]), *self._candidates(factor, target.endpoint)], self.stride
            while stride:  # go to the more harmful neighbour, in ever shorter strides
                new = [start for start in dict.fromkeys(new) if start not in left and start in self.starts]
                left |= zip(new, self._left(new, factor)[:, target.endpoint].tolist() if new else [], strict=True)
                best = min(left, key=left.__getitem__)
                stride = stride if new else stride // 2
                new = [best - stride, best + stride]
            if best in self.curves:
                return
            self._add(best)
            if self._worst(target) != best:
                return


def worst_windows(rows: Sequence[Row], levels: Sequence[float]) -> list[Row]:
    """For each endpoint and level, the window with the lowest factor."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row.get("effects", ""), row["endpoint"]), []).append(row)
    worst = []
    for windows in groups.values():
        found, notes = {key: value for key, value in windows[0].items() if key in ("effects", "endpoint")}, []
        for name in (f"EP{level:g}" for level in levels):
            lowest = min(windows, key=lambda row: row[name] or math.inf)  # noqa: B023 - used at once
            found |= {name + end: lowest[name + end] for end in ("", "_low", "_high")}
            found[f"{name}_window_start"] = lowest["window_start"] if lowest[name] else None
            unclear = [row for row in windows if row[name] is None and "never reached" not in row["note"]]
            notes += [
                lowest["note"],
                f"{len(unclear)} windows have no {name} and may be worse; see windows.csv" * bool(unclear),
            ]
        worst.append(found | {"note": "; ".join(filter(None, dict.fromkeys(notes)))})
    return worst
