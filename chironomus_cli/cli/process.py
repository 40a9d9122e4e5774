"""What both executables do around a command."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from ..errors import InputError, RunError


def prepare_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the engine's cores
    gc.set_threshold(100_000)  # importing numba otherwise spends a fifth of its time collecting nothing
    atexit.register(gc.freeze)  # and as long again on the way out
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console's code page may lack ² or µ


@contextmanager
def as_messages(context: click.Context, if_interrupted: str, of_the_results: str) -> Iterator[None]:
    """Turns every expected failure into a message and an exit status."""
    try:
        yield
        return
    except InputError as error:
        message, status = "\n".join(f"Error: {line}" for line in str(error).split("\n")), 2
    except RunError as error:
        message, status = f"Error: {error}", 1
    except MemoryError:
        message, status = f"Error: the memory ran out. {of_the_results}", 1
    except BrokenPipeError:
        raise
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        message, status = f"Error: {place}{error.strerror or error}. {of_the_results}", 1
    except KeyboardInterrupt:
        message, status = if_interrupted, 130
    click.echo(message, err=True)
    context.exit(status)
