"""What the schedule consists of, and how it becomes functions that compiled code can call."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from ....numerics.compiled import inline
from .process import ACTIONS, Action, Process
from .world import BlockContext, CellContext


class Phase(Enum):
    """When the engine does a step, and on what."""

    FOUNDING = "the clutches, on day 0"
    EGGS = "the clutches, at dawn"
    NEWBORNS = "each block of individuals that hatch today"
    APPETITE = "each block, before the day on which it feeds"
    QUEUES = "all cells together, before the feeding"
    CELLS = "each cell"
    INDIVIDUALS = "each block"
    CENSUS = "each block, also on day 0"
    DUSK = "the new clutches and the cells, at dusk"

    @property
    def context(self) -> type:
        on_blocks = (Phase.NEWBORNS, Phase.APPETITE, Phase.INDIVIDUALS, Phase.CENSUS)
        return BlockContext if self in on_blocks else CellContext


class Step(NamedTuple):
    title: str
    phase: Phase
    actions: Sequence[Action]


def check(day: Sequence[Step]) -> None:
    """An action that is forgotten, or that stands in a phase of another kind, must not go unnoticed."""
    placed = [(step, ACTIONS[action]) for step in day for action in step.actions]
    scheduled = {action for step in day for action in step.actions}
    for action, declared in ACTIONS.items():
        if action not in scheduled:
            raise TypeError(f"{declared.name} is in no step of schedule.py. {_fitting_steps(day, declared.context)}")
    on_individuals = {declared.process for step, declared in placed if step.phase is Phase.INDIVIDUALS}
    for step, declared in placed:
        if declared.context is not step.phase.context:
            takes, gets = declared.context.__name__, step.phase.context.__name__
            cause = f"{declared.name} takes a {takes}, but the step {step.title!r} gives it a {gets}"
            raise TypeError(f"{cause}. {_fitting_steps(day, declared.context)}")
        if declared.context is BlockContext and declared.process.kills and declared.process not in on_individuals:
            raise TypeError(f"{declared.name} belongs in 'Individuals die'. In {step.title!r} no death is counted")


def _fitting_steps(day: Sequence[Step], context: type) -> str:
    return "It fits into: " + "; ".join(step.title for step in day if step.phase.context is context)


def joined(day: Sequence[Step], phase: Phase) -> Callable[[Any], None]:
    """One function that calls the actions of a phase in turn. The compiler cannot loop over them, so it is text."""
    actions = [action for step in day if step.phase is phase for action in step.actions]
    names: dict[str, Any] = {f"action_{n}": action for n, action in enumerate(actions)}
    name = f"do_{phase.name.lower()}"
    source = f"def {name}(context):\n" + "".join(f"    {action}(context)\n" for action in names)
    names["__name__"] = __name__
    exec(compile(source, __file__, "exec"), names)
    return inline(names[name])


def processes_in_order(day: Sequence[Step]) -> list[Process]:
    """Each stands where it acts on individuals during the day, or else where it first acts."""
    on_individuals = {
        ACTIONS[action].process for step in day if step.phase is Phase.INDIVIDUALS for action in step.actions
    }
    ordered = []
    for step in day:
        for process in (ACTIONS[action].process for action in step.actions):
            comes_later = process in on_individuals and step.phase is not Phase.INDIVIDUALS
            if not comes_later and process not in ordered:
                ordered.append(process)
    return ordered
