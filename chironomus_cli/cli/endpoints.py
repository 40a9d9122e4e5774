"""`chiro endpoints`."""

from typing import Any

import click

from . import options


@click.command(
    "endpoints",
    short_help="Evaluate a real OECD 218, 219 or 233 test from its raw table.",
    epilog=options.example("endpoints raw.xlsx --guideline 219 -o evaluated"),
)
@click.argument("raw_table", type=options.PATH)
@options.plain_result
@options.laboratory
@click.option("--to-day", type=click.FloatRange(0, min_open=True), metavar="DAY", help="End the test on this day.")
@click.option("--without-outliers", is_flag=True, help="Leave out the vessels that the table marks as outliers.")
@click.option("--control", metavar="NAME", help="The control, where there are several.  [default: all, pooled]")
@options.change
def command(**given: Any) -> None:
    """Evaluate the emergence in RAW_TABLE. Writes vessels.csv, treatments.csv, effects.csv and report.html."""
    from ..studies.laboratory.evaluation import FILES, Choices, study
    from .job import ShownWork, chosen

    work, choices = ShownWork(given, FILES), chosen(given, " ".join(Choices._fields))
    work.publish(study(work, given["raw_table"], Choices(**choices), options.written(given)))
