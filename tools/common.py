"""What the scripts that rebuild parts of docs/ share."""

import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
DOCS, EXAMPLES = ROOT / "docs", ROOT / "examples"


def chiro(*arguments: Any) -> None:
    print("chiro", *arguments, flush=True)
    subprocess.run([sys.executable, "-m", "chironomus_cli", *map(str, arguments)], check=True, cwd=ROOT)


def repeated(option: str, values: Iterable[str]) -> list[str]:
    return [word for value in values for word in (option, value)]


def markdown(heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def filled(text: str, name: str, content: str) -> str:
    """The text with `content` between `<!-- name -->` and the next `<!-- end -->`."""
    text, count = re.subn(
        rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", lambda found: f"{found[1]}{content}\n{found[2]}", text
    )
    if count != 1:
        raise ValueError(f"expected one <!-- {name} --> marker, found {count}")
    return text


def fill(page: str, name: str, content: str) -> None:
    path = DOCS / page
    path.write_bytes(filled(path.read_text(encoding="utf-8"), name, content).encode())
