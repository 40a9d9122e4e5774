"""`chiro epx`."""

import re
from dataclasses import replace
from typing import Any

import click

from ..errors import InputError, Place
from . import display, options


@click.command("epx", short_help="Find the exposure factors that lower a population by 10% and 50%.")
@options.scenario
@options.result
@options.study(runs=10, meaning="Runs at each factor, each paired with a control.")
@options.levels
@click.option(
    "--factors", callback=options.numbers(1e-12, 1e12), metavar="F,F,...", help="Use these factors.  [default: search]"
)
@click.option("--from-day", type=click.IntRange(1), default=1, metavar="DAY", help="First day of the endpoints.")
@click.option("--to-day", type=click.IntRange(1), metavar="DAY", help="Last day of the endpoints.  [default: the last]")
@click.option(
    "--window", type=click.IntRange(1), metavar="DAYS", help="Find the worst window of this length in the profile."
)
@click.option(
    "--window-step",
    type=click.IntRange(1),
    metavar="DAYS",
    help="Between the windows that are tried first.  [default: a quarter of one]",
)
@click.option("--each-effect", is_flag=True, help="Also give a curve for each effect alone.")
def command(**given: Any) -> None:
    """Run the scenario in FOLDER over exposure factors. Writes epx.csv, dose_response.csv and recovery.csv."""
    from ..inputs.scenario import unused
    from ..inputs.scenario.values import Entry
    from ..outputs.tables import from_rows
    from ..studies import effect_factors, windows
    from .job import TOTALS_ONLY, job

    inputs, window, levels = options.read_inputs(given), given["window"], given["levels"]
    # Windows are padded with clean water, so the profile need not cover one.
    scenario = inputs.scenario({"exposure_duration": Entry(1e-9, Place("--window"))} if window else None)
    toxicant, exposure, days = scenario.toxicant, scenario.exposure, scenario.settings.days
    if not (toxicant and toxicant.acting and exposure):
        raise InputError(
            "has no toxicant with an effect; expected toxicant.txt there, or --toxicant FILE",
            Place(str(given["folder"])),
        )
    period = (given["from_day"], given["to_day"] or days)
    if not period[0] <= period[1] <= days or (window or 0) > days:
        raise InputError(f"--from-day, --to-day and --window must lie within the run's {days} days, in that order")
    if given["window_step"] and not window:
        raise InputError("has no effect without --window", Place("--window-step"))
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
    plan = effect_factors.Plan(given["runs"], levels, given["factors"], period)
    files = [f"{name}.csv" for name in ("epx", "dose_response", "recovery", "windows" if window else "abundance")]
    idle = TOTALS_ONLY | unused.because("--window replaces it", ["exposure_duration"] * bool(window))
    widest = 1 if window else len(plan.factors) + 2
    with job(given, inputs, [scenario], files, widest, unused_keys=idle, whole_profile=bool(window)) as work:
        curves: list[effect_factors.Curve] = []
        with work.runner() as runner, display.progress("runs", None) as progress:

            def on_window(start: int) -> None:
                runner.on_done = lambda done: progress(done, f"window at day {start}")

            runner.on_done = lambda done: progress(done, "")
            trials = effect_factors.Trials(scenario, plan, runner, work.seed)
            for case in effect_factors.cases(scenario, given["each_effect"]):
                if window:
                    step = given["window_step"] or max(1, window // 4)
                    curves += windows.Search(case, window, step, trials, on_window).curves.values()
                else:
                    curves.append(effect_factors.Curve(case, trials))
                    curves[-1].sharpen(trials.targets)
        estimates = [row for curve in curves for row in curve.estimates()]
        if window:
            work.write("windows.csv", from_rows(estimates))
            estimates = windows.worst_windows(estimates, levels)
        else:
            by_day = {f"factor_{factor:g}": mean for factor, mean in curves[0].abundance().items()}
            work.write("abundance.csv", {"day": range(days + 1), **by_day})
        work.write(
            "epx.csv",
            from_rows([row | {"note": "; ".join(filter(None, (row["note"], left_out)))} for row in estimates]),
        )
        work.write("dose_response.csv", from_rows([row for curve in curves for row in curve.response()]))
        work.write("recovery.csv", from_rows([row for curve in curves for row in curve.recovery()]))
        work.publish(runs=plan.runs, levels=levels, period=period, window=window)
    display.show([list(estimates[0]), *(list(row.values()) for row in estimates)])
    click.echo(f"With 95% intervals from {plan.runs} paired runs, seed {work.seed}. The tables are in {given['out']}.")
