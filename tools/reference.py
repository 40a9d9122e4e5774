"""Rebuilds the tables of keys and columns in docs/ from their declarations. A test checks that they are current."""

from collections.abc import Iterable, Mapping
from typing import Any

from common import fill, markdown

from chironomus_cli import models
from chironomus_cli.config import limits
from chironomus_cli.config.declare import REQUIRED, Parameter, as_text, declared

PAGES = {"ecosystem": "ecosystem.md", "worm": "earthworms.md"}  # of the models beside the midge


def _keys(parameters: Iterable[Parameter]) -> str:
    def row(each: Parameter) -> list[str]:
        default = "required" if each.default is REQUIRED else as_text(each.default)
        return [f"`{each.name}`", each.unit, default, each.within or each.allowed, each.meaning]

    return markdown(["Key", "Unit", "Default", "Allowed", "Meaning"], map(row, parameters))


def _columns(kind: str, columns: Mapping[str, Any]) -> str:
    return markdown([kind, "Unit", "Meaning"], ([f"`{name}`", *each[:2]] for name, each in columns.items()))


def sections() -> dict[tuple[str, str], str]:
    """The content for each page and marker."""
    midge, plankton, found = models.named(models.DEFAULT), models.named("ecosystem"), {}
    for_plankton = {each.name for part in plankton.declarations for each in declared(part)}
    listed = [each for name, each in midge.parameters.items() if name not in for_plankton]
    for file in dict.fromkeys(each.file for each in listed):
        found["keys.md", file] = _keys(each for each in listed if each.file == file)
    own = {name: each for name, each in midge.columns.items() if name == "temperature" or name not in plankton.columns}
    found["outputs.md", "columns"] = _columns("Column", own)
    found["outputs.md", "endpoints"] = _columns("Endpoint", midge.endpoints)
    for name, page in PAGES.items():
        model = models.named(name)
        found[page, "keys"] = _keys(each for part in model.declarations for each in declared(part))
        found[page, "columns"] = _columns("Column", model.columns)
    sizes = ([name, f"{size:,}"] for name, size in limits.TABLE.items())
    found["inputs.md", "limits"] = markdown(["Limit", "At most"], sizes)
    return found


if __name__ == "__main__":
    for (page, marker), content in sections().items():
        fill(page, marker, content)
