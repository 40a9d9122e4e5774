"""`chiro endpoints`."""

from typing import Any

import click

from ..studies.laboratory.options import EndpointsOptions
from . import options


@click.command(
    "endpoints",
    short_help="Evaluate a real OECD 218, 219 or 233 test from its raw table.",
    epilog=options.example("endpoints raw.xlsx --guideline 219 -o evaluated"),
)
@click.argument("raw_table", type=options.PATH)
@options.plain_result
@options.of(EndpointsOptions)
@options.change
def command(**given: Any) -> None:
    """Evaluate the emergence in RAW_TABLE. Writes vessels.csv, treatments.csv, effects.csv and report.html."""
    from ..studies.laboratory.evaluation import FILES, MEASURED_FILES, study
    from .job import ShownWork

    work = ShownWork(given, FILES + MEASURED_FILES if given["measured"] else FILES)
    work.publish(study(work, given["raw_table"], options.taken(EndpointsOptions, given), options.written(given)))
