"""`chiro init`."""

from pathlib import Path
from typing import Any

import click

from ..errors import InputError, Place
from . import display, options


@click.command(
    "init",
    short_help="Write commented input files to edit.",
    epilog=options.example("init my-test --example thiamethoxam"),
)
@click.argument("folder", type=options.PATH, default=".")
@click.option("--example", metavar="NAME", help="Start from this example; `list` names them.  [default: beaker]")
@click.option("--amp", type=options.PATH, metavar="results_X.mat", help="Start from this Add-my-Pet entry.")
@click.option(
    "--from", "source", type=options.PATH, metavar="FOLDER", help="Convert this scenario, such as the Delphi program's."
)
@options.changes_and_files
def command(folder: Path, example: str | None, amp: Path | None, source: Path | None, **given: Any) -> None:
    """Write a scenario into FOLDER. Existing files are never overwritten."""
    from ..inputs.decoding.text import Document, find
    from ..inputs.scenario import examples
    from ..outputs.scenario import command_to_run, converted_files

    if example == "list":
        click.echo("\n".join(examples.folders()))
        return
    if len([start for start in (amp, example, source) if start]) > 1:
        raise click.UsageError("--amp, --example and --from exclude each other")
    if any(given.values()) and not source:
        raise click.UsageError("--set and the options for single files need --from")
    if source:
        from ..inputs.experiments.design import readings_and_notices

        inputs = options.read_inputs(given | {"folder": source})
        display.tell(*readings_and_notices(inputs, [inputs.scenario()]))
        files = converted_files(inputs)
    elif amp:
        from ..inputs.scenario.amp import files as files_of_entry

        display.announce_compiling()
        files = files_of_entry(Document.read(amp))
    else:
        files = examples.files(example or examples.DEFAULT)
    if folder.is_file():
        raise InputError("is a file; expected a folder", Place(str(folder)))
    if taken := [path.name for name in files if (path := find((folder / name).parent, Path(name).name))]:
        raise InputError(f"already holds {', '.join(taken)}; expected a new or empty folder", Place(str(folder)))
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    click.echo(f"Wrote {', '.join(files)} to {folder}.")
    click.echo(f"Next: {'set the values marked CHOOSE, and then ' if amp else ''}{command_to_run(folder)}")
