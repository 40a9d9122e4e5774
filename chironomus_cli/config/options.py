"""How a study declares its options. One declaration gives the command's option, and checks what Python passes."""

import dataclasses
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar

from ..errors import InputError, Place, quoted
from . import limits


class Kind:
    """What an option may be. `read` takes the text of a command line or a value of Python, and raises ValueError."""

    metavar: str = ""
    repeats: ClassVar[bool] = False  # whether the command line may give it several times

    @property
    def expected(self) -> str:
        raise NotImplementedError

    def read(self, given: Any) -> Any:
        raise NotImplementedError

    def checked(self, given: Any, flag: str) -> Any:
        try:
            return self.read(given)
        except (ValueError, TypeError, OverflowError):
            shown = ",".join(map(str, given)) if isinstance(given, tuple | list) else given
            raise InputError(f"found {quoted(shown)}; expected {self.expected}", Place(flag)) from None


def _items(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


@dataclass(frozen=True)
class Whole(Kind):
    low: int
    high: int
    metavar: str = "N"

    @property
    def expected(self) -> str:
        return f"a whole number from {self.low} to {self.high:,}"

    def read(self, given: Any) -> int:
        value = int(given)
        if isinstance(given, bool) or (not isinstance(given, str) and value != given):
            raise ValueError
        if not self.low <= value <= self.high:
            raise ValueError
        return value


@dataclass(frozen=True)
class Number(Kind):
    low: float
    high: float
    metavar: str = "X"
    above_low: bool = False  # whether `low` itself is out
    may_be_infinite: bool = False

    @property
    def expected(self) -> str:
        lower = f"above {self.low:g}" if self.above_low else f"from {self.low:g}"
        return f"a number {lower}" + (f" up to {self.high:g}" if self.high < math.inf else "")

    def read(self, given: Any) -> float:
        if isinstance(given, bool) or not isinstance(given, str | Real):
            raise ValueError
        value = float(given) + 0.0
        if not self.low <= value <= self.high or (self.above_low and value == self.low):
            raise ValueError
        if math.isinf(value) and not self.may_be_infinite:
            raise ValueError
        return value


@dataclass(frozen=True)
class Numbers(Kind):
    """Separated by commas, or given several times. They come out sorted."""

    each: Number
    metavar: str = "X,X,..."
    may_be_empty: bool = False
    repeats = True

    @property
    def expected(self) -> str:
        return f"one or more numbers, separated by commas; each {self.each.expected}"

    def read(self, given: Any) -> tuple[float, ...]:
        parts = [part for item in _items(given) for part in (item.split(",") if isinstance(item, str) else [item])]
        if not (parts or self.may_be_empty):
            raise ValueError
        return tuple(sorted(set(map(self.each.read, parts))))


class OneOf(Kind):
    def __init__(self, *choices: str | int) -> None:
        self.choices, self.metavar = choices, f"[{'|'.join(map(str, choices))}]"

    @property
    def expected(self) -> str:
        return f"one of {', '.join(map(str, self.choices))}"

    def read(self, given: Any) -> str | int:
        for choice in self.choices:
            if given == choice or str(given).strip().lower() == str(choice).lower():
                return choice
        raise ValueError


class Switch(Kind):
    expected = "True or False"

    def read(self, given: Any) -> bool:
        if given not in (True, False):
            raise ValueError
        return bool(given)


@dataclass(frozen=True)
class Text(Kind):
    metavar: str
    expected = "a text"

    def read(self, given: Any) -> str:
        if not isinstance(given, str | Real):
            raise ValueError
        return str(given)


@dataclass(frozen=True)
class Texts(Kind):
    metavar: str
    may_be_empty: bool = True
    repeats = True

    @property
    def expected(self) -> str:
        return f"one or more of {self.metavar}"

    def read(self, given: Any) -> list[str]:
        texts = [os.fspath(item) for item in _items(given)]
        if not (texts or self.may_be_empty):
            raise ValueError
        return texts


class File(Kind):
    metavar, expected = "FILE", "the path of a file"

    def read(self, given: Any) -> Path:
        return Path(given)


def option(kind: Kind, meaning: str, default: Any = dataclasses.MISSING, also: str = "") -> Any:
    """A field of `Options`. With the default None it may stay unset. `also` is a second flag for it."""
    return dataclasses.field(default=default, metadata={"kind": kind, "meaning": meaning, "also": also})


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Options:
    """A study's options, in the types of their fields, whatever they were given as."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            given = getattr(self, field.name)
            if given is not None or field.default is not None:
                object.__setattr__(self, field.name, field.metadata["kind"].checked(given, flag_of(field.name)))
        self.check()

    def check(self) -> None:
        """Raise an input error for options that do not go together."""

    @classmethod
    def names(cls) -> list[str]:
        return [field.name for field in dataclasses.fields(cls)]

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.names()}

    def stated(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        values = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {field.name: value for field, value in values if value != field.default and value != []}


SEED, THREADS = Whole(0, 2**64 - 1), Whole(1, limits.THREADS)
RUNS, DAY = Whole(1, limits.RUNS), Whole(1, limits.DAYS, "DAY")
CELSIUS = Number(-40, 50, "CELSIUS")
LEVELS = Numbers(Number(0.001, 99.999))


@dataclass(frozen=True, kw_only=True)
class Period(Options):
    """The days that a study's endpoints cover."""

    from_day: int | None = option(DAY, "First day that counts.  [default: 1]", None)
    to_day: int | None = option(DAY, "Last day that counts.  [default: the last]", None)

    def period(self, days: int) -> tuple[int, int]:
        first, last = self.from_day or 1, self.to_day or days
        if not first <= last <= days:
            raise InputError(f"--from-day and --to-day must lie within the run's {days} days, in that order")
        return first, last
