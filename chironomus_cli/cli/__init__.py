"""The `chiro` command. Each subcommand imports what it needs only when it runs, so that `--help` is instant."""

from typing import Any

import click

from ..version import __version__
from . import (
    assay,
    assess,
    calibrate,
    check,
    compare,
    endpoints,
    epx,
    fit,
    init,
    life,
    lpx,
    montecarlo,
    report,
    run,
    sensitivity,
)
from .process import as_messages, prepare_process

TASKS: dict[str, tuple[Any, ...]] = {
    "Set up a scenario": (init, check),
    "Simulate": (run, life, montecarlo),
    "Learn from data": (calibrate, fit, endpoints),
    "Assess a risk": (assess, lpx, epx, assay, sensitivity),
    "Pass results on": (report, compare),
}


class Chiro(click.Group):
    """Lists its commands by task, and shows no traceback for an expected failure."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, modules in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(module.command.name.ljust(width), module.command.short_help) for module in modules]
                )

    def invoke(self, ctx: click.Context) -> Any:
        interrupted = "Interrupted. Earlier results are untouched; add --resume to go on."
        with as_messages(ctx, interrupted, "Earlier results are untouched."):
            return super().invoke(ctx)


@click.group(cls=Chiro, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="chiro")
def main() -> None:
    """Simulate populations of the midge Chironomus riparius, larva by larva, from DEB theory; also of fish,
    earthworms and plankton.

    Start with: chiro init my-test && chiro run my-test
    """
    prepare_process()


for module in (module for modules in TASKS.values() for module in modules):
    main.add_command(module.command)
