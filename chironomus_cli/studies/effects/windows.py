"""Moving windows: finds the stretch of a profile that gives the lowest effect factor.

The profile is padded with clean water at both ends, as in BYOM, so that each part of it can fall on each day of a
window. Windows on a coarse grid get a whole curve. All others are then tried at the lowest factor found so far: one
in which that factor does more harm has a lower factor of its own. By the same reasoning, a long profile's grid
spares the curves of those windows in which more than that factor does less harm.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...arithmetic import interpolate, total
from ...toxicants.exposure import Exposure
from .curves import LARGEST, Case, Curve, Row, Target, Trials

SCREENED_PER_STEP = 8  # windows from one of the grid to the next, or each day's if those are fewer
CANDIDATES = 4  # that pass from the screening with one run to the search with all
SIMILAR = 1.25  # factors this close share a screening
LONG = 100  # windows on the grid; with more, some are skipped
MARGIN, CLEAR = 1.25, 0.8  # skipped: this many times the lowest factor does less than this share of the harm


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


def _area(exposure: Exposure, days: int) -> float:
    times, values = exposure.cut(days)
    return total(np.diff(times) * (values[:-1] + values[1:]))


class Search:
    def __init__(
        self, case: Case, length: int, step: int, trials: Trials, on_window: Callable[[int], None], skips: bool
    ) -> None:
        exposure = case.scenario.exposure
        assert exposure
        self.case, self.trials, self.on_window = case, trials, on_window
        self.starts, peak = starts_of(exposure, length)
        self.stride = max(1, step // SCREENED_PER_STEP)
        self.curves: dict[int, Curve] = {}
        self._screened = self.starts[(self.starts - peak) % self.stride == 0].tolist()
        self._screenings: dict[float, np.ndarray] = {}
        # The grid hangs on the peak, so a profile's factors do not depend on the day on which it begins.
        grid = self.starts[(self.starts - peak) % step == 0].tolist() or [int(self.starts[0])]
        if skips := skips and len(grid) > LONG:
            grid.sort(key=lambda start: -_area(exposure.entered_at(start), length))  # a low factor is then found early
        for start in grid:
            if not (skips and self.curves and self._cannot_be_worst(start)):
                self._add(start)
        self.skipped = len(grid) - len(self.curves)
        self._harmed = {math.inf: np.arange(len(self._screened))}  # by factor: the places in `_screened`
        for factor in sorted(map(self._bound, trials.targets), reverse=True) if skips else ():
            if SIMILAR * factor < min(self._harmed):
                self._sieve(factor)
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

    def _bound(self, target: Target) -> float:
        """A window whose factor lies above this is not the worst."""
        worst, given = self._worst(target), sorted(self.trials.plan.factors)
        lowest = math.inf if worst is None else MARGIN * (self.curves[worst].estimate(target).factor or math.inf)
        return next((each for each in given if each >= lowest), given[-1]) if given else min(lowest, LARGEST)

    def _cannot_be_worst(self, start: int) -> bool:
        """The highest bound comes first, as little harm there settles the lower ones too."""
        self.on_window(start)
        bounds, control = {each: self._bound(each) for each in self.trials.targets}, self.trials.control.mean(axis=0)
        while bounds:
            factor = max(bounds.values())
            left = self._left([start], factor)[0]
            bounds = {
                each: bound
                for each, bound in bounds.items()
                if abs(left[each.endpoint] / control[each.endpoint] - 1) >= CLEAR * each.level / 100
            }
            if factor in bounds.values():
                return False
        return True

    def _screen(self, factor: float) -> np.ndarray:
        """What one run leaves of each endpoint. It is infinite in the windows that a higher factor did not harm."""
        places = self._harmed[min(each for each in self._harmed if each >= factor)]
        left = np.full((len(self._screened), self.trials.control.shape[1]), math.inf)
        if len(places):
            left[places] = self._left([self._screened[n] for n in places], factor, runs=1)
        return left

    def _sieve(self, factor: float) -> None:
        left, control = self._screen(factor), self.trials.control[0]
        harms = [left[:, n] < (1 - CLEAR * level / 100) * control[n] for n, level in self.trials.targets]
        self._harmed[factor] = np.flatnonzero(np.any(harms, axis=0))

    def _candidates(self, factor: float, endpoint: int) -> list[int]:
        near = [each for each in self._screenings if 1 / SIMILAR < each / factor < SIMILAR]
        if not near:
            self._screenings[factor] = self._screen(factor)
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
