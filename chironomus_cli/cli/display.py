"""What the user sees. Results go to standard output; progress and notices go to standard error."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

QUIET_SECONDS = 10  # between lines of progress where there is no terminal


def notify(notices: Iterable[str]) -> None:
    for notice in dict.fromkeys(notices):
        click.echo(f"Note: {notice}", err=True)


def tell(readings: Iterable[str], notices: Iterable[str]) -> None:
    """What was read, and what to know about it."""
    for line in dict.fromkeys(readings):
        click.echo(line, err=True)
    notify(notices)


def announce_compiling() -> None:
    from ..compiled import on_compile

    on_compile(
        lambda: click.echo("Compiling the engine for this computer, once; this takes up to half a minute.", err=True)
    )


def number(value: Any, digits: int = 4) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def show(rows: Sequence[Sequence[Any]]) -> None:
    """Print rows in aligned columns."""
    texts = [[number(cell) for cell in row] for row in rows]
    widths = [max(len(row[n]) for row in texts if n < len(row)) for n in range(max(map(len, texts), default=0))]
    for row in texts:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip())


@contextmanager
def progress(unit: str, total: int | None) -> Iterator[Callable[[int, str], None]]:
    """Gives a function that takes the amount done and a remark."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, remark: str) -> None:
            nonlocal last
            if time.monotonic() - last > QUIET_SECONDS:
                last = time.monotonic()
                click.echo(f"{done}{f' of {total}' if total else ''} {unit}  {remark}".rstrip(), err=True)

        yield log
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TextColumn(unit), bars.TimeRemainingColumn())
    remarks = bars.TextColumn("{task.description}", markup=False)
    with bars.Progress(*columns, remarks, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, remark: bar.update(task, completed=done, description=remark)
