"""From the engine's counters to the columns of the tables (table 4.7.1 of the model description)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..config.scenario import Scenario
from ..deb.stages import ACCELERATING, ADULT, EMBRYO, EMERGED, JUVENILE, PUPA, STARVED
from . import state
from .simulation import Simulation

Columns = dict[str, np.ndarray]


class Column(NamedTuple):
    unit: str
    meaning: str
    counters: tuple[int, ...] = ()  # whose sum it is, per area
    present: Callable[[Scenario], object] = lambda scenario: True


COLUMNS = {
    "temperature": Column("°C", "Water temperature; day 0 repeats day 1"),
    "food": Column("J/m²", "Food left at dusk"),
    "population": Column("1/m²", "eggs + juveniles + adults + pupae", (EMBRYO, ACCELERATING, JUVENILE, ADULT, PUPA)),
    "eggs": Column("1/m²", "Eggs that have not hatched", (EMBRYO,)),
    "new_eggs": Column("1/m²/d", "Eggs laid", (state.NEW_EGGS,)),
    "eggs_per_female": Column("eggs", "Mean clutch of the day's emerged or spawning females, laid or not; else empty"),
    "juveniles": Column("1/m²", "Larvae that do not yet invest in eggs", (ACCELERATING, JUVENILE)),
    "adults": Column("1/m²", "Larvae that invest in eggs; in std and abj, true adults", (ADULT,)),
    "pupae": Column("1/m²", "Pupae", (PUPA,)),
    "emerged": Column("1/m²/d", "Midges that left the water", (EMERGED,)),
    "emerged_females": Column("1/m²/d", "Of those, females"),
    "emerged_males": Column("1/m²/d", "Of those, males"),
    "deaths_density": Column("1/m²/d", "Deaths from crowding", (state.CROWDED,)),
    "deaths_starvation": Column("1/m²/d", "Deaths from starvation", (STARVED,)),
    "deaths_aging": Column("1/m²/d", "Deaths from aging", (state.AGED,)),
    "concentration": Column("unit", "Mean over the day; on day 0, that at the start", (), lambda s: s.toxicant),
    "deaths_toxicant": Column(
        "1/m²/d", "Deaths from the toxicant, eggs included", (state.POISONED,), lambda s: s.toxicant
    ),
    "biomass": Column("g/m²", "Wet weight of all that have hatched", (), lambda s: s.species.d_E),
    "deaths_background": Column(
        "1/m²/d",
        "Deaths from background mortality",
        (state.BACKGROUND,),
        lambda s: s.species.juvenile_mortality or s.species.adult_mortality,
    ),
    "deaths_drought": Column(
        "1/m²/d", "Deaths in a drought", (state.DROUGHT,), lambda s: s.settings.drought_interval_max
    ),
    "deaths_max_age": Column("1/m²/d", "Deaths at the maximum age", (state.TOO_OLD,), lambda s: s.species.max_age),
    "deaths_eggs": Column("1/m²/d", "Eggs lost when laid", (state.EGGS_LOST,), lambda s: s.species.egg_survival < 1),
    "deaths_egg_density": Column(
        "1/m²/d", "Eggs lost to the adults' density", (state.EGGS_EATEN,), lambda s: s.species.ricker_gamma
    ),
}


def column_names(scenario: Scenario) -> list[str]:
    """The numeric columns of this scenario's tables, after `day`."""
    return [name for name, column in COLUMNS.items() if column.present(scenario)]


def _columns(simulation: Simulation, days: np.ndarray, counts: np.ndarray, food: np.ndarray, area: float) -> Columns:
    scenario, grams = simulation.scenario, simulation.world.rules["weight_unit"][0]
    females = counts[:, state.FEMALES]
    emerged_females = females * scenario.species.emerges
    special = {
        "temperature": scenario.temperature[np.maximum(days - 1, 0)],
        "food": food,
        "biomass": (counts[:, state.ADULT_BIOMASS] + counts[:, state.OTHER_BIOMASS]) * grams / area,
        "concentration": simulation.world.days["concentration"][days],
        "eggs_per_female": counts[:, state.CLUTCH_EGGS] / np.where(females > 0, females, np.nan),
        "emerged_females": emerged_females / area,
        "emerged_males": (counts[:, EMERGED] - emerged_females) / area,
    }
    return {
        name: special[name] if name in special else counts[:, COLUMNS[name].counters].sum(axis=1) / area
        for name in column_names(scenario)
    }


def totals(simulation: Simulation) -> Columns:
    """A row for each day so far, per m² of habitat."""
    days, area = np.arange(simulation.day + 1), simulation.scenario.area
    sums = simulation.world.totals[: len(days)]
    return {"day": days, **_columns(simulation, days, sums["counts"], sums["food"] / area, area)}


def cells(simulation: Simulation) -> Columns:
    """A row for each chosen cell, on the day just completed."""
    scenario, world = simulation.scenario, simulation.world
    chosen = scenario.chosen_cells
    days, (x, y) = np.full(len(chosen), simulation.day), scenario.map.coordinates[chosen].T
    values = _columns(simulation, days, world.tallies[0, chosen], world.cells["food"][chosen], scenario.site.cell_area)
    return {"day": days, "x": x, "y": y, **values}


def with_dates(scenario: Scenario, table: Columns) -> Columns:
    """Adds `date` where the run has a calendar. Day 0 is the evening before day 1."""
    if scenario.start is None:
        return table
    columns = list(table.items())
    place = list(table).index("deaths_aging") + 1  # before the optional columns, so that it never moves
    return dict([*columns[:place], ("date", np.datetime64(scenario.start) + (table["day"] - 1)), *columns[place:]])
