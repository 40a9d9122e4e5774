"""`chiro report`."""

from pathlib import Path

import click

from . import display, options


@click.command(
    "report",
    short_help="Write a result's conclusion, figures and basis as one HTML page.",
    epilog=options.example("report results"),
)
@click.argument("out", type=options.PATH, default="results")
def command(out: Path) -> None:
    """Write OUT/report.html. The page needs no other file and no network."""
    from ..outputs import report
    from ..outputs.folder import WORK

    path = report.write(out)
    if (out / WORK / "job.json").exists():
        display.notify([f"this reports the earlier result; {out} also has unfinished work, which --resume completes"])
    click.echo(f"Wrote {path}")
