"""`chiro run`."""

from typing import Any

import click

from ..studies.run.options import RunOptions
from . import options


@click.command(
    "run",
    short_help="Simulate one population and write its tables by day.",
    epilog=options.example("run my-test -o results --set days=30 --plot"),
)
@options.scenario
@options.result
@options.of(RunOptions)
def command(**given: Any) -> None:
    """Simulate the scenario in FOLDER. Writes totals.csv and run.json, and cells.csv with output = cells."""
    from ..studies.run.study import run
    from .job import CommandWork

    work = CommandWork(given)
    click.echo(run(options.read_inputs(given), work, lambda: work.folder, options.taken(RunOptions, given)))
