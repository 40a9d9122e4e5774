"""`chiro sensitivity`."""

from typing import Any

import click

from ..studies.sensitivity.options import SensitivityOptions
from . import options


@click.command(
    "sensitivity",
    short_help="Rank parameters by their influence on the endpoints.",
    epilog=options.example("sensitivity my-test --vary K_s=500:2000 --vary a=0.01:0.1"),
)
@options.scenario
@options.result
@options.of(SensitivityOptions)
@options.scheduler
def command(**given: Any) -> None:
    """Vary parameters of the scenario in FOLDER. Writes indices.csv and samples.csv."""
    from ..studies.sensitivity.study import study
    from .job import CommandWork

    result = study(options.read_inputs(given), CommandWork(given), options.taken(SensitivityOptions, given))
    click.echo(f"{result} The tables are in {given['out']}.")
