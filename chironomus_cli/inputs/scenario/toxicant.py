"""toxicant.txt on its own, for `lpx`, which needs no scenario."""

from ...config import settings, toxicant
from ...config.checks import Checks
from ...config.declare import KeyValues, declare, declared
from ...config.toxicant import Toxicant
from ...errors import InputError, Problems
from ..decoding.names import folded
from ..decoding.text import Document
from ..delphi import toxicant as delphi
from ..delphi.findings import Findings
from . import keyvalue, values
from .values import Entries


class OfATable:
    species: str | None = declare("Column of the Delphi program's table of a toxicant", default=None)


_PARTS = (settings.Run, settings.Series, settings.Mixture, settings.Delphi, OfATable, Toxicant)
PARAMETERS = {parameter.name: parameter for part in _PARTS for parameter in declared(part)}


def _of_delphi_table(document: Document, changes: Entries, problems: Problems, notices: list[str]) -> Entries:
    table, stated = delphi.table_of(document), values.plain(changes)
    if "species" not in stated and len(table.species) != 1:
        cause = f'has several species; choose one with --set species="NAME", of {", ".join(table.species)}'
        raise InputError(cause, document.at(table.heading_line))
    findings = Findings(document, PARAMETERS, stated | {"effects": ("survival",)})
    delphi.read(stated.get("species") or table.species[0], table, findings)
    for question in findings.questions:
        if not question.is_settled(stated, stated.get("pass_over") or ""):
            problems.add(question.text)
    notices += [f"{document.name}: {findings.summary}", *findings.notices]
    return findings.entries


def substance_in(document: Document) -> str | None:
    """The key `substance`, whatever is wrong with the rest of the file."""
    written = [] if delphi.recognises(document) else keyvalue.read(document, PARAMETERS, Problems(), [])
    return next((each.text for each in written if folded(each.name) == "substance"), None)


def read(document: Document, changes: Entries, notices: list[str]) -> tuple[Toxicant, Entries, dict[str, str]]:
    """The toxicant, the entries of its file, and why some of its keys are idle."""
    problems, mark = Problems(), changes.get("decimal_mark")
    if is_table := delphi.recognises(document):
        in_file = _of_delphi_table(document, changes, problems, notices)
    else:
        written = keyvalue.read(document, PARAMETERS, problems, notices)
        in_file = values.entries(written, PARAMETERS, Toxicant.FILE, mark and mark.value, problems, notices)
    problems.raise_any()
    found = values.overruled(in_file, changes, PARAMETERS)
    keys = KeyValues(**values.with_defaults(found, PARAMETERS))
    toxicant.check_keys(checks := Checks(keys, PARAMETERS), keys, found)
    checks.idle(not is_table, "the toxicant is no table of the Delphi program", "species pass_over")
    for name, message in checks.complaints:
        problems.add(message, found[name].place if name in found else document.at())
    problems.raise_any()
    return (
        Toxicant(**{parameter.name: getattr(keys, parameter.name) for parameter in declared(Toxicant)}),
        in_file,
        checks.reasons,
    )
