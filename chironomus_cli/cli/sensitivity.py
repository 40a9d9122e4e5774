"""`chiro sensitivity`."""

from typing import Any

import click

from ..config import limits
from . import options


@click.command(
    "sensitivity",
    short_help="Rank parameters by their influence on the endpoints.",
    epilog=options.example("sensitivity my-test --vary K_s=500:2000 --vary a=0.01:0.1"),
)
@options.scenario
@options.result
@click.option(
    "--vary", multiple=True, required=True, metavar="NAME=LOW:HIGH", help="A parameter and its range. May be repeated."
)
@click.option(
    "--method",
    type=click.Choice(["lhs", "morris", "sobol"], case_sensitive=False),
    default="lhs",
    help="lhs is a Latin hypercube with partial rank correlation.",
)
@click.option(
    "--samples",
    type=click.IntRange(2, limits.SAMPLES),
    metavar="N",
    help="Points, trajectories or base points.  [default: 200, 20, 256]",
)
@click.option("--endpoint", multiple=True, metavar="NAME", help="A column of endpoints.csv. May be repeated.")
@options.study(runs=1, meaning="Runs at each point, which are averaged.")
def command(**given: Any) -> None:
    """Vary parameters of the scenario in FOLDER. Writes indices.csv and samples.csv."""
    from ..studies.sensitivity.study import study
    from .job import CommandWork, chosen

    result = study(options.read_inputs(given), CommandWork(given), **chosen(given, "vary method samples endpoint runs"))
    click.echo(f"{result} The tables are in {given['out']}.")
