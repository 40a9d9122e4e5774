"""`chiro montecarlo`."""

from typing import Any

import click

from ..errors import RunError
from ..studies.montecarlo.options import MonteCarloOptions
from . import options


@click.command(
    "montecarlo",
    short_help="Repeat a scenario, or a whole experiment, many times.",
    epilog=options.example("montecarlo my-test --runs 50 --treatments treatments.csv --plot"),
)
@options.scenario
@options.result
@options.of(MonteCarloOptions)
@options.scheduler
def command(**given: Any) -> None:
    """Run the scenario in FOLDER many times. Writes a table for each variable, summary.csv and endpoints.csv."""
    from ..studies.montecarlo.study import study
    from .job import CommandWork

    result = study(options.read_inputs(given), CommandWork(given), options.taken(MonteCarloOptions, given))
    click.echo(f"{result} The tables are in {given['out']}.")
    if failures := result.record["failures"]:
        raise RunError("\n".join([*failures, "The other runs are kept."]))
