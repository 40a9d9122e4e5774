"""Tables as in the original program's figures, where day 1 is the start and day d the state after d - 1 days."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...parts import Columns
from ...protocol import Run
from ..behaviour import switch


class Keys:
    late_tables: bool | None = switch("Day d of the tables shows the state after d - 1 days")


class LateTables(Run):
    def __init__(self, run: Run) -> None:
        self.scenario, self.run, self._day = run.scenario, run, -1

    @property
    def day(self) -> int:
        return self._day

    @property
    def remark(self) -> str:
        return self.run.remark

    def run_to(self, day: int) -> None:
        try:
            self.run.run_to(max(day - 1, 0))
        finally:  # also if the population outgrew its limit on the way
            self._day = min(day, self.run.day + (self.run.day >= 0))

    @property
    def days_at_once(self) -> int:
        return self.run.days_at_once

    def _shown(self, table: Columns, days: np.ndarray) -> Columns:
        """What was lost on day 0 is not lost again on day 1."""
        deaths = {name: np.where(days == 1, 0.0, each) for name, each in table.items() if name.startswith("deaths_")}
        return table | deaths | {"day": days}

    def totals(self) -> Columns:
        days = np.arange(self.day + 1)
        return self._shown({name: each[np.maximum(days - 1, 0)] for name, each in self.run.totals().items()}, days)

    def cells(self) -> Columns:
        table = self.run.cells()
        return self._shown(table, np.full(len(table["day"]), self.day))

    def balances(self) -> dict[str, Any]:
        return self.run.balances()

    def state(self) -> dict[str, np.ndarray]:
        return self.run.state() | {"day_shown": np.array(self.day)}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.run.restore(state)
        self._day = int(state["day_shown"])
