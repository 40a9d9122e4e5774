"""What a model was tested against. Words and figures are read from the manual's page, so that the two cannot differ."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...models.parts import Evidence
from .parts import Table


def _page() -> str:
    package = Path(__file__).parents[2]
    shipped = package / "validation.md"  # in a wheel; else this is a checkout
    return (shipped if shipped.exists() else package.parent / "docs/validation.md").read_text(encoding="utf-8")


def _marked(page: str, name: str) -> str:
    """Without its markup."""
    text = page.split(f"<!-- {name} -->\n")[1].split("<!-- end -->")[0]
    return re.sub(r"\[([^\]]*)\]\([^)]*\)|[`*]", lambda match: match[1] or "", text).strip()


def of(evidence: Sequence[Evidence]) -> Iterator[str | Table]:
    page = _page()
    for each in evidence:
        yield from (" ".join(part.split()) for part in _marked(page, f"tested: {each.topic}").split("\n\n"))
        if each.table:
            heading, _, *rows = (
                [cell.strip() for cell in line.split("|")[1:-1]] for line in _marked(page, each.table).splitlines()
            )
            marked = [n for n, row in enumerate(rows) if row[0] == each.row]
            yield Table(
                "", heading, rows, "The marked row is nearest to this scenario." if marked else "", marked, False
            )
