"""`chiro init`."""

from pathlib import Path

import click

from ..errors import InputError, Place
from . import options


@click.command("init", short_help="Write five commented input files to edit.")
@click.argument("folder", type=options.PATH, default=".")
@click.option("--example", metavar="NAME", help="Start from this example; `list` names them.  [default: beaker]")
def command(folder: Path, example: str | None) -> None:
    """Write a scenario into FOLDER. Existing files are never overwritten."""
    from ..inputs import examples
    from ..inputs.text import find

    if example == "list":
        click.echo("\n".join(examples.folders()))
        return
    files = examples.files(example or examples.DEFAULT)
    if folder.is_file():
        raise InputError("is a file; expected a folder", Place(str(folder)))
    if taken := [path.name for name in files if (path := find(folder, name))]:
        raise InputError(f"already holds {', '.join(taken)}; expected a new or empty folder", Place(str(folder)))
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    click.echo(f"Wrote {', '.join(files)} to {folder}.\nNext: chiro run {folder}")
