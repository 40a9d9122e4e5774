"""`chiro epx`."""

from typing import Any

import click

from ..studies.effects.options import EpxOptions
from . import options


@click.command(
    "epx",
    short_help="Find the exposure factors that lower a population or a cohort by 10% and 50%.",
    epilog=options.example("epx my-test --exposure toxswa.out --window 30"),
)
@options.scenario
@options.result
@options.of(EpxOptions)
@options.scheduler
def command(**given: Any) -> None:
    """Run the scenario in FOLDER over exposure factors. Writes epx.csv, dose_response.csv and further tables."""
    from ..studies.effects.study import study
    from .job import CommandWork

    result = study(options.read_inputs(given), CommandWork(given), options.taken(EpxOptions, given))
    click.echo(f"{result} The tables are in {given['out']}.")
