"""`chiro epx`."""

from typing import Any

import click

from . import options


@click.command(
    "epx",
    short_help="Find the exposure factors that lower a population by 10% and 50%.",
    epilog=options.example("epx my-test --exposure toxswa.out --window 30"),
)
@options.scenario
@options.result
@options.study(runs=10, meaning="Runs at each factor, each paired with a control.")
@options.levels
@click.option(
    "--factors", callback=options.numbers(1e-12, 1e12), metavar="F,F,...", help="Use these factors.  [default: search]"
)
@click.option("--from-day", type=click.IntRange(1), default=1, metavar="DAY", help="First day of the endpoints.")
@click.option("--to-day", type=click.IntRange(1), metavar="DAY", help="Last day of the endpoints.  [default: the last]")
@click.option(
    "--window", type=click.IntRange(1), metavar="DAYS", help="Find the worst window of this length in the profile."
)
@click.option(
    "--window-step",
    type=click.IntRange(1),
    metavar="DAYS",
    help="Between the windows that are tried first.  [default: a quarter of one]",
)
@click.option("--all-windows", is_flag=True, help="In a long profile, skip none of those windows.")
@click.option("--each-effect", is_flag=True, help="Also give a curve for each effect alone.")
@options.sample
@click.option("--sets", type=click.IntRange(1), metavar="N", help="First rows of the sample to use.  [default: 12]")
def command(**given: Any) -> None:
    """Run the scenario in FOLDER over exposure factors. Writes epx.csv, dose_response.csv and recovery.csv."""
    from ..studies.effects.study import study
    from .job import CommandWork, chosen

    own = chosen(given, "runs levels factors from_day to_day window window_step each_effect sample sets all_windows")
    click.echo(f"{study(options.read_inputs(given), CommandWork(given), **own)} The tables are in {given['out']}.")
