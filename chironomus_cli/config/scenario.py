"""Everything that a simulation needs, checked and frozen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ..errors import InputError, Place
from .declare import Parameter, declared
from .exposure import Exposure
from .settings import Biomass, Settings
from .site import Map, Site
from .species import Species
from .toxicant import Toxicant

CONFIGS: dict[str, Any] = {
    "species": Species,
    "settings": Settings,
    "site": Site,
    "biomass": Biomass,
    "toxicant": Toxicant,
}
DECLARED = {part: declared(config) for part, config in CONFIGS.items()}
PARAMETERS: dict[str, Parameter] = {each.name: each for found in DECLARED.values() for each in found}

# Of each group exactly one is given. One that comes from `--set` or a treatment replaces the file's.
FOOD_SOURCES = ("food_per_day", "food_file", "food_mg_per_larva", "food_max")
ALTERNATIVES = (FOOD_SOURCES, ("p_Am", "z"))


@dataclass(frozen=True, eq=False)
class Scenario:
    species: Species
    settings: Settings
    site: Site
    biomass: Biomass
    map: Map
    preference: np.ndarray  # of the species for each habitat cell
    chosen_cells: np.ndarray  # numbers of the habitat cells to write; empty for totals only
    temperature: np.ndarray  # °C, day 1 first
    food: np.ndarray  # J/m² added at dawn, day 1 first
    start: date | None  # of day 1
    places: Mapping[str, Place]  # where each given parameter was written
    toxicant: Toxicant | None = None
    exposure: Exposure | None = None
    notices: tuple[str, ...] = ()  # what the user should know about how the files were read
    readings: tuple[str, ...] = ()  # a line for each series: what was read

    @property
    def area(self) -> float:
        """Habitat in m²."""
        return self.map.cell_count * self.site.cell_area

    @property
    def founders(self) -> int:
        return math.floor(self.biomass.larvae_per_m2 * self.area + 0.5)

    @property
    def breeds(self) -> bool:
        """Whether eggs can be laid."""
        return not self.species.emerges or self.settings.adult_loss_rate < 1

    def values(self) -> dict[str, Any]:
        """Every parameter by name, defaults included."""
        parts = ((getattr(self, part), found) for part, found in DECLARED.items())
        return {each.name: getattr(config, each.name) for config, found in parts if config for each in found}

    def refusal(self, name: str, message: str) -> InputError:
        """An error that points to where the parameter was written."""
        return InputError(message, self.places.get(name, Place(PARAMETERS[name].file)))
