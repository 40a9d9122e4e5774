"""Runs that differ only in a later exposure share their first days. Those are simulated once for each run."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ... import machine
from ...models.protocol import Run

MOST_STATES, SHARE_OF_MEMORY = 256, 0.2


class SharedStart(NamedTuple):
    scenario: bytes  # a digest that is the same for all that share it
    days: int


class States:
    """The latest that were used. Each process has its own, so a cluster's workers need none sent to them."""

    def __init__(self) -> None:
        self._lock, self._states = threading.Lock(), OrderedDict[Hashable, dict[str, np.ndarray]]()

    def restore(self, key: Hashable, run: Run) -> bool:
        """Returns whether the state was there."""
        with self._lock:
            if (state := self._states.get(key)) is not None:
                self._states.move_to_end(key)
        if state is not None:
            run.restore(state)
        return state is not None

    def keep(self, key: Hashable, run: Run) -> None:
        state = {name: np.array(each) for name, each in run.state().items()}
        size = sum(each.nbytes for each in state.values())
        most = min(MOST_STATES, SHARE_OF_MEMORY * machine.free_memory() / size)
        with self._lock:
            self._states[key] = state
            while len(self._states) > most:
                self._states.popitem(last=False)

    def clear(self) -> None:
        with self._lock:
            self._states.clear()


STATES = States()
