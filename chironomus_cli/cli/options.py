"""Options that several commands share."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..config.declare import ParameterValues
from ..config.options import SEED, THREADS, File, Kind, OneOf, Options, Switch, flag_of
from ..errors import InputError, Place, quoted

if TYPE_CHECKING:
    from ..inputs.scenario.folder import Inputs

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
StudyOptions = TypeVar("StudyOptions", bound=Options)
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
PAIRED = {"toxicant": " Repeat it for a mixture.", "exposure": " One for each toxicant."}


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
        click.option(
            f"--{role}",
            type=PATH,
            metavar="FILE",
            multiple=role in PAIRED,
            help=f"Use in place of {name}." + PAIRED.get(role, ""),
        )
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


def declared(name: str, kind: Kind, meaning: str, default: Any = None, also: str = "") -> Decorator:
    """An option of the command line that is read and checked by its `kind`."""
    flags = [flag_of(name), *also.split(), name]
    if isinstance(kind, Switch):
        return click.option(*flags, is_flag=True, help=meaning)

    def read(context: click.Context, parameter: click.Parameter, given: Any) -> Any:
        return given if given is None or context.resilient_parsing else kind.checked(given, flag_of(name))

    settings: dict[str, Any] = {"type": PATH if isinstance(kind, File) else str, "multiple": kind.repeats}
    if default is MISSING:
        settings["required"] = True
    elif default not in (None, ()):
        settings["default"] = [",".join(map(str, default))] if kind.repeats else str(default)
    if isinstance(kind, OneOf):
        settings["shell_complete"] = lambda _, __, begun: [str(c) for c in kind.choices if str(c).startswith(begun)]
    return click.option(*flags, callback=read, metavar=kind.metavar, help=meaning, **settings)


def of(study: type[Options]) -> Decorator:
    """All options of a study."""
    return together(*(declared(field.name, default=field.default, **field.metadata) for field in fields(study)))


def taken(study: type[StudyOptions], given: ParameterValues) -> StudyOptions:
    return study(**{name: given[name] for name in study.names()})


seed = declared("seed", SEED, "Replaces the seed of settings.txt.")
threads = declared("threads", THREADS, "Cores to use.  [default: all]")
result = together(
    out,
    seed,
    threads,
    extras,
    click.option("--resume", is_flag=True, help="Continue the unfinished work in OUT."),
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Do the runs on this Dask cluster.")
treatments = click.option("--treatments", type=PATH, metavar="FILE", help="A table of the parameters that differ.")


def assignment(text: str, option: str, expected: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise InputError(f"found {quoted(text)}; expected {expected}", Place(option))
    return name.strip(), value.strip()


def written(options: dict[str, Any]) -> list[Any]:
    """The keys of `--set` and `--seed`."""
    from ..inputs.scenario.values import Written

    written_keys = [Written(*assignment(text, "--set", "NAME=VALUE"), Place("--set")) for text in options["set_"]]
    return written_keys + (
        [Written("seed", str(options.get("seed")), Place("--seed"))] if options.get("seed") is not None else []
    )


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
    from ..inputs.scenario import mixture

    return mixture.read(options["folder"], {role: options[role] for role in FILES if options[role]}, written(options))
