"""The `chiro` command. Each subcommand imports what it needs only when it runs, so that `--help` is instant."""

import atexit
import gc
import os
import sys
from typing import Any

import click

from .. import __version__
from ..errors import InputError, RunError
from . import (
    assay,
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

TASKS: dict[str, tuple[Any, ...]] = {
    "Set up a scenario": (init, check),
    "Simulate": (run, life, montecarlo),
    "Learn from data": (calibrate, fit, endpoints),
    "Assess a risk": (lpx, epx, assay, sensitivity),
    "Pass results on": (report, compare),
}


class Chiro(click.Group):
    """Turns every expected failure into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, modules in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(each.command.name.ljust(width), each.command.short_help) for each in modules])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            message, status = "\n".join(f"Error: {line}" for line in str(error).split("\n")), 2
        except RunError as error:
            message, status = f"Error: {error}", 1
        except MemoryError:
            message, status = "Error: the memory ran out. Earlier results are untouched.", 1
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            message, status = f"Error: {place}{error.strerror or error}. Earlier results are untouched.", 1
        except KeyboardInterrupt:
            message, status = "Interrupted. Earlier results are untouched; add --resume to go on.", 130
        click.echo(message, err=True)
        ctx.exit(status)


@click.group(cls=Chiro, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="chiro")
def main() -> None:
    """Simulate populations of the midge Chironomus riparius, larva by larva, from DEB theory; also of fish,
    earthworms and plankton.

    Start with: chiro init my-test && chiro run my-test
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the engine's cores
    gc.set_threshold(100_000)  # importing numba otherwise spends a fifth of its time collecting nothing
    atexit.register(gc.freeze)  # and as long again on the way out
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console's code page may lack ² or µ


for module in (module for modules in TASKS.values() for module in modules):
    main.add_command(module.command)
