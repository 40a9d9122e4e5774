"""The one place where bytes become lines of text."""

import codecs
import hashlib
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from glob import glob
from itertools import islice
from pathlib import Path

from ...config import limits
from ...errors import InputError, Place

PIECE = 1 << 18  # bytes that are read at a time
GUESSED = "windows-1252"
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put in place of plain characters.
PLAIN = {"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u201c": '"', "\u201d": '"', "\u201e": '"'}
PLAIN |= dict.fromkeys("\ufeff\u200b\x0c", "")
PLAIN |= {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.-()[]"}  # full-width forms
CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f]")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A file may be in that code page throughout, or only where a second editor touched it."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("windows-1252", "replace"), error.end


codecs.register_error(GUESSED, _as_windows_1252)


def plain(text: str) -> str:
    if not text.isascii() or "\x0c" in text:
        for fancy, simple in PLAIN.items():
            text = text.replace(fancy, simple)
        text = unicodedata.normalize("NFC", text)
    return text


@dataclass(frozen=True, eq=False)
class Document:
    """A file's content. `name` is its path as the user gave it."""

    name: str
    data: bytes

    def without_content(self) -> "Document":
        """With its name and checksum, for a study that reads many large files."""
        empty = Document(self.name, b"")
        vars(empty)["checksum"] = self.checksum
        return empty

    @classmethod
    def read(cls, path: Path | str) -> "Document":
        try:
            with open(path, "rb") as file:
                too_large = Path(path).stat().st_size > limits.FILE_BYTES
                pieces = iter(lambda: file.read(PIECE), b"")  # a pipe states no size, and may have no end
                data = b"" if too_large else b"".join(islice(pieces, limits.FILE_BYTES // PIECE + 1))
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot be read ({reason}); expected an input file", Place(str(path))) from None
        if too_large or len(data) > limits.FILE_BYTES:
            raise InputError(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB", Place(str(path)))
        return cls(str(path), data)

    def at(self, line: int | None = None) -> Place:
        return Place(self.name, line)

    @cached_property
    def checksum(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in MARKS:
            if self.data.startswith(mark):
                return encoding
        head = self.data[:400]
        for first_zero, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[first_zero::2].count(0) > len(head) // 4:
                return encoding
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?:iso-8859|windows|cp|latin)-?\d+)""", head, re.I)
        for encoding in ("utf-8", *([declared[1].decode()] if declared else [])):
            with suppress(UnicodeError, LookupError):
                self.data.decode(encoding)
                return encoding
        return GUESSED

    @property
    def notices(self) -> list[str]:
        guessed = not self.is_workbook and self.encoding == GUESSED
        return (
            [f"{self.name}: is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8"]
            if guessed
            else []
        )

    @cached_property
    def lines(self) -> list[str]:
        """Line n is at index n - 1."""
        return self.text.split("\n")

    def forget_text(self) -> None:
        """Free the memory of the decoded text, until it is asked for again."""
        self.__dict__.pop("text", None)

    @cached_property
    def text(self) -> str:
        if self.is_workbook:
            raise InputError("is a workbook or zip archive; expected a text file", self.at())
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old .xls or a password-protected workbook; save it as .xlsx or text", self.at())
        try:
            text = plain(
                self.data.decode(*("utf-8", GUESSED) if self.encoding == GUESSED else (self.encoding,))
            ).rstrip("\x00\x1a")
        except UnicodeError:
            raise InputError(f"starts like {self.encoding} text, but is damaged or cut short", self.at()) from None
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if match := CONTROL.search(text):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"found the control character {match[0]!r}; expected a text file", self.at(line))
        return text


def find(folder: Path, *names: str) -> Path | None:
    """The file in `folder` with one of these names, in any letter case."""
    wanted = {name.lower() for name in names}
    try:
        paths = sorted(path for path in folder.iterdir() if path.name.lower() in wanted)
    except (OSError, ValueError):
        return None
    if len(paths) > 1:
        raise InputError(f"holds both {paths[0].name} and {paths[1].name}; expected only one", Place(str(folder)))
    return paths[0] if paths else None


def matching(patterns: Iterable[str | Path]) -> list[str]:
    """The files that these name. The shells of Windows leave wildcards to the program."""
    found = (([] if Path(pattern).exists() else sorted(glob(str(pattern)))) or [str(pattern)] for pattern in patterns)
    return [name for names in found for name in names]
