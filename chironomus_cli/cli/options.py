"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..config import limits
from ..errors import InputError, Place, quoted

if TYPE_CHECKING:
    from ..inputs.scenario.folder import Inputs

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
PATH = click.Path(path_type=Path, readable=False)  # the readers report a missing file, in the words of all other errors
FILES = {
    "spec": "spec.xml",
    "settings": "settings.txt",
    "temp": "temp.txt",
    "light": "light.txt",
    "soil": "soil.txt",
    "site": "site_information.txt",
    "biomass": "Biomass.txt",
    "toxicant": "toxicant.txt",
    "exposure": "exposure.txt",
}


def example(arguments: str) -> str:
    """The end of a command's help, which is not wrapped."""
    return f"\b\nExample:\n  chiro {arguments}"


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


change = click.option("--set", "set_", multiple=True, metavar="NAME=VALUE", help="Change a parameter. May be repeated.")
changes_and_files = together(
    change,
    *(
        click.option(f"--{role}", type=PATH, metavar="FILE", help=f"Use in place of {name}.")
        for role, name in FILES.items()
    ),
)
scenario = together(click.argument("folder", type=PATH, default="."), changes_and_files)
out = click.option("-o", "--out", type=PATH, default="results", metavar="OUT", help="Folder for the results.")
extras = together(
    click.option(
        "--tables",
        type=click.Choice(["xlsx", "semicolon"], case_sensitive=False),
        multiple=True,
        help="Also write each table as xlsx, or with semicolons and decimal commas.",
    ),
    click.option("--plot", is_flag=True, help="Also write figures, as PNG and SVG."),
)
plain_result = together(out, extras)
seed = click.option("--seed", type=click.IntRange(0, 2**64 - 1), metavar="N", help="Replaces the seed of settings.txt.")
threads = click.option(
    "--threads", type=click.IntRange(1, limits.THREADS), metavar="N", help="Cores to use.  [default: all]"
)
result = together(
    out,
    seed,
    threads,
    extras,
    click.option("--resume", is_flag=True, help="Continue the unfinished work in OUT."),
)
sample = click.option(
    "--sample", type=PATH, metavar="FILE", help="sample.csv of `chiro fit`, for the GUTS parameters' uncertainty."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Do the runs on this Dask cluster.")
laboratory = together(
    click.option("--guideline", type=click.Choice([218, 219, 233]), default=218, help="Of the OECD."),
    click.option(
        "--noec",
        type=click.Choice(["williams", "dunnett"], case_sensitive=False),
        default="williams",
        help="The test of a rate.",
    ),
)
treatments = click.option("--treatments", type=PATH, metavar="FILE", help="A table of the parameters that differ.")


def study(runs: int, meaning: str) -> Decorator:
    return together(
        click.option("--runs", type=click.IntRange(1, limits.RUNS), default=runs, metavar="N", help=meaning),
        scheduler,
    )


def numbers(low: float, high: float) -> Callable[..., tuple[float, ...]]:
    """Reads an option that is a list of numbers, separated by commas or given several times."""

    def read(context: click.Context, option: click.Parameter, texts: str | tuple[str, ...] | None) -> tuple[float, ...]:
        words = ",".join([texts] if isinstance(texts, str) else texts or []).split(",") if texts else []
        found = {click.FloatRange(low, high)(word, option, context) or 0.0 for word in words}
        if any(number != number for number in found):
            raise click.BadParameter("nan is no number")
        return tuple(sorted(found))

    return read


levels = click.option(
    "--levels",
    "--level",
    "levels",
    multiple=True,
    default=["10,50"],
    callback=numbers(0.001, 99.999),
    metavar="X,X,...",
    help="Effects in %.",
)


def assignment(text: str, option: str, expected: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise InputError(f"found {quoted(text)}; expected {expected}", Place(option))
    return name.strip(), value.strip()


def written(options: dict[str, Any]) -> list[Any]:
    """The keys of `--set` and `--seed`."""
    from ..inputs.scenario.values import Written

    found = [Written(*assignment(text, "--set", "NAME=VALUE"), Place("--set")) for text in options["set_"]]
    return found + [Written("seed", str(options.get("seed")), Place("--seed"))] * (options.get("seed") is not None)


def temperature(option: float, changes: Any) -> float:
    """`--set temperature` does what `--temperature` does."""
    if "temperature" not in changes:
        return option
    is_given = click.get_current_context().get_parameter_source("temperature") is not click.core.ParameterSource.DEFAULT
    if is_given and option != changes["temperature"].value:
        raise InputError(
            f"temperature is {changes['temperature'].value:g}, but --temperature {option:g}; expected one",
            Place("--set"),
        )
    return float(changes["temperature"].value)


def read_inputs(options: dict[str, Any]) -> "Inputs":
    from ..inputs.scenario.folder import Inputs

    return Inputs(options["folder"], {role: options[role] for role in FILES if options[role]}, written(options))
