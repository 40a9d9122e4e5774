"""Everything that a simulation needs, checked and frozen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, Place
from ..notices import Notice
from .calendar import Calendar
from .site import Map
from .toxicant import Toxicant

if TYPE_CHECKING:
    from ..models.protocol import Model
    from ..toxicants.exposure import Exposure
    from .soil import Soil


def _nothing() -> np.ndarray:
    return np.zeros(0, int)


@dataclass(frozen=True, eq=False)
class Scenario:
    model: "Model"
    keys: Any  # `Keys`: each of the model's parameters as an attribute
    places: Mapping[str, Place]  # where each given parameter was written
    map: Map | None = None
    preference: np.ndarray = field(default_factory=_nothing)  # of the species for each habitat cell
    chosen_cells: np.ndarray = field(default_factory=_nothing)  # numbers of the habitat cells to write
    temperature: np.ndarray = field(default_factory=_nothing)  # °C, day 1 first
    food: np.ndarray = field(default_factory=_nothing)  # J/m² from the food file, day 1 first
    light: np.ndarray = field(default_factory=_nothing)  # MJ/m²/d, day 1 first
    soil: "Soil | None" = None
    calendar: Calendar = Calendar()
    toxicant: Toxicant | None = None
    exposure: "Exposure | None" = None
    notices: tuple[Notice, ...] = ()  # what the user should know about how the files were read
    readings: tuple[str, ...] = ()  # a line for each series: what was read
    source: Any = field(default=None, repr=False)  # the files that `load` read, from which a study makes variants

    def __getstate__(self) -> dict[str, Any]:
        """A cluster's workers get no files."""
        return self.__dict__ | {"source": None}

    @property
    def settings(self) -> Any:
        """The keys, under the name of any of their files."""
        return self.keys

    species = site = biomass = settings

    @property
    def area(self) -> float:
        """Habitat in m²."""
        return self.model.area(self)

    @property
    def founders(self) -> int:
        return self.model.founders(self)

    @property
    def start(self) -> date | None:
        """The date of day 1, if the tables have dates."""
        return self.calendar.first_date if self.calendar.is_in_tables else None

    @property
    def season(self) -> date | None:
        """The date of day 1, or one in its season. None if no file tells."""
        if self.calendar.first_date or self.calendar.first_day_of_year == 1:
            return self.calendar.first_date
        return date(2001, 1, 1) + timedelta(self.calendar.first_day_of_year - 1)

    def days_of_year(self) -> np.ndarray:
        """Of each day from day 0."""
        return self.calendar.days_of_year(np.arange(self.keys.days + 1))

    def peak_exposure(self) -> float:
        """The highest concentration within the run."""
        if self.toxicant is None or self.exposure is None:
            return 0.0
        return float(self.exposure.for_run(self.toxicant, self.keys.days)[1].max())

    def values(self) -> dict[str, Any]:
        """Every parameter by name, defaults included, but for those of a whole part that is off."""
        return dict(self._values)

    @cached_property
    def _values(self) -> dict[str, Any]:
        dormant = set(self.model.dormant(self.keys))
        return {
            name: getattr(source, name)
            for name, each in self.model.parameters.items()
            if name not in dormant
            and (source := self.toxicant if each.file == Toxicant.FILE else self.keys) is not None
        }

    def refusal(self, name: str, message: str) -> InputError:
        """An error that points to where the parameter was written."""
        return InputError(message, self.places.get(name, Place(self.model.parameters[name].file)))
