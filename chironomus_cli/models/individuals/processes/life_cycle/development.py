"""Each individual lives through the day by its energy budget, at the temperature and the food it got (section 5.1).

It starves when its reserve is gone.
"""

from typing import TYPE_CHECKING

import numpy as np

from .....numerics.compiled import Index, call_at, inline, real
from .....numerics.vectors import padded
from ...deb import solver
from ...deb.parameters import NEVER
from ...deb.stages import STARVED
from ...engine import storage
from ...engine.process import Process
from ...engine.world import BlockContext

if TYPE_CHECKING:
    from ...engine.setup import WorldBuilder

PROCESS = Process(
    "Development",
    __doc__,
    needs=["cell.crowding_risk", "cell.f", "cell.preference", "scratch.crowding_risk", "scratch.preference"],
)
PROCESS.field("parameters", "solver", "i8", "", "The address of the solver's machine code")
PROCESS.field("scratch", "dawn_E", "f4", "J", "Reserve at dawn")
PROCESS.field("scratch", "dawn_L", "f4", "cm", "Structural length at dawn")
PROCESS.column("deaths_starvation", "1/m²/d", "Deaths from starvation", STARVED)
PROCESS.column(
    "temperature",
    "°C",
    "Water temperature; day 0 repeats day 1",
    value=lambda counts: counts.scenario.temperature[np.maximum(counts.days - 1, 0)],
)


@PROCESS.prepares
def prepare(builder: "WorldBuilder") -> None:
    builder.parameters["solver"] = solver.address()


@PROCESS.action
def set_conditions(individuals: BlockContext) -> None:
    """Look up each individual's surroundings, tell the solver its food and time, and remember its state at dawn."""
    block, scratch, cells = individuals.block, individuals.scratch, individuals.cells
    work, correction = scratch.work, real(individuals.today.correction)
    work.hold = NEVER if individuals.parameters.daily_stages else 0.0
    for i in range(padded(block.count)):
        work.time[i], block.span[i] = block.span[i] * correction, 1.0  # from tomorrow on, it lives whole days
        work.upkeep[i] = work.growth_cost[i] = 1.0
        scratch.dawn_E[i], scratch.dawn_L[i] = block.bodies.E[i], block.bodies.L[i]
    storage.fetch_ahead(individuals)
    for i in range(block.count):
        cell = cells[block.cell[i]]
        work.f[i], scratch.crowding_risk[i], scratch.preference[i] = cell.f, cell.crowding_risk, cell.preference


@inline
def develop(individuals: BlockContext, halt: Index) -> None:
    call_at(
        individuals.parameters.solver,
        individuals.deb,
        individuals.block.bodies,
        individuals.block.count,
        individuals.scratch.work,
        np.int64(halt),
    )


@PROCESS.action
def grow(individuals: BlockContext) -> None:
    develop(individuals, solver.NO_HALT)
