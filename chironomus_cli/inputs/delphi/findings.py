"""What a reader makes of one file: values for our keys, what it passed over, and what only the user can settle."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...config.declare import Catalogue, as_text
from ...errors import InputError, quoted
from ..decoding.names import folded
from ..decoding.numbers import Spelling
from ..decoding.text import Document
from ..scenario import values
from ..scenario.values import Entries, Entry, Written
from . import headings


class Question(NamedTuple):
    """It is an error until the user gives one of its `keys`, or lists its `heading` in `pass_over`."""

    text: str  # with its place
    keys: tuple[str, ...] = ()
    heading: str = ""

    def is_settled(self, given: Collection[str], pass_over: str) -> bool:
        if any(key in given for key in self.keys):
            return True
        passed = {folded(name) for name in pass_over.split(";")} - {""}
        return not passed.isdisjoint([folded(self.heading), folded(headings.label_and_unit(self.heading)[0])])


@dataclass
class Findings:
    document: Document
    parameters: Catalogue
    stated: Mapping[str, Any]  # the values that the user gave, which will overrule these
    spelling: Spelling = Spelling()
    summary: str = ""  # what was read, on one line
    entries: Entries = field(default_factory=dict)
    taken: dict[str, str] = field(default_factory=dict)  # for `chiro check`: each value, and where it stood
    passed_over: list[str] = field(default_factory=list)  # likewise
    notices: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def learn_decimal_mark(self, texts: Iterable[str]) -> None:
        self.spelling = Spelling.of(texts, self.stated.get("decimal_mark"))

    def take(self, key: str, text: str, line: int | None, heading: str, unit: str | None = None) -> None:
        """A value that the key cannot have becomes a question, so that the user can replace it without editing."""
        place = self.document.at(line)
        try:
            value = values.value_of(self.parameters[key], Written(key, text, place, unit), self.spelling)
        except InputError as error:
            origin = "" if heading == key else f". It comes from {quoted(heading)}"
            self.questions.append(Question(f"{error}{origin}", (key,)))
            return
        if (earlier := self.entries.get(key)) and earlier.value != value:
            self.ask(f"{key} is {as_text(value)} here but {as_text(earlier.value)} at {earlier.place}", line, key)
        self.entries[key] = Entry(value, place)
        origin = "" if heading == key else f"{quoted(heading)}, "
        self.taken[key] = f"{key}={as_text(value)} ({origin}line {line})"

    def imply(self, key: str, value: Any, reason: str) -> None:
        """A value that follows from the kind of file, and stands nowhere in it."""
        self.entries[key] = Entry(value, self.document.at())
        self.taken[key] = f"{key}={as_text(value)} ({reason})"

    def drop(self, key: str) -> None:
        if self.entries.pop(key, None):
            self.passed_over.append(self.taken.pop(key))

    def number(self, text: str, line: int | None, heading: str) -> float:
        return self.spelling.read(text, heading, self.document.at(line))

    def ask(self, cause: str, line: int | None, *keys: str) -> None:
        self.questions.append(Question(f"{self.document.at(line)}: {cause}", keys))

    def ask_about_unknown(self, heading: str, text: str, line: int | None, key: str | None) -> None:
        """`key` is the one of ours that it may stand for. It can stand for one heading only."""
        if any(question.heading and key in question.keys for question in self.questions):
            key = None
        label = headings.label_and_unit(heading)[0]
        cause = f"{quoted(heading)} is {quoted(text)}, which is not understood and could change the result. "
        if key:
            cause += f"If it is our {key} ({self.parameters[key].meaning}), set {key}. "
        cause += f"If it does not matter, set pass_over = {label}"
        self.questions.append(Question(f"{self.document.at(line)}: {cause}", (key,) if key else (), heading))
        self.passed_over.append(f"{heading}={text}")
        instead = f"{key} or pass_over is set" if key else "pass_over says"
        self.notify(f"{quoted(heading)} is {quoted(text)}, and is NOT USED, as {instead}", line)

    def mind_open_end(self) -> None:
        """A file that was cut within its last number differs from a whole one only by the missing line end."""
        last = len(self.document.lines)
        if self.document.lines[-1].strip() and any(entry.place.line == last for entry in self.entries.values()):
            self.notify("this last line has no line end; if the file was cut, so was its last number", last)

    def lines(self) -> list[str]:
        """For `chiro check`."""
        lines = [f"the Delphi program's, in {self.document.encoding}" + (f"; {self.summary}" if self.summary else "")]
        for label, items in (("taken", list(self.taken.values())), ("passed over", self.passed_over)):
            if items:
                lines.append(f"{label}: {'; '.join(items)}")
        return lines

    def notify(self, text: str, line: int | None = None) -> None:
        self.notices.append(f"{self.document.at(line)}: {text}")


def is_zero(text: str) -> bool:
    """Whether a cell is empty, or says that its setting is off."""
    return text.lower() in ("false", "falsch") or not text.strip("0.,+- ")
