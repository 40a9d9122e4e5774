"""`chiro compare`."""

from dataclasses import replace
from pathlib import Path

import click

from ..errors import InputError, Place
from . import display, options


@click.command("compare", short_help="Check whether two results agree; exit 1 if they differ.")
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

    A table is compared with the totals of a run, or with the spread of a Monte Carlo result.
    --set takes the keys that settle how a table is read, such as decimal_mark.
    """
    from ..inputs import results
    from ..inputs.table import Hints
    from ..inputs.values import folded
    from ..outputs.folder import read_result
    from ..outputs.tables import is_original
    from ..studies.comparison import Tolerance, Verdict, against_spread, value_by_value

    renames = {
        folded(old): folded(new) for old, new in (options.assignment(text, "--map", "THEIRS=OURS") for text in maps)
    }
    hints, tolerance = Hints.of(options.changes({"set_": set_})), Tolerance(rtol, atol)

    def read(path: Path) -> results.Results:
        table = results.read(path, renames, hints)
        return replace(
            table, columns={name: each for name, each in table.columns.items() if name not in map(folded, ignore)}
        )

    verdicts: list[Verdict] = []
    if a.is_dir() and b.is_dir():
        files = [list(filter(is_original, read_result(each)["files"])) for each in (a, b)]
        for name in dict.fromkeys(files[0] + files[1]):
            if name not in files[0] or name not in files[1]:
                verdicts.append(Verdict(name, False, f"is only in {a if name in files[0] else b}", float("inf")))
                continue
            found = list(value_by_value(read(a / name), read(b / name), tolerance, False))
            if len(files[0]) > 2 and all(verdict.agrees for verdict in found):
                verdicts.append(Verdict(name, True, ""))
            else:
                verdicts += [verdict._replace(column=f"{name} {verdict.column}") for verdict in found]
    elif a.is_dir() or b.is_dir():
        folder, table = (a, read(b)) if a.is_dir() else (b, read(a))
        record = read_result(folder)
        if record["command"] == "montecarlo":
            verdicts += against_spread(table, folder, record, tolerance)
        else:
            verdicts += value_by_value(
                table, read(folder / ("cells.csv" if "x" in table.key_names else "totals.csv")), tolerance, True
            )
    else:
        verdicts += value_by_value(read(a), read(b), tolerance, False)
    if not verdicts:
        raise InputError("has no column to compare; expected at least one beside the day", Place(str(a)))
    display.show([(each.column, "agrees" if each.agrees else "DIFFERS", each.remark) for each in verdicts])
    if differing := [verdict for verdict in verdicts if not verdict.agrees]:
        first = min(differing, key=lambda verdict: verdict.row)
        click.echo(f"They differ. The first difference: {first.column}, {first.remark}")
        raise click.exceptions.Exit(1)
    click.echo("They agree.")
