"""chiro.txt: our own keys, for what the Delphi program's files lack. Under `[a species]` they hold for it alone."""

from dataclasses import dataclass, field

from ...config.declare import Catalogue, as_text
from ...errors import Place, Problems
from ..decoding.names import folded
from ..decoding.text import Document
from ..scenario import keyvalue, values
from ..scenario.values import Entries

FILE = "chiro.txt"


@dataclass
class Supplement:
    common: Entries = field(default_factory=dict)
    by_species: dict[str, Entries] = field(default_factory=dict)  # by folded name
    sections: dict[str, Place] = field(default_factory=dict)  # by name as written

    def of(self, species: str, parameters: Catalogue) -> Entries:
        return values.overruled(self.common, self.by_species.get(folded(species), {}), parameters)

    def summary(self, taken: Entries, species: str) -> str:
        text = ", ".join(f"{name} = {as_text(entry.value)}" for name, entry in taken.items()) or "no key"
        others = [f"[{name}]" for name in self.sections if folded(name) != folded(species)]
        return f"{text}; not the keys under {', '.join(others)}" if others else text


def read(
    document: Document, parameters: Catalogue, decimal_mark: str | None, problems: Problems, notices: list[str]
) -> Supplement:
    supplement, section = Supplement(), ""
    lines: dict[str, list[tuple[int, str]]] = {"": []}
    for number, line in enumerate(document.lines, 1):
        if heading := keyvalue.SECTION.fullmatch(keyvalue.content(line)):
            section = folded(heading[1])
            supplement.sections.setdefault(heading[1].strip(), document.at(number))
        else:
            lines.setdefault(section, []).append((number, line))
    for section, numbered in lines.items():
        written = keyvalue.read(document, parameters, problems, notices, numbered)
        stated = (each.text.lower() for each in written if folded(each.name) == "decimal_mark")
        decimal_mark = decimal_mark or next(stated, None)
        entries = values.entries(written, parameters, None, decimal_mark, problems, notices)
        if not section:
            supplement.common = entries
        elif "species" in entries:
            problems.add("species stands in the section of a species; expected it above", entries["species"].place)
        else:
            supplement.by_species[section] = entries
    return supplement
