"""`chiro epx`."""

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
    "--window-step", type=click.IntRange(1), metavar="DAYS", help="Between windows.  [default: a quarter of one]"
)
@click.option("--each-effect", is_flag=True, help="Also give a curve for each effect alone.")
def command(**given: Any) -> None:
    """Run the scenario in FOLDER over exposure factors. Writes epx.csv, dose_response.csv and recovery.csv."""
    from ..inputs.values import Entry
    from ..outputs.tables import from_rows
    from ..studies import effect_factors
    from .job import job

    inputs, window, levels = options.read_inputs(given), given["window"], given["levels"]
    scenario = inputs.scenario({"exposure_duration": Entry(float(window), Place("--window"))} if window else None)
    if not (scenario.toxicant and scenario.toxicant.acting):
        raise InputError(
            "has no toxicant with an effect; expected toxicant.txt there, or --toxicant FILE",
            Place(str(given["folder"])),
        )
    days = scenario.settings.days
    period = (given["from_day"], given["to_day"] or days)
    if not period[0] <= period[1] <= days or (window or 0) > days:
        raise InputError(f"--from-day, --to-day and --window must lie within the run's {days} days, in that order")
    plan = effect_factors.Plan(given["runs"], levels, given["factors"], period)
    cases = effect_factors.cases(
        scenario, given["each_effect"], window, given["window_step"] or max(1, (window or 0) // 4)
    )
    estimates: list[dict[str, Any]] = []
    response, recovery, control = estimates.copy(), estimates.copy(), None
    with job(given, inputs, [scenario]) as work:
        with work.runner() as runner, display.progress("runs", None) as progress:
            for number, case in enumerate(cases, 1):
                runner.on_done = lambda done: progress(done, f"curve {number} of {len(cases)}")  # noqa: B023
                curve = effect_factors.Curve(case, plan, runner, work.seed, control)
                control = curve.control
                estimates += curve.estimates()
                response += curve.response()
                recovery += curve.recovery()
                if number == 1 and not window:
                    work.write(
                        "abundance.csv",
                        {"day": range(days + 1), **{f"factor_{f:g}": mean for f, mean in curve.abundance().items()}},
                    )
        if window:
            work.write("windows.csv", from_rows(estimates))
            estimates = effect_factors.worst_windows(estimates, levels)
        for name, rows in (("epx", estimates), ("dose_response", response), ("recovery", recovery)):
            work.write(f"{name}.csv", from_rows(rows))
        work.publish(runs=plan.runs, levels=levels, period=period, window=window)
    display.show([list(estimates[0]), *(list(row.values()) for row in estimates)])
    click.echo(f"With 95% intervals from {plan.runs} paired runs, seed {work.seed}. The tables are in {given['out']}.")
