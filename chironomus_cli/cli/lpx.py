"""`chiro lpx`."""

from typing import Any

import click

from ..studies.effects.options import LpxOptions
from . import display, options


@click.command(
    "lpx",
    short_help="Find the factors on exposure profiles that kill 10% and 50%.",
    epilog=options.example("lpx toxswa.out --toxicant toxicant.txt"),
)
@click.argument("profiles", nargs=-1, metavar="PROFILE...")
@click.option(
    "--exposure", multiple=True, metavar="FILE", help="The same as a PROFILE; in a mixture, one for each toxicant."
)
@options.of(LpxOptions)
@click.option("-o", "--out", type=options.PATH, metavar="OUT", help="Also write lpx.csv and a report into this folder.")
@options.extras
@options.change
def command(profiles: tuple[str, ...], **given: Any) -> None:
    """Print LP10 and LP50 of each PROFILE as CSV. A cell is empty where no factor exists."""
    from ..inputs.scenario import values
    from ..inputs.scenario.toxicant import PARAMETERS
    from ..studies.effects.lethal_mixture import study

    written, profiles = options.written(given), (*profiles, *given["exposure"])
    if not profiles:
        raise click.UsageError("Missing argument 'PROFILE...'.")
    given["temperature"] = options.temperature(
        given["temperature"], values.direct([each for each in written if "." not in each.name], PARAMETERS)
    )
    if not given["out"] and (given["plot"] or given["tables"]):
        raise click.UsageError("--plot and --tables need -o")
    display.announce_compiling()
    result = study(profiles, options.taken(LpxOptions, given), written, drawn=bool(given["out"]))
    display.tell(result.readings, result.notices)
    click.echo(result.csv, nl=False)
    result.problems.raise_any()
    if given["out"]:
        display.notify(result.save(given["out"], given["plot"], given["tables"]))
        click.echo(f"The report is {given['out'] / 'report.html'}.", err=True)
