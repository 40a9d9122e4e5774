"""`chiro calibrate`."""

from typing import Any

import click

from ..config import limits
from . import display, options


@click.command(
    "calibrate",
    short_help="Fit parameters to observations.",
    epilog=options.example("calibrate my-test --observed observed.csv --fit K_s --fit a=0.01:0.1"),
)
@options.scenario
@options.result
@click.option("--observed", type=options.PATH, required=True, metavar="FILE", help="The observations.")
@options.treatments
@click.option(
    "--fit", multiple=True, required=True, metavar="NAME[=LOW:HIGH]", help="A parameter to fit. May be repeated."
)
@click.option(
    "--method",
    type=click.Choice(["nelder-mead", "differential-evolution", "least-squares"], case_sensitive=False),
    default="nelder-mead",
    help="The second searches all of the bounds, and ends with the first. The third is several times as quick.",
)
@click.option(
    "--starts", type=click.IntRange(1, limits.STARTS), default=1, metavar="N", help="Searches, each from another point."
)
@click.option("--tolerance", type=click.FloatRange(0), default=1e-7, help="On the sum of squares.")
@click.option(
    "--max-evaluations", type=click.IntRange(1), metavar="N", help="Of each search.  [default: 200 a parameter]"
)
@options.study(runs=1, meaning="Runs of each treatment in an evaluation.")
def command(**given: Any) -> None:
    """Fit parameters of the scenario in FOLDER. Writes calibration.json, fit.csv and the fitted scenario/."""
    from ..studies.calibration.study import study
    from .job import CommandWork, chosen

    own = chosen(given, "observed treatments fit method starts tolerance max_evaluations runs")
    result = study(options.read_inputs(given), CommandWork(given), **own)
    display.show(result.rows)
    click.echo(result.remarks[0])
    click.echo(f"Run the fitted scenario with: chiro run {given['out'] / 'scenario'} -o {given['out']}-run")
    for warning in result.remarks[1:]:
        click.echo(warning, err=True)
