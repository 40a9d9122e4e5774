"""`chiro compare`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, Place
from . import display, options

if TYPE_CHECKING:
    from ..inputs.experiments.results import Results
    from ..studies.comparison import Tolerance, Verdict

READING_KEYS = ("decimal_mark", "missing_values", "sheet")


def _folders(
    outs: tuple[Path, Path], records: list[dict[str, Any]], read: Callable[[Path], "Results"], tolerance: "Tolerance"
) -> list["Verdict"]:
    from ..outputs.tables import is_original
    from ..studies.comparison import Verdict, value_by_value

    files, verdicts = [list(filter(is_original, record["files"])) for record in records], []
    for name in dict.fromkeys(files[0] + files[1]):
        if name not in files[0] or name not in files[1]:
            verdicts.append(Verdict(name, False, f"is only in {outs[name in files[1]]}", float("inf")))
            continue
        found = list(value_by_value(read(outs[0] / name), read(outs[1] / name), tolerance, False))
        if len(files[0]) > 2 and all(verdict.agrees for verdict in found):
            verdicts.append(Verdict(name, True, ""))
        else:
            verdicts += [verdict._replace(column=f"{name} {verdict.column}") for verdict in found]
    return verdicts


def _say_rounding(outs: tuple[Path, Path], records: list[dict[str, Any]]) -> None:
    revisions = [record.get("began_with_arithmetic") or record.get("arithmetic", 1) for record in records]
    if revisions[0] != revisions[1]:
        click.echo(
            f"{outs[0]} has revision {revisions[0]} of the arithmetic and {outs[1]} revision {revisions[1]}, so they "
            "round differently. To renew a reference, see docs/reproducing.md."
        )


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

    A table is compared with the totals of a run, or with the spread of a Monte Carlo result. Two Monte Carlo results
    with different seeds agree unless they differ by more than chance.
    --set takes the keys that settle how a table is read: decimal_mark, missing_values and sheet.
    """
    from ..inputs.decoding.hints import Hints
    from ..inputs.decoding.names import folded
    from ..inputs.experiments import results
    from ..inputs.scenario import unused, values
    from ..outputs.folder import read_result
    from ..studies.comparison import Tolerance, against_spread, value_by_value, with_derived
    from ..studies.ensembles import by_chance

    renames = {
        folded(old): folded(new) for old, new in (options.assignment(text, "--map", "THEIRS=OURS") for text in maps)
    }
    changes, tolerance, ignored = options.changes({"set_": set_}), Tolerance(rtol, atol), set(map(folded, ignore))
    unused.report(
        changes, unused.because("compare only reads tables", changes.keys() - {*READING_KEYS, "date_order"}), {}
    )

    def read(path: Path) -> results.Results:
        table = results.read(path, renames, Hints.of(values.plain(changes)))
        return replace(table, columns={name: each for name, each in table.columns.items() if name not in ignored})

    records = []
    if a.is_dir() and b.is_dir():
        records = [read_result(a), read_result(b)]
        _say_rounding((a, b), records)
        verdicts = _folders((a, b), records, read, tolerance)
    elif a.is_dir() or b.is_dir():
        folder, table = (a, read(b)) if a.is_dir() else (b, read(a))
        record = read_result(folder)
        if record["command"] == "montecarlo":
            verdicts = list(against_spread(table, folder, record, tolerance))
        else:
            own = results.read(folder / ("cells.csv" if "x" in table.key_names else "totals.csv"), {}, Hints())
            verdicts = list(value_by_value(table, with_derived(own), tolerance, True))
    else:
        verdicts = list(value_by_value(read(a), read(b), tolerance, False))
    if not verdicts:
        raise InputError("has no column to compare; expected at least one beside the day", Place(str(a)))

    first = min((each for each in verdicts if not each.agrees), key=lambda verdict: verdict.row, default=None)
    if first and records and all(record["command"] == "montecarlo" for record in records):
        finding = by_chance((a, b), records, ignored)
        click.echo(finding.text)
        if records[0]["seed"] == records[1]["seed"]:
            click.echo(
                f"With one seed they should be equal, and are not. The first difference: {first.column}, {first.remark}"
            )
        raise click.exceptions.Exit(int(not finding.agrees or records[0]["seed"] == records[1]["seed"]))
    display.show([(each.column, "agrees" if each.agrees else "DIFFERS", each.remark) for each in verdicts])
    click.echo(f"They differ. The first difference: {first.column}, {first.remark}" if first else "They agree.")
    raise click.exceptions.Exit(int(first is not None))
