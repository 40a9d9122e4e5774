"""toxicant.txt on its own, for `lpx`, which needs no scenario."""

from types import SimpleNamespace

from ..config.scenario import DECLARED
from ..config.toxicant import Toxicant
from ..errors import Problems
from . import consistency, keyvalue, values
from .text import Document
from .values import Entries


def read(document: Document, changes: Entries, notices: list[str]) -> Toxicant:
    problems, mark = Problems(), changes.get("decimal_mark")
    found = values.entries(keyvalue.read(document, problems, notices), Toxicant.FILE, mark and mark.value, problems)
    problems.raise_any()
    found = values.overruled(found, changes)
    every = values.with_defaults(found)
    chosen = {each.name: every[each.name] for each in DECLARED["toxicant"]}
    for name, message in [*consistency.of_toxicant(SimpleNamespace(**chosen)), *consistency.omissions(found)]:
        problems.add(message, found[name].place if name in found else document.at())
    problems.raise_any()
    return Toxicant(**chosen)
