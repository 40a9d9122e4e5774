"""`chiro assess`."""

from pathlib import Path
from typing import Any

import click

from ..errors import RunError
from ..studies.assessment.options import AssessmentOptions
from . import options


@click.command(
    "assess",
    short_help="Take many exposures through all tiers, to one table and one report.",
    epilog=options.example("assess my-pond swash-project --toxicant toxicant.txt -o dossier"),
)
@click.argument("folder", type=options.PATH)
@click.argument("cases", type=options.PATH)
@options.changes_and_files
@options.result
@options.of(AssessmentOptions)
@options.scheduler
def command(cases: Path, **given: Any) -> None:
    """Assess the species in FOLDER under each of the CASES, which are a table or a folder of TOXSWA runs.

    Each case gets LPx, and EPx for individuals and for the population. Writes assessment.csv and report.html.
    """
    from ..studies.assessment.study import study
    from .job import CommandWork

    result = study(options.read_inputs(given), CommandWork(given), cases, options.taken(AssessmentOptions, given))
    click.echo(f"{result}\nThe report is {given['out'] / 'report.html'}.")
    if failures := result.record["failures"]:
        raise RunError("\n".join(failures))
