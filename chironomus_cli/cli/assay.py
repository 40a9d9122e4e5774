"""`chiro assay`."""

from typing import Any

import click

from ..config import limits
from . import options

POSITIVE, COUNT = click.FloatRange(0, 1e12, min_open=True), click.IntRange(1, limits.RUNS)


@click.command(
    "assay",
    short_help="Run an OECD 218, 219 or 233 test on the model, and evaluate it.",
    epilog=options.example("assay my-test --guideline 219 --concentrations 0,2,4,8,16,32"),
)
@options.scenario
@options.result
@options.laboratory
@click.option(
    "--concentrations", required=True, callback=options.numbers(0, 1e15), metavar="0,C,C,...", help="With the control."
)
@click.option("--vessels", type=COUNT, default=4, metavar="N", help="At each concentration.")
@click.option("--larvae", type=COUNT, default=20, metavar="N", help="In each vessel.")
@click.option("--area", type=click.FloatRange(0.01, 1e6), default=50.0, metavar="CM2", help="Of a vessel.")
@click.option("--days", type=COUNT, default=28, metavar="N", help="Length of the test.")
@click.option("--half-life", type=POSITIVE, metavar="DAYS", help="Of the concentration.  [default: it is constant]")
@click.option("--koc", type=POSITIVE, metavar="L/KG", help="K_oc. The concentrations are then per kg of dry sediment.")
@click.option("--foc", type=click.FloatRange(0, 1, min_open=True), help="Share of organic carbon.  [default: 0.02]")
@click.option("--pore-water", type=click.FloatRange(0, 100), metavar="L/KG", help="In the sediment.  [default: 0]")
@click.option("--repeats", type=COUNT, default=1, metavar="N", help="Tests to run, for the power of this design.")
@options.scheduler
def command(**given: Any) -> None:
    """Test the toxicant of the scenario in FOLDER. Writes raw.csv, and all that `chiro endpoints` makes of it."""
    from ..studies.laboratory.assay import Design, study
    from .job import CommandWork, chosen

    result = study(options.read_inputs(given), CommandWork(given), Design(**chosen(given, " ".join(Design._fields))))
    click.echo(f"{result}\nThe report is {given['out'] / 'report.html'}.")
