"""Drives the compiled schedule: finds room for a growing population and shares the work among threads."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

import numpy as np

from ..config.scenario import Scenario
from ..deb.stages import BATCH
from ..errors import RunError
from ..vectors import aligned_zeros
from . import memory, setup
from .memory import INDIVIDUALS_PER_THREAD
from .phases import PHASES, SHARED, advance
from .state import COUNTERS, SCRATCH

UNCHECKED_BYTES = 50_000_000  # an array this small is allocated without asking the system first


class TooLarge(RunError):
    """The population outgrew `max_individuals` or the memory. The days before are valid."""


class OutOfMemory(TooLarge):
    """It was the memory. That says nothing about the model, as another machine may go on."""


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Simulation:
    """One run. `day` is the last day completed, and -1 before the population is founded."""

    def __init__(self, scenario: Scenario, seed: int, replicate: int = 1, threads: int | None = None) -> None:
        self.scenario = scenario
        self.world = setup.build(scenario, seed, replicate)
        self.threads = threads or all_cores()
        self._step = 0

    @property
    def day(self) -> int:
        return self._step // PHASES - 1

    @property
    def individuals(self) -> int:
        """Those hatched and alive."""
        return int(self.world.used["individuals"][0])

    def run_to(self, day: int) -> None:
        last = (day + 1) * PHASES
        with ExitStack() as stack:
            pool = None
            while self._step < last:
                size = self.individuals if self._step else self.scenario.founders
                if (threads := min(self.threads, size // INDIVIDUALS_PER_THREAD)) > 1:
                    pool = pool or stack.enter_context(ThreadPoolExecutor(self.threads))
                    self._share_day(pool, threads)
                else:  # with other threads idle, look again soon whether the population has grown
                    self._run_alone(last if self.threads == 1 else min(last, self._step + 4 * PHASES))

    def run_a_while(self) -> None:
        """Advance by one day, or by as many as take a fraction of a second, so that the caller stays responsive."""
        size = self.individuals if self._step else self.scenario.founders
        self.run_to(min(self.scenario.settings.days, self.day + 1 + min(63, 5_000_000 // (size + 1))))

    def _run_alone(self, last: int) -> None:
        while (step := advance(self.world, self._step, last, 0, 1)) < last:
            self._step = step
            self._make_room()
        self._step = last

    def _share_day(self, pool: ThreadPoolExecutor, threads: int) -> None:
        if len(self.world.scratch) < threads:
            tallies = np.zeros((threads, len(self.world.cells), COUNTERS), np.int64)
            tallies[0] = self.world.tallies[0]
            self._replace({"tallies": tallies, "scratch": aligned_zeros(threads, SCRATCH)})
        for phase in range(PHASES):
            step = self._step
            if phase in SHARED:
                helpers = [pool.submit(advance, self.world, step, step + 1, k, threads) for k in range(1, threads)]
                self._step = advance(self.world, step, step + 1, 0, threads)
                for helper in helpers:
                    helper.result()
            else:
                self._run_alone(step + 1)

    def _replace(self, arrays: dict[str, Any]) -> None:
        self.world = self.world._replace(**arrays)

    def _make_room(self) -> None:
        used, limit = self.world.used[0], self.scenario.settings.max_individuals
        if used["individuals_needed"] > limit:
            raise TooLarge(self._why(f"max_individuals is {limit:,}"))
        self._grow("blocks", int(used["blocks_needed"]))
        self._grow("clutches", int(used["clutches_needed"]))
        if self.scenario.settings.feeding == "sequential":
            self._grow("queue", len(self.world.blocks) * BATCH)

    def _grow(self, name: str, needed: int) -> None:
        """Enlarge one of the world's arrays. Spare room costs no memory until it is written to."""
        old = getattr(self.world, name)
        if needed <= len(old):
            return
        size = max(needed, len(old) * 3 // 2)
        wanted = size * old.itemsize
        if wanted > UNCHECKED_BYTES and wanted > 0.8 * (free := memory.available()):
            raise OutOfMemory(self._why(f"that takes {wanted / 1e9:.1f} GB and {free / 1e9:.1f} GB of memory are free"))
        try:
            new = aligned_zeros(size, old.dtype)
        except MemoryError:
            raise OutOfMemory(self._why(f"the system refused {wanted / 1e9:.1f} GB of memory")) from None
        if wanted > UNCHECKED_BYTES:  # the system provides a page at its first use; let all threads wait for that
            with ThreadPoolExecutor(self.threads) as pool:
                pool.map(lambda pages: pages.fill(0), np.array_split(new[:needed].view(np.uint8)[::4096], self.threads))
        new.view(np.uint8)[: old.nbytes] = old.view(np.uint8)
        self._replace({name: new})

    def _why(self, reason: str) -> str:
        return (
            f"on day {self.day + 1} the population would reach {self.world.used['individuals_needed'][0]:,} "
            f"individuals, but {reason}. Use a smaller area, less food or a higher adult_loss_rate"
        )

    def state(self) -> dict[str, np.ndarray]:
        """All that changes during a run, as it stands at the end of a day."""
        world, used = self.world, self.world.used[0]
        return {
            "used": world.used,
            "totals": world.totals[: self.day + 1],
            "cells": world.cells,
            "tallies": world.tallies[:1],
            "blocks": world.blocks[: used["blocks"]],
            "clutches": world.clutches[: used["clutches"]],
        }

    def restore(self, state: dict[str, np.ndarray]) -> None:
        """Continue from the `state` of a run of the same scenario."""
        totals = self.world.totals
        totals[: len(state["totals"])] = state["totals"]
        self._replace(state | {"totals": totals})
        self._step = len(state["totals"]) * PHASES
        self._make_room()
