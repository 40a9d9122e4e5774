"""`chiro-delphi`: the Delphi program's command line, so that a script changes only the path of the executable."""

from pathlib import Path
from typing import Any

import click

from ..config import limits
from ..errors import InputError, Place
from ..version import __version__
from . import options
from .process import as_messages, prepare_process

IN_HEADS, IN_GRAMS = "Ind/m^2", "g/m^2"


def _withdraw_report(arguments: list[str]) -> None:
    """Before anything can fail, even the reading of the flags: an earlier report must not stand for this run."""
    words = [
        word for argument in arguments for word in (argument.split("=", 1) if argument.startswith("--") else [argument])
    ]
    for flag, folder in zip(words, words[1:], strict=False):
        if flag == "--output_path" and Path(folder).is_file():
            raise InputError("is a file; expected a folder for the results", Place(folder))
        if flag == "--output_path":
            Path(folder, "report.txt").unlink(missing_ok=True)


class DelphiCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Scripts send an empty argument in place of a flag that is off, or as the value of an option that is."""
        takes_a_value = {name for param in self.params if not getattr(param, "is_flag", False) for name in param.opts}
        kept: list[str] = []
        for argument, following in zip(args, [*args[1:], "end"], strict=False):
            if argument and (following or argument not in takes_a_value):
                kept.append(argument)
        with as_messages(ctx, "Interrupted.", "No report.txt was written."):
            if not {"-h", "--help", "--version"} & set(kept):
                _withdraw_report(kept)
            return super().parse_args(ctx, kept)

    def invoke(self, ctx: click.Context) -> Any:
        with as_messages(ctx, "Interrupted. No report.txt was written.", "No report.txt was written."):
            return super().invoke(ctx)


def _start(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    """Windows' cmd takes the ^ out of an argument."""
    spelt = {unit.lower().replace("^", ""): unit for unit in (IN_HEADS, IN_GRAMS)}
    plain = text and text.lower().replace("^", "").replace("²", "2")
    if plain and plain not in spelt:
        raise click.BadParameter(f"found {text!r}; expected {IN_HEADS} or {IN_GRAMS}")
    return spelt[plain] if plain else None


@click.command(
    cls=DelphiCommand,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog='\b\nExample:\n  chiro-delphi --input_path input --output_path output --species "Chironomus riparius"',
)
@click.version_option(__version__, prog_name="chiro-delphi")
@click.option("--input_path", type=options.PATH, required=True, metavar="DIR", help="The folder of input files.")
@click.option("--output_path", type=options.PATH, required=True, metavar="DIR", help="The folder for the results.")
@click.option("--site_name", metavar="FILE", help="The site's file, in the input folder.")
@click.option("--species", default="", metavar="A,B", help="The species, each of which is simulated by itself.")
@click.option("--sim_duration", type=click.IntRange(1, limits.DAYS), metavar="DAYS", help="Rows of the tables.")
@click.option(
    "--num_monte_carlo", "--num_mc", "runs", type=click.IntRange(1, limits.RUNS), default=1, metavar="N", help="Runs."
)
@click.option("--tox_name", metavar="FILE", help="The toxicant's table, in the input folder. Without it none acts.")
@click.option("--tox_lethal", is_flag=True, help="Lethal effects act. They do so with --tox_name in any case.")
@click.option("--tox_sublethal", is_flag=True, help="Sublethal effects act too.")
@click.option("--start_biomass", callback=_start, metavar=f"{IN_HEADS}|{IN_GRAMS}", help="Column of biomass.txt.")
@click.option("--biomass_ind", is_flag=True, help=f"The same as --start_biomass {IN_HEADS}, which is the default.")
@options.change
@options.seed
@options.threads
def main(input_path: Path, output_path: Path, **given: Any) -> None:
    """Run chiro with the flags of the Delphi program, and write that program's result files."""
    prepare_process()
    from ..studies.delphi.runs import Request, study
    from .job import ShownWork

    if (given["tox_lethal"] or given["tox_sublethal"]) and not given["tox_name"]:
        raise click.UsageError("--tox_lethal and --tox_sublethal need --tox_name")
    if given["biomass_ind"] and given["start_biomass"] == IN_GRAMS:
        raise click.UsageError(f"--biomass_ind and --start_biomass {IN_GRAMS} exclude each other")
    request = Request(
        input_path=input_path,
        output_path=output_path,
        site_name=given["site_name"],
        species=[name.strip() for name in given["species"].split(",") if name.strip()],
        sim_duration=given["sim_duration"],
        runs=given["runs"],
        tox_name=given["tox_name"],
        sublethal=given["tox_sublethal"],
        start_in_grams=given["start_biomass"] == IN_GRAMS,
        written=options.written(given),
    )
    names = study(request, ShownWork(given))
    click.echo(f"Wrote {', '.join(names)} to {output_path}.")


if __name__ == "__main__":
    main(prog_name="chiro-delphi")
