"""`chiro report`."""

from pathlib import Path

import click

from ..errors import InputError, Place, quoted
from . import display, options


@click.command("report", short_help="Write one HTML page with a result's figures, endpoints and inputs.")
@click.argument("out", type=options.PATH, default="results")
def command(out: Path) -> None:
    """Write OUT/report.html. The page needs no other file and no network."""
    from jinja2 import UndefinedError

    from ..outputs.folder import WORK, is_our_report, read_result, replacing
    from ..outputs.report import page

    record = read_result(out)
    if (out / "report.html").exists() and not is_our_report(out / "report.html"):
        raise InputError("was not written by chiro, and is not overwritten; move it", Place(str(out / "report.html")))
    if (out / WORK / "job.json").exists():
        display.notify([f"this reports the earlier result; {out} also has unfinished work, which --resume completes"])
    try:
        html = page(out, record)
    except InputError:
        raise
    except (LookupError, AttributeError, TypeError, ValueError, UndefinedError) as error:
        raise InputError(
            f"is incomplete or was edited ({quoted(error)}); expected the files as chiro wrote them", Place(str(out))
        ) from None
    with replacing(out / "report.html") as draft:
        draft.write_bytes(html.encode("utf-8", "replace"))
    click.echo(f"Wrote {out / 'report.html'}")
