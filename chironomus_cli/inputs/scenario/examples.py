"""The scenarios that come with chiro."""

from pathlib import Path

from ...errors import InputError, Place, quoted
from .folder import Inputs
from .writer import further_keys

DEFAULT = "beaker"
RUNS = "toxswa"  # the one folder that an example may have within it


def folders() -> dict[str, Path]:
    package = Path(__file__).parents[2]
    root = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"  # wheel or checkout
    return {DEFAULT: root} | {path.parent.name: path.parent for path in sorted(root.glob("*/[sS]ettings.txt"))}


def files(name: str) -> dict[str, bytes]:
    """An example's files by name, with the keys that it does not use added to settings.txt as comments."""
    folder = folders().get(name.lower())
    if folder is None:
        raise InputError(f"found {quoted(name)}; expected one of {', '.join(folders())}", Place("--example"))
    found = {path.name: path.read_bytes() for path in sorted(folder.iterdir()) if path.is_file()}
    found |= {f"{RUNS}/{path.name}": path.read_bytes() for path in sorted(folder.glob(f"{RUNS}/*"))}
    inputs = Inputs(folder, {}, [])
    if inputs.delphi:
        return found
    disabled_keys = inputs.model.inputs.disabled_keys(inputs.scenario().keys)
    found["settings.txt"] += further_keys(inputs.parameters, "settings.txt", {*inputs.entries, *disabled_keys}).encode()
    return found
