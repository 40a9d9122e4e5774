"""`chiro fit`."""

from typing import Any

import click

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
@click.option("--lethal", type=click.Choice(["SD", "IT"], case_sensitive=False), help="One model.  [default: both]")
@click.option("--background", default="controls", metavar="controls|joint|VALUE", help="Where h_b comes from.")
@click.option("--validate", multiple=True, metavar="DATA...", help="Further tests, to predict and not to fit.")
@click.option("--unit", metavar="UNIT", help="Of the results, and of files that state none.")
@click.option("--table", type=click.IntRange(1), metavar="N", help="Which of several tables in a file.")
@options.change
def command(**given: Any) -> None:
    """Fit the survival counts in DATA. Writes fit.json, report.html, and toxicant.txt and sample.csv for each model."""
    from ..inputs.decoding.text import matching
    from ..studies.fitting.study import FILES, study
    from .job import ShownWork

    work = ShownWork(given, FILES)
    data, validate = matching(given["data"]), matching(given["validate"])
    how = given["lethal"], given["background"], validate, given["unit"], given["table"]
    work.publish(study(work, data, *how, options.written(given)))
