"""Where the runs of a study are done: on this computer's cores, or on a Dask cluster. Results come back in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..codecache import PACKAGE, digest_of
from ..config.scenario import Scenario
from ..engine import observation
from ..engine.simulation import Simulation, all_cores
from ..errors import InputError, Place, RunError
from .journal import Journal

SOURCE_DIGEST = digest_of(PACKAGE.rglob("*.py"))
Outcome = np.ndarray | str  # the numbers kept of a run, or why it failed


@dataclass(frozen=True)
class Task:
    scenario: Scenario
    seed: int
    replicate: int
    keep: Callable[[observation.Columns], np.ndarray]  # takes the totals; must be picklable
    cells: bool = False  # whether the rows of the chosen cells follow those that `keep` gives
    engine: str = SOURCE_DIGEST


def perform(task: Task, threads: int = 1, stop: threading.Event | None = None) -> Outcome:
    if task.engine != SOURCE_DIGEST:
        return "the worker has another version of chiro, numpy or numba than this computer"
    try:
        simulation, by_cell = Simulation(task.scenario, task.seed, task.replicate, threads), []
        while simulation.day < task.scenario.settings.days:
            if stop and stop.is_set():
                return "stopped"
            if task.cells:
                simulation.run_to(simulation.day + 1)
                by_cell.append(task.keep(observation.cells(simulation)))
            else:
                simulation.run_a_while()
        return np.concatenate([task.keep(observation.totals(simulation)), *by_cell])
    except (InputError, RunError, MemoryError) as error:
        return str(error) or "the memory ran out"


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('needs Dask; install it with: pip install ".[cluster]"', Place("--scheduler")) from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"found no Dask scheduler at {address} ({error})", Place("--scheduler")) from None


class Runner:
    """With a `journal` file, finished runs are kept there, and are not done again when the same study is repeated."""

    def __init__(self, threads: int | None = None, scheduler: str | None = None, journal: Path | None = None) -> None:
        self.threads = threads or all_cores()
        self.done = 0
        self.on_done: Callable[[int], None] = lambda done: None
        self._client = _connect(scheduler) if scheduler else None
        self._journal = Journal(journal)
        self._pool, self._stop = ThreadPoolExecutor(self.threads), threading.Event()

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        try:
            self._journal.close()
        finally:
            self._pool.shutdown(cancel_futures=True)
            if self._client:
                self._client.close()

    @property
    def workers(self) -> int:
        """Threads that can take a run."""
        return sum(self._client.nthreads().values()) if self._client else self.threads

    def _submit(self, task: Task, threads: int) -> Any:
        if self._client:
            return self._client.submit(perform, task, pure=False)  # Dask repeats it elsewhere if its worker dies
        return self._pool.submit(perform, task, threads, self._stop)

    def _collect(self, waiting: Any) -> Outcome:
        if isinstance(waiting, np.ndarray):
            outcome: Outcome = waiting
        else:
            try:
                outcome = waiting.result()
            except Exception as error:
                if isinstance(waiting, Future):
                    raise
                if type(error).__name__ != "KilledWorker":
                    raise RunError(f"the cluster failed ({error!r}); add --resume to go on") from None
                outcome = "it brought down every worker that tried it"
            if not isinstance(outcome, str):
                self._journal.put(self.done, outcome)
        self.done += 1
        self.on_done(self.done)
        return outcome

    def map(self, tasks: Iterable[Task], count: int) -> Iterator[Outcome]:
        """Only a few tasks are under way at a time, so memory does not grow with their `count`."""
        window: deque[Any] = deque()
        width = max(24, 4 * self.workers)
        for task in tasks:
            finished = self._journal.get(self.done + len(window))
            window.append(self._submit(task, max(1, self.threads // count)) if finished is None else finished)
            if len(window) >= width:
                yield self._collect(window.popleft())
        while window:
            yield self._collect(window.popleft())
