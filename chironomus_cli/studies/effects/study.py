"""A study of population effect factors, from its files to its result."""

import re
from dataclasses import replace
from pathlib import Path

from ...config.scenario import Scenario
from ...errors import InputError, Place
from ...inputs.decoding.text import Document
from ...inputs.scenario import unused
from ...inputs.scenario.folder import Inputs
from ...inputs.scenario.values import Entry
from ...outputs.result import StudyResult
from ...outputs.tables import from_rows
from ..execution.work import TOTALS_ONLY, Job, Work, whole
from . import curves as effect_factors
from . import sampled, windows


def study(
    inputs: Inputs,
    work: Work,
    runs: int,
    levels: tuple[float, ...],
    factors: tuple[float, ...],
    from_day: int,
    to_day: int | None,
    window: int | None,
    window_step: int | None,
    each_effect: bool,
    sample: Path | None = None,
    sets: int | None = None,
    all_windows: bool = False,
) -> StudyResult:
    counts = {
        "runs": runs,
        "from_day": from_day,
        "to_day": to_day,
        "window": window,
        "window_step": window_step,
        "sets": sets,
    }
    options = {**counts, "levels": levels, "factors": factors, "each_effect": each_effect, "sample": sample}
    options |= {"all_windows": True} if all_windows else {}
    for name, count in counts.items():
        whole(name, count)
    # Windows are padded with clean water, so the profile need not cover one.
    scenario = inputs.scenario({"exposure_duration": Entry(1e-9, Place("--window"))} if window else None)
    toxicant, exposure, days = scenario.toxicant, scenario.exposure, scenario.settings.days
    if not (toxicant and toxicant.acting and exposure):
        raise InputError(
            "has no toxicant with an effect; expected toxicant.txt there, or --toxicant FILE",
            Place(str(inputs.folder)),
        )
    period = (from_day, to_day or days)
    if not period[0] <= period[1] <= days or (window or 0) > days:
        raise InputError(f"--from-day, --to-day and --window must lie within the run's {days} days, in that order")
    if (window_step or all_windows) and not window:
        raise InputError("has no effect without --window", Place("--window-step" if window_step else "--all-windows"))
    left_out = "" if window else exposure.left_out(toxicant, days)
    if window:
        notices = [
            text
            for text in scenario.notices
            if not re.search("the profile (is entered|begins on)|do not overlap", text)
        ]
        if toxicant.exposure_start_date and exposure.entered > 0 and not exposure.repeats:
            left_out = (
                f"the {exposure.entered:g} days before exposure_start_date are not used, and windows count from there"
            )
            exposure, notices = windows.from_entry(exposure), [*notices, f"{exposure.source}: {left_out}"]
        toxicant = replace(toxicant, exposure_duration=float(window))
        scenario = replace(scenario, toxicant=toxicant, exposure=exposure, notices=tuple(notices))
    if sets and not sample:
        raise InputError("has no effect without --sample", Place("--sets"))
    others = []
    if sample:
        inputs.documents["sample"] = Document.read(sample)
        others = sampled.chosen(inputs.documents["sample"], scenario, sets or sampled.SETS, bool(window))
    plan = effect_factors.Plan(runs if scenario.model.is_random else 1, levels, factors, period)
    files = [f"{name}.csv" for name in ("epx", "dose_response", "recovery", "windows" if window else "abundance")]
    idle = TOTALS_ONLY | unused.because("--window replaces it", ["exposure_duration"] * bool(window))
    files += ["sample_factors.csv"] * bool(sample)
    widest = 1 if window else len(plan.factors) + 2
    with work.doing(Job("epx", inputs, [scenario], options, files, widest, (), idle, bool(window))):
        with work.runner() as (runner, progress):

            def on_window(start: int) -> None:
                runner.on_done = lambda done: progress(done, f"window at day {start}")

            trials, skipped = effect_factors.Trials(scenario, plan, runner, work.seed), [0]

            def search(scenario: Scenario) -> list[effect_factors.Curve]:
                found: list[effect_factors.Curve] = []
                for case in effect_factors.cases(scenario, each_effect):
                    if window:
                        step = window_step or max(1, window // 4)
                        searched = windows.Search(case, window, step, trials, on_window, not all_windows)
                        found += searched.curves.values()
                        skipped.append(searched.skipped)
                    else:
                        found.append(effect_factors.Curve(case, trials))
                        found[-1].sharpen(trials.targets)
                return found

            curves, by_set = search(scenario), []
            for _, other in others[1:]:
                by_set.append([row for curve in search(replace(scenario, toxicant=other)) for row in curve.estimates()])
                by_set[-1] = windows.worst_windows(by_set[-1], levels) if window else by_set[-1]
        work.look_for_findings(scenario)
        if any(skipped):
            work.remark(
                [f"{max(skipped)} windows cannot be the worst, and have no curve; --all-windows gives them one"]
            )
        estimates = [row for curve in curves for row in curve.estimates()]
        if window:
            work.write("windows.csv", from_rows(estimates))
            estimates = windows.worst_windows(estimates, levels)
        else:
            by_day = {f"factor_{factor:g}": mean for factor, mean in curves[0].abundance().items()}
            work.write("abundance.csv", {"day": range(days + 1), **by_day})
        if sample:
            work.write("sample_factors.csv", from_rows(sampled.rows(others, [estimates, *by_set])))
            estimates = sampled.with_ranges([estimates, *by_set], levels)
        work.write(
            "epx.csv",
            from_rows([row | {"note": "; ".join(filter(None, (row["note"], left_out)))} for row in estimates]),
        )
        work.write("dose_response.csv", from_rows([row for curve in curves for row in curve.response()]))
        work.write("recovery.csv", from_rows([row for curve in curves for row in curve.recovery()]))
        rows = [list(estimates[0]), *(list(row.values()) for row in estimates)]
        return work.finish(
            rows,
            [
                f"With 95% intervals from {runs} paired runs, seed {work.seed}."
                if scenario.model.is_random
                else "Nothing is random, so there are no intervals."
            ],
            runs=plan.runs,
            levels=levels,
            period=period,
            window=window,
            sets=len(others),
        )
