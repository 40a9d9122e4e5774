"""`chiro calibrate`."""

from typing import Any

import click

from . import display, options


@click.command("calibrate", short_help="Fit parameters to observations.")
@options.scenario
@options.result
@click.option("--observed", type=options.PATH, required=True, metavar="FILE", help="The observations.")
@options.treatments
@click.option(
    "--fit", multiple=True, required=True, metavar="NAME[=LOW:HIGH]", help="A parameter to fit. May be repeated."
)
@click.option(
    "--method",
    type=click.Choice(["nelder-mead", "differential-evolution"], case_sensitive=False),
    default="nelder-mead",
    help="The second searches all of the bounds, and ends with the first.",
)
@click.option(
    "--starts", type=click.IntRange(1, 1000), default=1, metavar="N", help="Searches, each from another point."
)
@click.option("--tolerance", type=click.FloatRange(0), default=1e-7, help="On the sum of squares.")
@click.option(
    "--max-evaluations", type=click.IntRange(1), metavar="N", help="Of each search.  [default: 200 a parameter]"
)
@options.study(runs=1, meaning="Runs of each treatment in an evaluation.")
def command(**given: Any) -> None:
    """Fit parameters of the scenario in FOLDER. Writes calibration.json, fit.csv and the fitted scenario/."""
    from ..inputs.experiments import ranges
    from ..inputs.scenario import values
    from ..outputs import record
    from ..outputs.scenario import FILES, write_scenario
    from ..studies.calibration import Calibration, Method
    from ..studies.objective import Objective
    from .experiment import describe, read_experiment
    from .job import TOTALS_ONLY, job

    inputs = options.read_inputs(given)
    inputs.raise_problems()
    fitted = ranges.read(given["fit"], "--fit", values.with_defaults(inputs.merged()))
    unset = {each.name: each.entry((each.low + each.high) / 2) for each in fitted if each.given is None}
    treatments, scenarios, observed = read_experiment(inputs, given, unset)
    assert observed is not None
    objective = Objective(inputs, treatments, observed, fitted)
    unobserved = [each.name for n, each in enumerate(treatments) if n not in objective.parts]
    display.notify([f"left out, as they have no observations: {', '.join(unobserved)}"] if unobserved else [])
    most = given["max_evaluations"] or 200 * len(fitted)
    method = Method(given["method"], given["starts"], given["runs"], given["tolerance"], most)
    files = ["calibration.json", "fit.csv", *(f"scenario/{name}" for name in FILES)]
    at_start = [scenario for _, scenario in objective.scenarios(objective.start())]
    with job(given, inputs, at_start, files, 1, [each.changes for each in treatments], TOTALS_ONLY) as work:
        with work.runner() as runner, display.progress("evaluations", None) as progress:
            found, simulated = Calibration(objective, method, runner, work.seed, progress).run()
        best = ranges.changes(fitted, list(found["parameters"].values()))
        record.write(work.folder.files / "calibration.json", found)
        columns = {"simulated": simulated, "residual": observed.value - simulated, "weight": objective.weights}
        work.write("fit.csv", observed.table(treatments) | columns)
        write_scenario(work.folder.files / "scenario", inputs, best, treatments[0], work.seed)
        work.publish(runs=method.runs, treatments=[describe(t, s) for t, s in zip(treatments, scenarios, strict=True)])
    intervals = {name: " to ".join(map(display.number, ends)) for name, ends in found["confidence_intervals"].items()}
    display.show(
        [
            ("parameter", "fitted", "95% interval"),
            *((name, value, intervals[name]) for name, value in found["parameters"].items()),
        ]
    )
    fit = ", ".join(f"{label} {display.number(found[label.lower()], 3)}" for label in ("RMSE", "NRMSE", "R2"))
    click.echo(f"{fit} over {found['points']} points, after {found['evaluations']} evaluations.")
    click.echo(f"Run the fitted scenario with: chiro run {given['out'] / 'scenario'} -o {given['out']}-run")
    for warning in found["warnings"]:
        click.echo(f"Warning: {warning}", err=True)
