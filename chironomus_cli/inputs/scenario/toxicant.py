"""toxicant.txt on its own, for `lpx`, which needs no scenario."""

from types import SimpleNamespace

from ...config.scenario import DECLARED
from ...config.toxicant import Toxicant
from ...errors import Problems
from ..decoding.text import Document
from . import consistency, keyvalue, values
from .values import Entries


def read(document: Document, changes: Entries, notices: list[str]) -> tuple[Toxicant, Entries]:
    """The toxicant, and the entries of its file."""
    problems, mark = Problems(), changes.get("decimal_mark")
    found = values.entries(
        keyvalue.read(document, problems, notices), Toxicant.FILE, mark and mark.value, problems, notices
    )
    problems.raise_any()
    in_file, found = found, values.overruled(found, changes)
    every = values.with_defaults(found)
    chosen = {each.name: every[each.name] for each in DECLARED["toxicant"]}
    for name, message in [*consistency.of_toxicant(SimpleNamespace(**chosen)), *consistency.omissions(found)]:
        problems.add(message, found[name].place if name in found else document.at())
    problems.raise_any()
    return Toxicant(**chosen), in_file
