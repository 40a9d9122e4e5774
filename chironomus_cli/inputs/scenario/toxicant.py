"""toxicant.txt on its own, for `lpx`, which needs no scenario."""

from ...config import settings, toxicant
from ...config.checks import Checks
from ...config.declare import Keys, declared
from ...config.toxicant import Toxicant
from ...errors import Problems
from ..decoding.text import Document
from . import keyvalue, values
from .values import Entries

PARAMETERS = {each.name: each for part in (settings.Run, settings.Series, Toxicant) for each in declared(part)}


def read(document: Document, changes: Entries, notices: list[str]) -> tuple[Toxicant, Entries, dict[str, str]]:
    """The toxicant, the entries of its file, and why some of its keys are idle."""
    problems, mark = Problems(), changes.get("decimal_mark")
    written = keyvalue.read(document, PARAMETERS, problems, notices)
    in_file = values.entries(written, PARAMETERS, Toxicant.FILE, mark and mark.value, problems, notices)
    problems.raise_any()
    found = values.overruled(in_file, changes, PARAMETERS)
    keys = Keys(**values.with_defaults(found, PARAMETERS))
    toxicant.check_keys(checks := Checks(keys, PARAMETERS), keys, found)
    for name, message in checks.complaints:
        problems.add(message, found[name].place if name in found else document.at())
    problems.raise_any()
    return Toxicant(**{each.name: getattr(keys, each.name) for each in declared(Toxicant)}), in_file, checks.reasons
