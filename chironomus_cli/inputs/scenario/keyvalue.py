"""Files of `key = value` lines: settings.txt, Biomass.txt, toxicant.txt and the head of site_information.txt."""

import re
from collections.abc import Iterable

from ...config import limits
from ...config.declare import Catalogue
from ...errors import Problems, quoted
from ..decoding.names import nearest, split_unit
from ..decoding.numbers import is_number
from ..decoding.text import Document
from .values import Written, known

SECTION = re.compile(r"\[([^\[\]]*)\]:?")
EXPLICIT = re.compile(r"""["']?([^=:;,"'\t]+)["']?\s*(?:=|:=?|[;,\t][;,\s]*[=:]?)\s*(.*)""")
SPACED = re.compile(r"(\S+)\s+(.*)")


def content(line: str) -> str:
    """A line without its comment, and without the quotes and empty cells that a spreadsheet adds."""
    line = line.strip().rstrip(";,\t ")
    if line[:1] == '"' == line[-1:] and '"' not in line[1:-1].replace('""', ""):
        line = line[1:-1].replace('""', '"')
    if line.startswith(("#", ";", "//", "!", '"#')):
        return ""
    for match in re.finditer(r'"[^"]*"|"#|#', line):
        in_word = match.start() > 0 and (line[match.start() - 1].isalpha() or line[match.start() - 1] in "_/\\")
        if match[0].startswith(('"#', "#")) and not in_word:
            return line[: match.start()].rstrip(";,\t ")
    return line


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def _split(line: str, parameters: Catalogue) -> tuple[str, str] | None:
    explicit, spaced = EXPLICIT.fullmatch(line), SPACED.fullmatch(line)
    if explicit and (known(split_unit(explicit[1])[0], parameters) or not (spaced and known(spaced[1], parameters))):
        return explicit[1].strip(), explicit[2]
    return (spaced[1], spaced[2]) if spaced else None


def _is_title(line: str, pair: tuple[str, str] | None, parameters: Catalogue) -> bool:
    """Whether a line above the first setting is a title or column heading, and not a slip in a key."""
    if pair is None:
        return not nearest(line, parameters, 0.9)
    if len(pair[1].split()) > 2 and "=" not in line and not EXPLICIT.fullmatch(line) and not pair[1][0].isdigit():
        return True
    return "=" not in line and not nearest(split_unit(pair[0])[0], parameters, 0.75) and not is_number(pair[1])


def read(
    document: Document,
    parameters: Catalogue,
    problems: Problems,
    notices: list[str],
    lines: Iterable[tuple[int, str]] | None = None,
) -> list[Written]:
    """The settings in these numbered lines, or in the whole file."""
    written_keys: list[Written] = []
    for number, raw in enumerate(document.lines, 1) if lines is None else lines:
        place = document.at(number)
        if len(raw) > limits.LINE_LENGTH:
            problems.add(f"the line has {len(raw):,} characters; expected `key = value`", place)
            continue
        line = " ".join(filter(None, content(raw).split(" ")))
        if not line or SECTION.fullmatch(line) or not line.strip("-=_* ") or line.lower() in ("sep=", "sep"):
            continue
        pair = _split(line, parameters)
        if not written_keys and _is_title(line, pair, parameters):
            notices.append(f"{place}: {quoted(line)} is taken as a title")
        elif pair is None:
            problems.add(f"found {quoted(line)}; expected `key = value`", place)
            problems.mentioned.update(re.findall(r"^\w+", line))
        else:
            (name, unit), text = split_unit(pair[0]), pair[1]
            declared = known(name, parameters)
            if declared and (declared.kind is tuple or declared.name == "unit"):
                text = _unquoted(text).partition("#")[0]
            elif declared and (declared.numeric or declared.kind is bool or declared.choices):
                first, *remarks = re.split(r"[;\t]|\s//|\s#", _unquoted(text))
                if not any(is_number(remark.strip()) for remark in remarks):
                    text = first
            written_keys.append(Written(name, _unquoted(text), place, unit))
    return written_keys
