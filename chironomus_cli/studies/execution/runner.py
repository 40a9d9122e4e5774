"""Where the runs of a study are done: on this computer's cores, or on a Dask cluster. Results come back in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, MachineError, Place
from ...machine import all_cores
from ...models.protocol import OutOfMemory
from .journal import Journal
from .starts import STATES
from .tasks import OtherCode, Outcome, Task, code, perform, perform_for

UNDER_WAY = 24  # runs, or four for each worker
RETRIES = 2  # after a fault of the machine
PATIENCE = 3.0  # seconds between looks at whether a cluster still has workers


class _Waiting(NamedTuple):
    task: Task
    digest: bytes
    result: Any  # a future, or the numbers from the journal


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('needs Dask; install it with: pip install ".[cluster]"', Place("--scheduler")) from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"found no Dask scheduler at {address} ({error})", Place("--scheduler")) from None


def _check_workers(client: Any) -> None:
    """Before any work. A worker that joins later is checked by its first task."""
    answers = client.run(
        lambda: __import__("chironomus_cli.studies.execution.tasks", fromlist=["code"]).code(), on_error="return"
    )
    if others := [address for address, theirs in answers.items() if theirs != code()]:
        raise OtherCode(f"the worker at {others[0]} has another version of chiro, numpy or numba than this computer")


class Runner:
    """With a `journal` file, finished runs are kept there, and are not done again."""

    def __init__(
        self,
        threads: int | None = None,
        scheduler: str | None = None,
        journal: Path | None = None,
        notify: Callable[[list[str]], None] = lambda notices: None,
    ) -> None:
        self.threads, self.notify = threads or all_cores(), notify
        self.done = 0
        self.on_done: Callable[[int], None] = lambda done: None
        self._window: deque[_Waiting] = deque()
        self._stop = threading.Event()
        with ExitStack() as stack:
            self._client = stack.enter_context(_connect(scheduler)) if scheduler else None
            if self._client:
                _check_workers(self._client)
                threading.Thread(target=self._watch_workers, daemon=True).start()
            self._pool = ThreadPoolExecutor(self.threads)
            stack.callback(self._pool.shutdown, cancel_futures=True)
            self._journal = Journal(journal) if journal else None
            if self._journal:
                stack.callback(self._journal.close)
                if self._journal.is_outdated:
                    notify(["the runs that an earlier release saved are done again, as they have no checksum"])
            self._resources = stack.pop_all()

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._journal and self._journal.is_damaged:
            self.notify(["some saved runs were damaged, and were done again"])
        self._resources.close()
        STATES.clear()

    @property
    def workers(self) -> int:
        """Threads that can take a run."""
        return sum(self._client.nthreads().values()) if self._client else self.threads

    def _watch_workers(self) -> None:
        """In a thread of its own, as Dask waits without end for a result whose worker has gone."""
        had_workers = True
        with suppress(Exception):  # a lost scheduler is reported by the run that needs it
            while not self._stop.is_set():
                if not (has_workers := self.workers > 0) and had_workers:
                    self.notify(["the cluster has no workers; waiting for one. After Ctrl-C, --resume goes on"])
                had_workers = has_workers
                self._stop.wait(PATIENCE)

    def _submit(self, task: Task, threads: int) -> Any:
        if self._client:
            return self._client.submit(perform_for, code(), task, pure=False)  # repeated elsewhere if its worker dies
        return self._pool.submit(perform, task, threads, self._stop)

    def _outcome(self, task: Task, future: Any) -> Outcome:
        for retries_left in range(RETRIES, -1, -1):
            try:
                return future.result()
            except OtherCode:
                raise
            except Exception as error:
                if not (self._client or isinstance(error, MemoryError | OutOfMemory)):
                    raise
                if not retries_left or (self._client and self._client.status != "running"):
                    cause = {"KilledWorker": "it brought down every worker that tried it", "MemoryError": "no memory"}
                    raise MachineError(
                        f"a run could not be done on this machine: {cause.get(type(error).__name__, error)}. "
                        "That is no result of the model; the finished runs are kept, so add --resume to go on"
                    ) from None
            if not self._client:  # alone, it may find the memory that it needs
                wait([waiting.result for waiting in self._window if not isinstance(waiting.result, np.ndarray)])
            future = self._submit(task, self.threads)
        raise AssertionError("the last try returns or raises")

    def _collect(self, waiting: _Waiting) -> Outcome:
        outcome = waiting.result
        if not isinstance(outcome, np.ndarray):
            outcome = self._outcome(waiting.task, waiting.result)
            if self._journal and not isinstance(outcome, str):
                self._journal.put(waiting.digest, outcome)
        self.done += 1
        self.on_done(self.done)
        return outcome

    def map(self, tasks: Iterable[Task], count: int) -> Iterator[Outcome]:
        """Only a few tasks are under way at a time, so memory does not grow with their `count`."""
        window = self._window = deque()
        width = max(UNDER_WAY, 4 * self.workers)
        for task in tasks:
            digest = task.digest() if self._journal else b""
            finished = self._journal.get(digest) if self._journal else None
            result = self._submit(task, max(1, self.threads // count)) if finished is None else finished
            window.append(_Waiting(task, digest, result))
            if len(window) >= width:
                yield self._collect(window.popleft())
        while window:
            yield self._collect(window.popleft())
