"""`chiro fit`."""

from typing import Any

import click

from ..studies.fitting.options import FitOptions
from . import options


class _Fit(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """All files after `--validate` are its own, and none is fitted."""
        words, follows = list[str](), False
        for word in args:
            if follows and not word.startswith("-") and words[-1] != "--validate":
                words.append("--validate")
            follows = word.partition("=")[0] == "--validate" or (follows and not word.startswith("-"))
            words.append(word)
        return super().parse_args(ctx, words)


@click.command(
    "fit",
    cls=_Fit,
    short_help="Fit GUTS to the counts of survival tests.",
    epilog=options.example("fit counts.txt --validate pulsed.txt -o guts"),
)
@click.argument("data", nargs=-1, required=True, metavar="DATA...")
@options.plain_result
@options.of(FitOptions)
@options.change
def command(**given: Any) -> None:
    """Fit the survival counts in DATA. Writes fit.json, report.html, and toxicant.txt and sample.csv for each model."""
    from ..studies.fitting.study import FILES, study
    from .job import ShownWork

    work = ShownWork(given, FILES)
    work.publish(study(work, given["data"], options.taken(FitOptions, given), options.written(given)))
