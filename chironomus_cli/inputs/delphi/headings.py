"""The Delphi program's text files as rows, and their headings, which have slips of spelling and of encoding."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from ...errors import InputError, quoted
from ..decoding import cells
from ..decoding.text import Document
from ..decoding.workbook import Rows

TOP_LINES = 30  # within which a file shows what it is
SHORTEST_WITH_A_SLIP = 5  # letters; one slip in a shorter word makes another word, as F-POM and S-POM


def top_rows(document: Document) -> list[list[str]]:
    """The first rows, however they are separated, for recognising a file. One that is no text has none."""
    try:
        lines = document.text[:100_000].split("\n")[:TOP_LINES]
    except InputError:
        return []
    lines = [line for line in lines if line.strip() and not cells.is_comment(line)]
    return [[cell.strip(' "') for cell in re.split("[\t;,]", line)] for line in lines]


def rows_of(document: Document, heading: str) -> Rows:
    """The numbered rows that are not empty. The separator is that of the line with this heading."""
    line = next((line for line in document.lines if re.search(heading, line, re.IGNORECASE)), "")
    separator = next((mark for mark in "\t;," if mark in line), "\t")
    return list(cells.stream(document, separator, [], 1))


def label_and_unit(heading: str) -> tuple[str, str | None]:
    """`start ind /mì` gives `start ind` and `/m2`: the ² has passed through other code pages."""
    match = re.search(r"\[(.*?)\]|\((.*?)\)\s*$|(/\s*c?m(?![a-z]).*)", heading, re.IGNORECASE)
    if not match:
        return heading.strip(), None
    unit = re.sub(r"(?<=[mM])([^\x00-\x7f³]+|\?)", "2", match[match.lastindex or 0])
    label = " ".join(f"{heading[: match.start()]} {heading[match.end() :]}".split())
    return label, unit.replace("#/", "1/").strip()


def words(heading: str) -> list[str]:
    label = re.sub(r"\b([cfs])[- ]pom", r"\1pom", label_and_unit(heading)[0].lower().replace("_", " "))
    return re.findall(r"[^\W_]+", label)


def _is_alike(word: str, wanted: str) -> bool:
    """A slip leaves the beginning of a word, and about its length: altitude is no latitude."""
    may_slip = min(len(word), len(wanted)) >= SHORTEST_WITH_A_SLIP
    may_slip = may_slip and word[:2] == wanted[:2] and abs(len(word) - len(wanted)) <= 1
    return word == wanted or (may_slip and SequenceMatcher(None, word, wanted).ratio() >= 0.8)


def says(heading: str, *phrases: str) -> bool:
    """Whether the heading, without its unit, is one of these phrases."""
    found = words(heading[:200])
    return any(len(found) == len(wanted) and all(map(_is_alike, found, wanted)) for wanted in map(words, phrases))


def mentions(heading: str, *wanted: str) -> bool:
    return not set(wanted).isdisjoint(words(heading[:200]))


def column(document: Document, line: int, heading: Sequence[str], *phrases: str) -> int | None:
    """The position of the column whose heading is one of these phrases."""
    found = [n for n, text in enumerate(heading) if says(text, *phrases)]
    if len(found) > 1:
        raise InputError(f"two columns are called {quoted(heading[found[1]])}; expected one", document.at(line))
    return found[0] if found else None


def without_empty_end(row: Sequence[str]) -> list[str]:
    return list(row[: max((n + 1 for n, cell in enumerate(row) if cell), default=0)])


def require_whole(document: Document, line: int, row: Sequence[str], heading: Sequence[str]) -> None:
    """Refuse a row with more or fewer cells than its heading."""
    width = len(without_empty_end(heading))
    if len(row) < width or any(row[width:]):
        cause = f"this row has {len(without_empty_end(row))} cells; expected {width}, as its heading has"
        raise InputError(f"{cause}. The file may be damaged or cut short", document.at(line))


def listed(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
