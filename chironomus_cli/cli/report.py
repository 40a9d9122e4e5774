"""`chiro report`."""

from pathlib import Path

import click

from ..errors import InputError, Place, quoted
from . import options


@click.command("report", short_help="Write one HTML page with a result's figures, endpoints and inputs.")
@click.argument("out", type=options.PATH, default="results")
def command(out: Path) -> None:
    """Write OUT/report.html. The page needs no other file and no network."""
    from jinja2 import UndefinedError

    from ..outputs.folder import read_result, replacing
    from ..outputs.report import page

    record = read_result(out)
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
