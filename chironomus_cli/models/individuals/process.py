"""How a process declares what is its own: parameters, state, causes of death, columns, chance and kernels.

A process with a condition is optional. Its kernels are compiled, each by itself, only when a scenario first meets the
condition, and its individuals' state takes memory only then. The schedule calls them like any other.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from ... import compiled
from ...compiled import Record, inline
from ...config.checks import Checks
from ...config.scenario import Scenario
from ...vectors import column_at
from .deb.stages import BATCH
from .world import STAGE_COUNTERS, Scope, Turn, World

if TYPE_CHECKING:
    from .setup import Draft

F = TypeVar("F", bound=Callable[..., Any])
Condition = Callable[[Scenario], object]
DESCRIPTION = "From the model description of Strauss et al. 2025, whose numbers of sections and equations are given"
CYPRINIDS = "From the cyprinid model of Accolla et al. 2022"
TOXICANTS = "Effects of the substance, after GUTS (Jager and Ashauer 2018), Koch et al. 2024 and Accolla et al. 2022"
ORIGINAL = "Read from the published output of the original program, whose source is closed"
OURS = "Added in chiro"


class Output(NamedTuple):
    """A column of the tables: the sum of `counters` per area, or what `value` makes of the counts."""

    unit: str
    meaning: str
    present: Condition
    counters: tuple[int, ...] = ()
    value: Callable[["Counts"], np.ndarray] | None = None


class Counts(NamedTuple):
    """Of several days, or of several cells on one day."""

    scenario: Scenario
    world: Any
    days: np.ndarray
    of: np.ndarray  # [row, counter]
    food: np.ndarray
    area: float
    shared: dict[str, Any]  # what several columns have worked out together


class Stored(NamedTuple):
    """A column of the blocks."""

    name: str
    kind: str
    lasts: bool
    process: "Process"


# What all processes have declared. They are imported in the order of their names, so each place in a list is fixed.
PROCESSES: list["Process"] = []
COUNTERS: list[str] = list(STAGE_COUNTERS)
OUTPUTS: dict[str, Output] = {}
STORED: list[Stored] = []
FIELDS: dict[str, list[tuple[Any, ...]]] = {name: [] for name in ("rules", "day", "cell", "clutch", "scratch")}
KERNELS: list[tuple["Process", Any, type]] = []
ARRAYS: list[tuple[str, bool, "Process"]] = []
_streams: set[int] = set()


class Process:
    def __init__(
        self,
        description: str | None,
        keys: type | None = None,
        when: Condition | None = None,
        source: str = DESCRIPTION,
        told: Condition = lambda scenario: True,
    ) -> None:
        """`description` is its paragraph in a report, under its `source`, if it is on and `told`.

        `keys` is a class that declares its parameters.
        """
        self.source, self.is_told = source, told
        self.description, self.keys, self.when = " ".join((description or "").split()), keys, when
        self.check_keys: Callable[[Checks, Any], None] | None = None
        self.prepare: Callable[[Draft], None] | None = None
        self.draw: Callable[[Scenario, np.ndarray], None] | None = None
        self.failure: Callable[[World], tuple[int, str] | None] | None = None
        PROCESSES.append(self)

    def is_on(self, scenario: Scenario) -> bool:
        return self.when is None or bool(self.when(scenario))

    def checks(self, function: F) -> F:
        """Marks the function that states the rules among its keys."""
        self.check_keys = function
        return function

    def prepares(self, function: F) -> F:
        """Marks the function that fills in its fields, once for all runs of a scenario."""
        self.prepare = function
        return function

    def draws(self, function: F) -> F:
        """Marks the function that puts into the days what chance decides before each run."""
        self.draw = function
        return function

    def fails(self, function: F) -> F:
        """Marks the function that tells, after some days, on which of them the process gave up, and why."""
        self.failure = function
        return function

    def array(self, name: str, lasts: bool = True) -> int:
        """Numbers of its own, which `prepares` puts into `draft.arrays[SLOT]`. Kernels call `kept(world, SLOT)`."""
        ARRAYS.append((name, lasts, self))
        return len(ARRAYS) - 1

    def fields(self, record: str, kind: Any, names: str, size: int | None = None) -> None:
        """Add fields to the rules, or to each day, cell or clutch; or add columns to a thread's scratch."""
        shape = (BATCH,) if record == "scratch" else (size,) if size else ()
        FIELDS[record] += [(name, kind, shape) for name in names.split()]

    def state(self, name: str, kind: str, lasts: bool = True) -> Callable[[Record, Record], np.ndarray]:
        """Four bytes for each individual, 0 at its birth. Kernels get the column as `NAME(block, rules)`."""
        STORED.append(Stored(name, kind, lasts, self))
        return column_at(np.dtype((kind, BATCH)), "offsets", len(STORED) - 1)

    def counter(self, name: str) -> int:
        """Its place in each cell's tally. Checkpoints know it by its name."""
        COUNTERS.append(name)
        return len(COUNTERS) - 1

    def column(
        self,
        name: str,
        unit: str,
        meaning: str,
        *counters: int,
        value: Callable[[Counts], np.ndarray] | None = None,
        always: bool = False,
    ) -> None:
        """It is in the tables where the process is on, or `always`."""
        OUTPUTS[name] = Output(unit, meaning, (lambda scenario: True) if always else self.is_on, counters, value)

    def death(self, cause: str, meaning: str, always: bool = False) -> int:
        """A fate for `storage.kill`, with its counter and its column `deaths_<cause>`."""
        self.column(f"deaths_{cause}", "1/m²/d", meaning, fate := self.counter(cause), always=always)
        return fate

    def stream(self, number: int) -> int:
        """A source of chance. The number is part of every result, and no other process may have it."""
        if number in _streams:
            raise ValueError(f"the stream {number} is taken; the next free one is {max(_streams) + 1}")
        _streams.add(number)
        return number

    def kernel(self, function: F) -> F:
        """Marks a function for the schedule. Its one argument is annotated as a `Turn` or a `Scope`."""
        if self.when is None:
            return inline(function)  # a call would copy each field of its argument
        slot, [view] = len(KERNELS), {*function.__annotations__.values()} & {Turn, Scope}
        KERNELS.append((self, compiled.entry(announced=False)(function), view))

        def if_on(argument: Any) -> None:
            address = argument.rules.kernels[slot]
            if address != 0:
                compiled.call_at(address, argument)

        if_on.__name__ = if_on.__qualname__ = f"{function.__name__}_{slot}"
        return cast(F, inline(if_on))
