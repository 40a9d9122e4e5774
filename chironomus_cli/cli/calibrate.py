"""`chiro calibrate`."""

from typing import Any

import click

from ..studies.calibration.options import CalibrationOptions
from . import display, options


@click.command(
    "calibrate",
    short_help="Fit parameters to observations.",
    epilog=options.example("calibrate my-test --observed observed.csv --fit K_s --fit a=0.01:0.1"),
)
@options.scenario
@options.result
@options.of(CalibrationOptions)
@options.scheduler
def command(**given: Any) -> None:
    """Fit parameters of the scenario in FOLDER. Writes calibration.json, fit.csv and the fitted scenario/."""
    from ..outputs.scenario import command_to_run
    from ..studies.calibration.study import study
    from .job import CommandWork

    result = study(options.read_inputs(given), CommandWork(given), options.taken(CalibrationOptions, given))
    display.show(result.rows)
    click.echo(result.remarks[0])
    click.echo(f"Run the fitted scenario with: {command_to_run(given['out'] / 'scenario')} -o {given['out']}-run")
    for warning in result.remarks[1:]:
        click.echo(warning, err=True)
