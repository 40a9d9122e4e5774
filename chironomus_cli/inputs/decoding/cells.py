"""Splits the lines of a text table into cells, finding the separator from the lines themselves."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError, quoted
from . import dates
from .numbers import is_number
from .text import Document
from .workbook import Rows

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Not a spreadsheet's error value, and not a name such as `*control`, `%5` or `% alive`.
COMMENT = re.compile(
    r"(?!(?i:[#%] ?(?:alive|dead|surviv|mortal|emerge)\w*)[,;\t])"
    r"\s*(#(?!N/A|NV|DIV/0|VALUE!|WERT!|REF!|BEZUG!|NUM!|ZAHL!|NAME\?|NULL!)|//|```|[*%!]+(\s|-|$))"
)
SAMPLE = 200
SLAB = 200_000  # characters of a long file that are split into lines at a time
HEAD = 10  # slabs at its top, within which the data must begin
Lines = list[tuple[int, str]]


def is_comment(line: str) -> bool:
    return line.lstrip()[:1] in "#/`*%!" and bool(COMMENT.match(line))


def _has_day_before_comma(lines: list[str], heading: str, document: Document) -> bool:
    """For lines like `1,20`, which are a day and a value, or one value with a decimal comma."""
    firsts = [line.partition(",")[0] for line in lines]
    if len(lines) < 2 or not all(first.isdigit() and first != line for first, line in zip(firsts, lines, strict=True)):
        return False
    steps = np.diff(np.array(firsts, float))
    if float(firsts[0]) <= 1 and steps.min() == steps.max() > 0:
        return True
    if steps.min() > 0 and len(lines) > 2 and not heading:
        cause = f"{quoted(lines[0])} can be a day and a value, or one value with a decimal comma"
        raise InputError(f"{cause}; add a heading, `day,temperature` or `temperature`", document.at())
    return False


def _commas_separate(lines: list[str], heading: str, document: Document, paired: bool) -> bool:
    """Whether commas separate cells, and are not the decimal marks of one column or of spaced columns."""
    if not any("," in line for line in lines):
        return False
    if 2 * sum("," in line for line in lines) < len(lines) and all(len(_words(line)) > 2 for line in lines):
        return False  # they join the flags of a few rows
    named = "," in heading and not re.search(r",\s+[°(\[]", heading)
    if named and any(line.count(",") == heading.count(",") for line in lines):
        return not any(re.fullmatch(r"[-0-9]+ +[-0-9]+,[0-9]+", line) for line in lines)
    if all(is_number(line) and line.count(",") < 2 for line in lines):
        return paired and len(lines) > 1 or _has_day_before_comma(lines, heading, document)
    spaced = [line for line in lines if len(words := _words(line)) > 1 and is_number(words[-1]) and ", " not in line]
    surely = [line for line in lines if '"' in line or " ," in line]
    return 2 * len(spaced) <= len(lines) or 2 * len(surely) > len(lines)


def _separator(lines: list[str], document: Document, paired: bool) -> str:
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
    return "," if _commas_separate(bare, heading, document, paired) else " "


def _words(line: str) -> list[str]:
    """Split at spaces, but keep quoted text, a date with its time, and a name with its unit together."""
    words: list[str] = []
    for word in re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split():
        if words and (
            word[0] in "([°"
            or words[-1] == "<"
            or word.lower() in ("am", "pm", "a.m.", "p.m.")
            or (":" in word and dates.split(f"{words[-1]} {word}"))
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
    return list(map(str.strip, cells))


def _records(lines: list[str], before: int) -> Iterator[tuple[int, str]]:
    """The numbered lines that are not empty, with those of a quoted cell that spans several joined."""
    skip = 0
    for number, line in enumerate(lines, 1):
        if skip:
            skip -= 1
            continue
        if '"' in line and line.count('"') % 2 and re.search(r'(^|[\t;,|])"[^"]*$', line) and not is_comment(line):
            ending = next((n for n, more in enumerate(lines[number : number + 10], 1) if '"' in more), 0)
            if ending and re.match(r'[^"]*"([\t;,|]|$)', lines[number + ending - 1]):
                line, skip = " ".join([line, *lines[number : number + ending]]), ending
        if line.strip(' \t;,|"'):
            yield before + number, line


def _slabs(text: str) -> Iterator[tuple[int, int, int]]:
    """The number of lines before each slab, and its start and end. None ends within a quoted cell."""
    before = start = 0
    while start < len(text):
        end = text.find("\n", start + SLAB) + 1 or len(text)
        for _ in range(10):
            end = text.find("\n", end) + 1 or len(text) if text.count('"', start, end) % 2 else end
        yield before, start, end
        before, start = before + text.count("\n", start, end), end


def _rows(lines: Lines, separator: str, comments: Lines, document: Document) -> Rows:
    if found := [line for line in lines if not line[1][0].isdigit() and is_comment(line[1])]:
        comments += found
        lines = sorted(set(lines) - set(found))
    try:
        rows = [(number, split_line(line, separator)) for number, line in lines]
    except csv.Error as error:
        raise InputError(f"cannot be split into cells ({error})", document.at()) from None
    return [row for row in rows if any(row[1])]


def is_long(document: Document) -> bool:
    return len(document.text) > HEAD * SLAB


def sample(document: Document, paired: bool, known: str | None = None) -> tuple[str, Rows, Lines]:
    """The separator, the numbered rows and the numbered comments. Of a long file, its ends and some rows between."""
    text, lines = document.text, []
    for count, (before, start, end) in enumerate(_slabs(text)):
        is_whole = count <= HEAD or end > len(text) - SLAB
        part = text[start:end].split("\n", -1 if is_whole else 40)
        lines += list(_records(part if is_whole else part[:-1], before))
    data = [line[:10_000] for _, line in lines if not is_comment(line)]
    if not data:
        raise InputError("has no data; expected a table", document.at())
    comments: Lines = []
    separator = known or _separator(data, document, paired)
    return separator, _rows(lines, separator, comments, document), comments


def stream(document: Document, separator: str, comments: Lines, first: int) -> Iterator[tuple[int, list[str]]]:
    """All rows from the line `first` on. Comments are added to `comments`."""
    if first > document.text.count("\n", 0, HEAD * SLAB):
        raise InputError("the data begin only here; expected them within the first 2 MB", document.at(first))
    for before, start, end in _slabs(document.text):
        lines = list(_records(document.text[start:end].split("\n"), before))
        yield from (each for each in _rows(lines, separator, comments, document) if each[0] >= first)
    document.forget_text()
