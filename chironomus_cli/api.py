"""The Python API: load a scenario, run it, get DataFrames. See docs/python.md."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .config import cautions
from .config.scenario import Scenario
from .deb.life import history
from .engine import observation
from .engine.simulation import Simulation
from .errors import InputError
from .inputs.scenario import values
from .inputs.scenario.folder import FILE_NAMES, Inputs
from .studies.endpoints import endpoints

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    totals: "pd.DataFrame"  # as totals.csv
    cells: "pd.DataFrame | None"  # as cells.csv, with `output = cells`
    endpoints: dict[str, float]
    seed: int
    replicate: int


def load(folder: str | Path = ".", files: Mapping[str, str | Path] | None = None, **parameters: Any) -> Scenario:
    """Read and check a scenario. `files` replaces files by role (`spec`, `temp`, ...); keywords act like `--set`."""
    for role in (files or {}).keys() - FILE_NAMES.keys():
        raise InputError(f"files has the role {role!r}; expected one of {', '.join(FILE_NAMES)}")
    replacements = {role: Path(path) for role, path in (files or {}).items()}
    inputs = Inputs(Path(folder), replacements, values.from_python(parameters, "load()"))
    scenario = inputs.scenario()
    return replace(scenario, notices=(*scenario.notices, *inputs.unused_keys([scenario]), *cautions.of([scenario])))


def seed_for(scenario: Scenario, seed: int | None = None) -> int:
    """The given seed, else the scenario's, else a new one."""
    return next((each for each in (seed, scenario.settings.seed) if each is not None), secrets.randbits(31))


def run(scenario: Scenario, seed: int | None = None, replicate: int = 1, threads: int | None = None) -> Result:
    """Simulate one population, as `chiro run` does."""
    import pandas as pd

    seed = seed_for(scenario, seed)
    simulation = Simulation(scenario, seed, replicate, threads)
    by_cell = []
    for day in range(scenario.settings.days + 1) if len(scenario.chosen_cells) else ():
        simulation.run_to(day)
        by_cell.append(observation.cells(simulation))
    simulation.run_to(scenario.settings.days)
    totals = observation.totals(simulation)
    cells = {name: np.concatenate([day[name] for day in by_cell]) for name in by_cell[0]} if by_cell else None
    return Result(
        pd.DataFrame(observation.with_dates(scenario, totals)),
        pd.DataFrame(observation.with_dates(scenario, cells)) if cells else None,
        endpoints(totals),
        seed,
        replicate,
    )


def life(
    scenario: Scenario, f: float = 1.0, temperature: float | None = None, p_am_factor: float = 1.0
) -> dict[str, float | None]:
    """The life history of one individual, as `chiro life --json` prints it.

    Without a `temperature` it is the one given to `load`, or else 20 °C.
    """
    if temperature is None:
        is_given = "temperature" in scenario.places and scenario.places["temperature"].source == "load()"
        temperature = float(scenario.temperature[0]) if is_given else 20.0
    if not (0 <= f <= 1 and -40 <= temperature <= 50 and 1e-3 <= p_am_factor <= 1e3):
        raise InputError(
            f"f is {f:g}, the temperature {temperature:g} and the factor on p_Am {p_am_factor:g}; "
            "expected 0 to 1, -40 to 50 °C and 0.001 to 1000"
        )
    return history(scenario, f, temperature, p_am_factor)
