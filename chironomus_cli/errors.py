"""The two kinds of failure that users see as a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Place(NamedTuple):
    """Where a value came from: a file and line, or an option such as `--set`."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class InputError(ValueError):
    """Bad input. The message names the place, what was found and what is expected."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)


class RunError(RuntimeError):
    """Valid input, but the simulation could not be completed."""


class MachineError(RunError):
    """The fault lies with a computer, and not with the scenario."""


class Problems:
    """Collects input errors, so that the user sees them all at once."""

    MOST_SHOWN = 20

    def __init__(self) -> None:
        self.messages: list[str] = []
        self.mentioned: set[str] = set()  # the words that begin lines which could not be read

    def add(self, message: str, place: Place | None = None) -> None:
        self.messages += str(InputError(message, place)).split("\n")

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def raise_any(self) -> None:
        shown = list(dict.fromkeys(self.messages))
        if len(shown) > self.MOST_SHOWN + 1:
            shown[self.MOST_SHOWN :] = [f"... and {len(shown) - self.MOST_SHOWN} more problems"]
        if shown:
            raise InputError("\n".join(shown))


def quoted(text: object) -> str:
    """A user's text as it appears in a message: short, on one line, without control characters."""
    plain = str(text)
    return repr(plain if len(plain) <= 60 else plain[:57] + "...")
