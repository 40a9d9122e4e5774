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
    short_help="Fit a toxicant to survival tests and chronic tests.",
    epilog=options.example("fit counts.txt --validate pulsed.txt -o guts"),
)
@click.argument("data", nargs=-1, metavar="DATA...")
@options.plain_result
@options.of(FitOptions)
@options.change
def command(**given: Any) -> None:
    """Fit GUTS to the survival counts in DATA. With --species, DATA may also hold emergence, lengths, weights and
    young, and the sublethal effect is fitted too. Writes fit.json, report.html, and toxicant.txt and sample.csv for
    each model.
    """
    from ..studies.fitting import variants
    from .job import ShownWork

    chosen = options.taken(FitOptions, given)
    study, files = variants.chosen(given["data"], chosen)
    work = ShownWork(given, files)
    work.publish(study(work, given["data"], chosen, options.written(given)))
