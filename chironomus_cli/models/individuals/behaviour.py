"""`behaviour = original`: one word for all switches that follow the Delphi program and not its description.

Each switch is declared with the process that it changes. docs/validation.md has the evidence.
"""

from typing import Any

from ...config.declare import declare

SECTION = "original"


class Keys:
    behaviour: str = declare(
        "Whether the model follows its description, or what the original program seems to do",
        default="described",
        choices=("described", "original"),
        at=f"spec.xml/{SECTION}",
    )


def switch(meaning: str) -> Any:
    return declare(f"{meaning}. Unset: as behaviour", default=None, at=f"spec.xml/{SECTION}")
