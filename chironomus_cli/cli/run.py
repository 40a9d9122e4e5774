"""`chiro run`."""

from typing import Any

import click

from . import options


@click.command(
    "run",
    short_help="Simulate one population and write its tables by day.",
    epilog=options.example("run my-test -o results --set days=30 --plot"),
)
@options.scenario
@options.result
@click.option("--replicate", type=click.IntRange(1), default=1, metavar="K", help="Repeat run K of montecarlo.")
@click.option(
    "--checkpoint-every", type=click.FloatRange(0), default=30, metavar="SECONDS", help="Time between checkpoints."
)
def command(replicate: int, checkpoint_every: float, **given: Any) -> None:
    """Simulate the scenario in FOLDER. Writes totals.csv and run.json, and cells.csv with output = cells."""
    from ..studies.single import run
    from .job import CommandWork

    work = CommandWork({**given, "replicate": replicate})
    click.echo(run(options.read_inputs(given), work, lambda: work.folder, replicate, checkpoint_every))
