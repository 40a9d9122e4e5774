"""`chiro lpx`."""

from pathlib import Path
from typing import Any

import click

from . import display, options


@click.command(
    "lpx",
    short_help="Find the factors on exposure profiles that kill 10% and 50%.",
    epilog=options.example("lpx toxswa.out --toxicant toxicant.txt"),
)
@click.argument("profiles", nargs=-1, required=True, metavar="PROFILE...")
@click.option("--toxicant", type=options.PATH, required=True, metavar="FILE", help="The GUTS parameters.")
@options.levels
@click.option("--temperature", type=click.FloatRange(-40, 50), default=20.0, help="For T_A_kd, in degrees Celsius.")
@click.option("--relative-length", type=click.FloatRange(1e-6), default=1.0, help="L / L_m, where size matters.")
@options.sample
@click.option("-o", "--out", type=options.PATH, metavar="OUT", help="Also write lpx.csv and a report into this folder.")
@options.extras
@options.change
def command(
    profiles: tuple[str, ...],
    toxicant: Path,
    levels: tuple[float, ...],
    temperature: float,
    relative_length: float,
    **given: Any,
) -> None:
    """Print LP10 and LP50 of each PROFILE as CSV. A cell is empty where no factor exists."""
    from ..inputs.scenario import values
    from ..inputs.scenario.toxicant import PARAMETERS
    from ..studies.effects.lethal_profile import study

    written = options.written(given)
    temperature = options.temperature(temperature, values.direct(written, PARAMETERS))
    if not given["out"] and (given["plot"] or given["tables"]):
        raise click.UsageError("--plot and --tables need -o")
    result = study(
        profiles, toxicant, levels, temperature, relative_length, given["sample"], written, bool(given["out"])
    )
    display.tell(result.readings, result.notices)
    click.echo(result.csv, nl=False)
    result.problems.raise_any()
    if given["out"]:
        display.notify(result.save(given["out"], given["plot"], given["tables"]))
        click.echo(f"The report is {given['out'] / 'report.html'}.", err=True)
