"""Everything that a simulation needs, checked and frozen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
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
    from ..toxicants.substance import Substance
    from .soil import Soil


def _nothing() -> np.ndarray:
    return np.zeros(0, int)


@dataclass(frozen=True, eq=False)
class Scenario:
    model: "Model"
    keys: Any  # `KeyValues`: each of the model's parameters as an attribute
    places: Mapping[str, Place]  # where each given parameter was written
    map: Map | None = None
    preference: np.ndarray = field(default_factory=_nothing)  # of the species for each habitat cell
    chosen_cells: np.ndarray = field(default_factory=_nothing)  # numbers of the habitat cells to write
    temperature: np.ndarray = field(default_factory=_nothing)  # °C, day 1 first
    food: np.ndarray = field(default_factory=_nothing)  # J/m² from the food file, day 1 first
    light: np.ndarray = field(default_factory=_nothing)  # MJ/m²/d, day 1 first
    soil: "Soil | None" = None
    calendar: Calendar = Calendar()
    substances: tuple["Substance", ...] = ()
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
    def is_mixture(self) -> bool:
        return len(self.substances) > 1

    @property
    def substance(self) -> "Substance | None":
        """The first, if there is any. Whatever computes an effect must look at `is_mixture` too."""
        return self.substances[0] if self.substances else None

    @property
    def toxicant(self) -> Toxicant | None:
        return self.substance.toxicant if self.substance else None

    @property
    def exposure(self) -> "Exposure | None":
        return self.substance.exposure if self.substance else None

    def with_substance(self, toxicant: Toxicant | None = None, exposure: "Exposure | None" = None) -> "Scenario":
        """A copy whose only substance, if it has one, has this toxicant or this exposure instead."""
        assert not self.is_mixture
        return self.with_each(
            lambda old: replace(old, toxicant=toxicant or old.toxicant, exposure=exposure or old.exposure)
        )

    def with_each(self, change: Callable[["Substance"], "Substance"]) -> "Scenario":
        """A copy with this change to each of its substances."""
        return replace(self, substances=tuple(map(change, self.substances))) if self.substances else self

    def has_effect(self, *effects: str) -> bool:
        """Whether a substance has one of these effects."""
        return any(substance.acts(*effects) for substance in self.substances)

    @property
    def area(self) -> float:
        """Habitat in m²."""
        return self.model.inputs.area(self)

    @property
    def founders(self) -> int:
        return self.model.inputs.founders(self)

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
        if self.substance is None or self.exposure is None:
            return 0.0
        return float(self.substance.profile(self.keys.days)[1].max())

    def values(self) -> dict[str, Any]:
        """Every parameter by name, defaults included, but for those of a whole part that is off.

        In a mixture, each substance has its keys under its own name too. The plain keys are those of the first.
        """
        return dict(self._values)

    @cached_property
    def _values(self) -> dict[str, Any]:
        disabled_keys = set(self.model.inputs.disabled_keys(self.keys))
        own = {
            name: getattr(source, name)
            for name, parameter in self.model.parameters.items()
            if name not in disabled_keys
            and (source := self.toxicant if parameter.file == Toxicant.FILE else self.keys) is not None
        }
        if not self.is_mixture:
            return {name: value for name, value in own.items() if name != "mixture"}
        return own | {
            f"{each.name}.{key}": value for each in self.substances for key, value in vars(each.toxicant).items()
        }

    def refusal(self, name: str, message: str) -> InputError:
        """An error that points to where the parameter was written."""
        return InputError(message, self.places.get(name, Place(self.model.parameters[name].file)))
