"""A batch of individuals outside any population, for Python callers of the solver."""

import numpy as np

from .parameters import Deb
from .solver import NO_HALT, WORK, develop
from .stages import BODIES


class Batch:
    """`bodies` and `work` show the columns of the solver's records as attributes."""

    def __init__(self, deb: Deb, count: int) -> None:
        self.deb, self.count = deb, count
        self._bodies, self._work = np.zeros(1, BODIES), np.zeros(1, WORK)
        self.bodies, self.work = self._bodies.view(np.recarray)[0], self._work.view(np.recarray)[0]
        self.bodies.s_M[:], self.bodies.p_Am[:] = 1.0, deb.p_Am
        self.work.f[:] = self.work.upkeep[:] = self.work.growth_cost[:] = 1.0

    def develop(self, time: float | np.ndarray, halt: int = NO_HALT) -> np.ndarray:
        """Advance by up to `time` physiological days. Returns the time that each individual used."""
        self.work.time[: self.count] = time
        develop(self.deb, self._bodies[0], self.count, self._work[0], halt)
        return time - self.work.unused[: self.count].astype(float)
