"""Each individual lives through the day by its energy budget, at the temperature and the food it got (section 5.1).

It starves when its reserve is gone.
"""

from typing import TYPE_CHECKING

import numpy as np

from ....compiled import Index, call_at, inline, real
from ....vectors import padded
from .. import storage
from ..deb import solver
from ..deb.parameters import NEVER
from ..deb.stages import STARVED
from ..process import Process
from ..world import Turn

if TYPE_CHECKING:
    from ..setup import Draft

PROCESS = Process(__doc__)
PROCESS.fields("rules", "i8", "solver")  # its address
PROCESS.fields("scratch", "f4", "dawn_E dawn_L")
PROCESS.column("deaths_starvation", "1/m²/d", "Deaths from starvation", STARVED)
PROCESS.column(
    "temperature",
    "°C",
    "Water temperature; day 0 repeats day 1",
    value=lambda counts: counts.scenario.temperature[np.maximum(counts.days - 1, 0)],
)


@PROCESS.prepares
def prepare(draft: "Draft") -> None:
    draft.rules["solver"] = solver.address()


@PROCESS.kernel
def set_conditions(turn: Turn) -> None:
    """Look up each individual's surroundings, tell the solver its food and time, and remember its state at dawn."""
    block, scratch, cells = turn.block, turn.scratch, turn.cells
    work, correction = scratch.work, real(turn.today.correction)
    work.hold = NEVER * turn.rules.daily_stages
    for i in range(padded(block.count)):
        work.time[i], block.span[i] = block.span[i] * correction, 1.0  # from tomorrow on, it lives whole days
        work.upkeep[i] = work.growth_cost[i] = 1.0
        scratch.dawn_E[i], scratch.dawn_L[i] = block.bodies.E[i], block.bodies.L[i]
    storage.fetch_ahead(turn)
    for i in range(block.count):
        cell = cells[block.cell[i]]
        work.f[i], scratch.crowding_risk[i], scratch.preference[i] = cell.f, cell.crowding_risk, cell.preference


@inline
def develop(turn: Turn, halt: Index) -> None:
    call_at(turn.rules.solver, turn.deb, turn.block.bodies, turn.block.count, turn.scratch.work, np.int64(halt))


@inline
def grow(turn: Turn) -> None:
    develop(turn, solver.NO_HALT)
