"""Splits the lines of a text table into cells, finding the separator from the lines themselves."""

import csv
import re
from collections.abc import Iterator

from ..errors import InputError
from . import dates
from .numbers import is_number
from .text import Document
from .workbook import Rows

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Not a spreadsheet's error value, and not a name such as `*control` or `%5`.
COMMENT = re.compile(r"\s*(#(?!N/A|NV|DIV/0|VALUE!|WERT!|REF!|BEZUG!|NUM!|ZAHL!|NAME\?|NULL!)|//|```|[*%!]+(\s|-|$))")
SAMPLE = 200


def is_comment(line: str) -> bool:
    return line.lstrip()[:1] in "#/`*%!" and bool(COMMENT.match(line))


def _commas_separate(lines: list[str], heading: str) -> bool:
    """Whether commas separate cells, and are not the decimal marks of one column or of spaced columns."""
    if (
        "," in heading
        and not re.search(r",\s*[°(\[]", heading)
        and any(line.count(",") == heading.count(",") for line in lines)
    ):
        return not any(re.fullmatch(r"[-0-9]+ +[-0-9]+,[0-9]+", line) for line in lines)
    if not any("," in line for line in lines):
        return False
    if all(is_number(line) and line.count(",") < 2 for line in lines):  # 1,20 then 2,21 is day and value; 20,5 is not
        firsts = [line.split(",")[0] for line in lines]
        counts = all(first.isdigit() for first in firsts) and all("," in line for line in lines) and len(lines) > 2
        return counts and all(int(b) - int(a) == 1 for a, b in zip(firsts, firsts[1:], strict=False))
    spaced = [line for line in lines if len(words := _words(line)) > 1 and is_number(words[-1]) and ", " not in line]
    return 2 * len(spaced) <= len(lines) or 2 * sum(
        '"' in line or line.count(",") > 1 and " ," in line for line in lines
    ) > len(lines)


def _separator(lines: list[str]) -> str:
    if stated := re.fullmatch(r'"?sep=([\t;|,])"?', lines[0].strip("\n ")):
        return stated[1]
    start = next((n for n, line in enumerate(lines) if line.lstrip(' \t"-+')[:1].isdigit()), 0)
    data = lines[start:] if len(lines) - start <= SAMPLE else lines[start :: (len(lines) - start) // SAMPLE]
    data = [line for line in data if re.search("[0-9]", line)] or data
    bare = [re.sub(r'"[^"]*"', '""', line).strip(" ") for line in data]
    for separator in "\t;|":
        if 2 * sum(separator in line.lstrip("\t") or line[:1] == separator != "\t" for line in bare) > len(bare):
            rivals = [other for other in ";|" if other != separator and all(other in line for line in bare)]
            return rivals[0] if separator == "\t" and rivals else separator
    heading = re.sub(r'"[^"]*"', '""', lines[start - 1]) if start else ""
    return "," if _commas_separate(bare, heading) else " "


def _words(line: str) -> list[str]:
    """Split at spaces, but keep quoted text, a date with its time, and a name with its unit together."""
    words: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split():
        if words and (
            word[0] in "([°" or word.lower() in ("am", "pm") or ":" in word and dates.split(f"{words[-1]} {word}")
        ):
            words[-1] += " " + word
        else:
            words.append(word.strip('"'))
    return words


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _words(line)
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return [cell.strip() for cell in cells]


def _records(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The numbered lines, with those of a quoted cell that spans several joined."""
    skip = 0
    for number, line in enumerate(lines, 1):
        if skip:
            skip -= 1
            continue
        if line.count('"') % 2 and re.search(r'(^|[\t;,|])"[^"]*$', line) and not is_comment(line):
            ending = next((n for n, more in enumerate(lines[number : number + 10], 1) if '"' in more), 0)
            if ending and re.match(r'[^"]*"([\t;,|]|$)', lines[number + ending - 1]):
                line, skip = " ".join([line, *lines[number : number + ending]]), ending
        yield number, line


def read(document: Document) -> tuple[str, Rows, list[tuple[int, str]]]:
    """The separator, the numbered rows that are not empty, and the numbered comment lines."""
    filled = [(number, line) for number, line in _records(document.lines) if line.strip(' \t;,|"')]
    comments = [(number, line) for number, line in filled if is_comment(line)]
    filled = [(number, line) for number, line in filled if not is_comment(line)] if comments else filled
    if not filled:
        raise InputError("has no data; expected a table", document.at())
    separator = _separator([line[:10_000] for _, line in filled])
    try:
        rows = [(number, split_line(line, separator)) for number, line in filled]
    except csv.Error as error:
        raise InputError(f"cannot be split into cells ({error})", document.at()) from None
    return separator, [(number, cells) for number, cells in rows if any(cells)], comments
