"""Rebuilds the tables of keys and columns in docs/ from their declarations. A test checks that they are current."""

from common import fill, markdown

from chironomus_cli.config import limits
from chironomus_cli.config.declare import REQUIRED, Parameter, as_text
from chironomus_cli.models.individuals.endpoints import ENDPOINTS
from chironomus_cli.models.individuals.keys import PARAMETERS
from chironomus_cli.models.individuals.tables import COLUMNS


def _row(each: Parameter) -> list[str]:
    default = "required" if each.default is REQUIRED else as_text(each.default)
    return [f"`{each.name}`", each.unit, default, each.within or each.allowed, each.meaning]


def sections() -> dict[tuple[str, str], str]:
    """The content for each page and marker."""
    heading, found = ["Key", "Unit", "Default", "Allowed", "Meaning"], {}
    for file in dict.fromkeys(each.file for each in PARAMETERS.values()):
        found["keys.md", file] = markdown(heading, (_row(each) for each in PARAMETERS.values() if each.file == file))
    found["outputs.md", "columns"] = markdown(
        ["Column", "Unit", "Meaning"], ([f"`{name}`", *each[:2]] for name, each in COLUMNS.items())
    )
    found["outputs.md", "endpoints"] = markdown(
        ["Endpoint", "Unit", "Meaning"], ([f"`{name}`", *each] for name, each in ENDPOINTS.items())
    )
    sizes = ([name, f"{size:,}"] for name, size in limits.TABLE.items())
    found["inputs.md", "limits"] = markdown(["Limit", "At most"], sizes)
    return found


if __name__ == "__main__":
    for (page, marker), content in sections().items():
        fill(page, marker, content)
