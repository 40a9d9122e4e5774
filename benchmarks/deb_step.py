"""The limit of the engine: the solver alone, on one batch of larvae that never leaves the processor's cache."""

import timeit

import numpy as np
from measure import ROOT

import chironomus_cli as chiro
from chironomus_cli.models.individuals.deb import egg, solver
from chironomus_cli.models.individuals.deb.batch import Batch
from chironomus_cli.models.individuals.deb.parameters import Deb
from chironomus_cli.models.individuals.deb.stages import ADULT, BATCH, be_born
from chironomus_cli.numerics.compiled import call_at, entry

DAYS, LIVES, F = 12, 5000, 0.8  # none of them pupates in these days


@entry()
def _lives(deb: Deb, all_bodies: np.ndarray, all_work: np.ndarray, count: int, address: int) -> None:
    bodies, work = all_bodies[0], all_work[0]
    for _ in range(count):
        for i in range(BATCH):
            be_born(deb, bodies, i, deb.p_Am, 1.0, deb.L_b)
        for _ in range(DAYS):
            for i in range(BATCH):
                work.time[i], work.f[i] = 1.0, F
            call_at(address, deb, bodies, BATCH, work, np.int64(ADULT))


def seconds_a_day(rounds: int) -> np.ndarray:
    deb = egg.individual(chiro.load(ROOT / "tests/scenario"))[0]
    batch = Batch(deb, BATCH)
    seconds = timeit.repeat(
        lambda: _lives(deb, batch._bodies, batch._work, LIVES, solver.address()), number=1, repeat=rounds + 1
    )
    assert not batch.work.unused.any()
    return np.array(seconds[1:]) / (LIVES * DAYS * BATCH)  # the first compiles
