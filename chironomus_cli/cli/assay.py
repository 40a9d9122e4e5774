"""`chiro assay`."""

from typing import Any

import click

from ..studies.laboratory.options import AssayOptions
from . import options


@click.command(
    "assay",
    short_help="Run an OECD 218, 219 or 233 test on the model, and evaluate it.",
    epilog=options.example("assay my-test --guideline 219 --concentrations 0,2,4,8,16,32"),
)
@options.scenario
@options.result
@options.of(AssayOptions)
@options.scheduler
def command(**given: Any) -> None:
    """Test the toxicant of the scenario in FOLDER. Writes raw.csv, and all that `chiro endpoints` makes of it."""
    from ..studies.laboratory.assay import study
    from .job import CommandWork

    result = study(options.read_inputs(given), CommandWork(given), options.taken(AssayOptions, given))
    click.echo(f"{result}\nThe report is {given['out'] / 'report.html'}.")
