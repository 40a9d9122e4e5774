"""`chiro compare`."""

from pathlib import Path

import click

from . import options


@click.command(
    "compare",
    short_help="Check whether two results agree; exit 1 if they differ.",
    epilog=options.example("compare reference results"),
)
@click.argument("a", type=options.PATH)
@click.argument("b", type=options.PATH)
@click.option("--rtol", type=click.FloatRange(0), default=0.0, help="Allowed difference, as a share of the value in B.")
@click.option("--atol", type=click.FloatRange(0), default=0.0, help="Allowed difference, in the column's unit.")
@click.option("--map", "maps", multiple=True, metavar="THEIRS=OURS", help="Rename a column. May be repeated.")
@click.option("--ignore", multiple=True, metavar="COLUMN", help="Leave a column out. May be repeated.")
@options.change
def command(
    a: Path, b: Path, rtol: float, atol: float, maps: tuple[str, ...], ignore: tuple[str, ...], set_: tuple[str, ...]
) -> None:
    """Compare A with B: two result folders, two tables, or a table and a folder.

    A table is compared with the totals of a run, or with the spread of a Monte Carlo result. Two Monte Carlo results
    with different seeds agree unless they differ by more than chance.
    Either side may be a folder or a table of the Delphi program.
    --set takes the keys that settle how a table is read: decimal_mark, missing_values and sheet.
    """
    from ..studies.comparison.study import study

    renames = dict(options.assignment(text, "--map", "THEIRS=OURS") for text in maps)
    result = study(a, b, rtol, atol, renames, ignore, options.written({"set_": set_}))
    click.echo(result)
    raise click.exceptions.Exit(int(not result.agrees))
