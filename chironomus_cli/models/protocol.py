"""What a model takes, what it gives, how it advances a day and what its state is. Studies know no more of it.

A small model states `names`, `declarations` and `columns`, and has `begin` and `advance`. All else has a default.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import mean
from ..config import settings, soil, toxicant
from ..config.checks import Checks
from ..config.declare import Catalogue, Keys, declared
from ..config.scenario import Scenario
from ..config.site import Site
from ..errors import InputError, RunError

Columns = dict[str, np.ndarray]
State = dict[str, Any]  # numbers and arrays of numbers, by name


class Column(NamedTuple):
    unit: str
    meaning: str
    may_be_negative: bool = False
    may_be_empty: bool = False


class Derived(NamedTuple):
    """A variable by day that follows from the columns, and can be observed."""

    unit: str
    label: str
    of: Callable[[Mapping[str, np.ndarray]], np.ndarray]


class Curve(NamedTuple):
    """A figure of variables over time."""

    name: str
    variables: tuple[str, ...]
    label: str
    caption: str
    last_days: int | None = None  # it shows only these; a run that is no longer gets no such figure
    parts: Callable[[Mapping[str, Any], Mapping[str, Any]], dict[str, Any]] | None = (
        None  # to stack, from table and keys
    )


class Profile(NamedTuple):
    """A figure of a variable by depth and day, from a further table with `day`, `top_cm` and `bottom_cm`."""

    name: str
    table: str
    variable: str
    label: str
    caption: str


class Paragraph(NamedTuple):
    """A process in words."""

    title: str
    text: str
    source: str


class Evidence(NamedTuple):
    """The passage `tested: <topic>` of docs/validation.md, and perhaps one of its tables, with a row to mark."""

    topic: str
    table: str = ""
    row: str = ""


class CannotGoOn(RunError):
    """The model cannot live through a day. The days before are valid."""


class TooLarge(CannotGoOn):
    """The population outgrew its limit or the memory."""


class OutOfMemory(TooLarge):
    """It was the memory. That says nothing about the model, as another machine may go on."""


class Run:
    """One run, day by day. A model with an engine of its own overrides all but `run_a_while`."""

    def __init__(self, scenario: Scenario, seed: int, replicate: int) -> None:
        self.scenario, self._key, self._state = scenario, (seed, replicate), State()
        self._rows: list[list[float]] = []

    @property
    def day(self) -> int:
        """The last day completed, and -1 before the start."""
        return len(self._rows) - 1

    @property
    def remark(self) -> str:
        """Beside the progress bar."""
        return ""

    def run_to(self, day: int) -> None:
        scenario, model = self.scenario, self.scenario.model
        for today in range(self.day + 1, day + 1):
            random = np.random.default_rng([*self._key, today])
            self._state = (
                model.advance(scenario, self._state, today, random) if today else model.begin(scenario, random)
            )
            self._rows.append([float(self._state[name]) for name in model.column_names(scenario)])

    @property
    def days_at_once(self) -> int:
        """As many as take a fraction of a second."""
        return 1

    def run_a_while(self) -> None:
        """Advance a little, so that the caller stays responsive."""
        self.run_to(min(self.scenario.keys.days, self.day + self.days_at_once))

    def totals(self) -> Columns:
        """A row for each day so far."""
        names = self.scenario.model.column_names(self.scenario)
        return {"day": np.arange(self.day + 1), **dict(zip(names, np.array(self._rows).T, strict=True))}

    def cells(self) -> Columns:
        """A row for each chosen cell, on the day just completed."""
        raise InputError("the model has no cells")

    def further_tables(self) -> dict[str, Columns]:
        """Those of `Model.further_names`, once the run has ended."""
        return {}

    def balances(self) -> dict[str, dict[str, float]]:
        """Those that a user should see: under a title with the unit, each term by name."""
        return {}

    def state(self) -> dict[str, np.ndarray]:
        """All that changes during a run, as it stands at the end of a day."""
        return {"rows": np.array(self._rows)} | {f"state {name}": np.array(each) for name, each in self._state.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Continue from the `state` of a run of the same scenario. Raises KeyError or ValueError if it is none."""
        self._rows = state["rows"].tolist()
        own = {name.removeprefix("state "): each for name, each in state.items() if name.startswith("state ")}
        self._state = {name: each if each.ndim else each.item() for name, each in own.items()}


class Model:
    # What it takes
    names: tuple[str, ...]  # the values of the key `model` that choose it
    declarations: Sequence[type] = ()  # classes whose attributes declare its parameters
    files: Collection[str] = ()  # beside settings.txt, any of: spec, site, biomass, temp, light, soil, toxicant
    has_map: bool = False  # whether its site is a grid of habitats
    keys_type: type[Keys] = Keys
    toxicant_type: type[toxicant.Toxicant] = toxicant.Toxicant
    is_random: bool = True

    @cached_property
    def parameters(self) -> Catalogue:
        """Its own, and those of the run and of the files that it takes."""
        shared = [settings.Run, settings.Series, *[Site, settings.Output] * self.has_map]
        shared += [settings.Light] * ("light" in self.files) + [toxicant.Toxicant] * ("toxicant" in self.files)
        name = replace(declared(settings.Choice)[0], choices=self.names)
        return {
            each.name: each for each in (name, *(p for part in (*shared, *self.declarations) for p in declared(part)))
        }

    def check_keys(self, checks: Checks, keys: Any) -> None:
        """State the rules among its keys."""

    def idle_keys(self, checks: Checks, scenario: Scenario) -> None:
        """State the keys that the scenario's files leave without effect."""

    def dormant(self, keys: Any) -> Collection[str]:
        """The keys of a whole part that is off. No listing shows them."""
        return ()

    def series(self, keys: Any) -> Mapping[str, bool]:
        """Those of `temp` and `light` that it takes with these keys, and whether it needs each."""
        return {role: True for role in ("temp", "light") if role in self.files}

    def soil_needs(self, keys: Any) -> soil.Needs | None:
        return None

    def admit(self, scenario: Scenario) -> None:
        """Raise an input error for a scenario past its limits. This is asked of every variant, and must be quick."""

    def check(self, scenario: Scenario) -> None:
        """Raise an input error for parameters that it cannot live with, before any work begins."""

    def cautions(self, scenarios: Sequence[Scenario]) -> list[str]:
        """What a user must know where these leave the ground on which the model stands."""
        return []

    def is_watched(self, scenario: Scenario) -> bool:
        """Whether a run may have findings. A study then does one more, to look."""
        return False

    def findings(self, scenario: Scenario, totals: Mapping[str, np.ndarray]) -> list[str]:
        """What a user must know of a run's results."""
        return []

    # How it advances
    def begin(self, scenario: Scenario, random: np.random.Generator) -> State:
        """The state on day 0. It has a number for each column."""
        raise NotImplementedError

    def advance(self, scenario: Scenario, state: State, day: int, random: np.random.Generator) -> State:
        """The state at the end of this day. A `RunError` says that the model cannot go on."""
        raise NotImplementedError

    def start(self, scenario: Scenario, seed: int, replicate: int = 1, threads: int | None = None) -> Run:
        return Run(scenario, seed, replicate)

    # What it gives
    columns: Mapping[str, Column]  # all that a table by day may have
    derived: Mapping[str, Derived] = {}
    date_after: str = "day"  # the column that `date` follows
    abundance_label: str = "Abundance (1/m²)"

    def column_names(self, scenario: Scenario) -> list[str]:
        return list(self.columns)

    def further_names(self, scenario: Scenario) -> list[str]:
        """The files of the tables that `run` writes beside totals.csv and cells.csv."""
        return []

    @cached_property
    def endpoints(self) -> Mapping[str, Column]:
        return {
            f"{kind}_{name}": Column(column.unit, f"{name} {words}")
            for name, column in self.columns.items()
            for kind, words in (("mean", "as the mean over the days"), ("final", "on the last day"))
        }

    def endpoints_of(self, totals: Mapping[str, np.ndarray]) -> dict[str, float]:
        found = {name: (mean(totals[name][1:]), totals[name][-1]) for name in self.columns}
        return dict(zip(self.endpoints, (float(each) for pair in found.values() for each in pair), strict=True))

    def within(self, totals: Mapping[str, np.ndarray], first: int, last: int) -> Columns:
        """The totals of a run that began on the eve of day `first`, and ended with day `last`."""
        part = {name: column[first - 1 : last + 1].copy() for name, column in totals.items()}
        for name in part.keys() & self.columns.keys() if first > 1 else ():
            if self.columns[name].unit.endswith("/d"):  # what happened on the eve does not count
                part[name][0] = 0.0
            elif self.columns[name].may_be_empty:
                part[name][0] = np.nan
        return part

    @property
    def main_endpoints(self) -> Sequence[str]:
        """Those that a summary shows."""
        return list(self.endpoints)[:5]

    def unlisted(self, scenarios: Sequence[Scenario]) -> Collection[str]:
        """The endpoints and derived variables that `montecarlo` leaves out, as they belong to options that are off."""
        return ()

    def ranked_endpoints(self, scenario: Scenario) -> Sequence[str]:
        """Those that `sensitivity` takes by default."""
        return self.main_endpoints

    def abundance(self, totals: Mapping[str, np.ndarray]) -> np.ndarray:
        """By day, what an effect lowers and what recovers."""
        return totals[next(iter(self.columns))]

    abundance_names: Sequence[str] = ("abundance",)  # those whose lowest point `epx` follows
    survivor_endpoints: Sequence[str] = ()  # measured on those that live, so they improve where the slow ones die

    def abundances(self, totals: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {name: totals[name] if name in totals else self.abundance(totals) for name in self.abundance_names}

    def effect_endpoints(self, scenario: Scenario, totals: Mapping[str, np.ndarray], days: slice) -> dict[str, float]:
        """Those of `epx`, over these days."""
        return {"mean_abundance": self.abundance(totals)[days].mean()}

    def effect_names(self, scenario: Scenario) -> list[str]:
        return ["mean_abundance"]

    def later_effect_names(self, scenario: Scenario) -> list[str]:
        """Those of `effect_names` whose rows follow that of the lowest abundance. Scripts rely on the first rows."""
        return []

    def is_seasonal(self, scenario: Scenario) -> bool:
        """Whether a run depends on the calendar itself, and not only on the series."""
        return False

    def can_recover(self, totals: Mapping[str, np.ndarray]) -> bool:
        return True

    def died_out(self, totals: Mapping[str, np.ndarray], scenario: Scenario) -> bool:
        return bool(self.abundance(totals)[-1] == 0)

    def area(self, scenario: Scenario) -> float:
        """Habitat in m²; 1 for a model without a site."""
        return scenario.map.cell_count * scenario.keys.cell_area if scenario.map else 1.0

    def founders(self, scenario: Scenario) -> int:
        """Individuals at the start, if it counts any."""
        return 0

    def curves(self, values: Mapping[str, Any]) -> Sequence[Curve]:
        """The figures of a run with these parameter values."""
        return [
            Curve(name, (name,), f"{name} ({each.unit})", f"{each.meaning}.") for name, each in self.columns.items()
        ]

    def profiles(self, values: Mapping[str, Any]) -> Sequence[Profile]:
        return ()

    def summary(self, scenario: Scenario, totals: Columns) -> list[tuple[str, Any]]:
        """The lines that `chiro run` prints."""
        found = self.endpoints_of(totals)
        return [(name, found[name]) for name in self.main_endpoints]

    def bytes_at_start(self, scenario: Scenario, threads: int) -> int:
        return 0

    # What a report says of it. `values` are the parameters of a result.

    def label(self, name: str, values: Mapping[str, Any]) -> str:
        """A column or an endpoint, as it stands in a sentence."""
        return name.replace("_", " ")

    def definition(self, endpoint: str) -> str:
        if endpoint.removeprefix("lowest_") in self.abundance_names:
            return "The lowest ratio of exposed to control on any day, both as means over the runs and over a week."
        meaning = self.endpoints[endpoint].meaning
        return f"{meaning[:1].upper()}{meaning[1:]}."

    def told_endpoints(self, values: Mapping[str, Any]) -> Sequence[str]:
        """Those of a conclusion."""
        return self.main_endpoints

    def introduction(self, values: Mapping[str, Any]) -> str:
        return " ".join((self.__doc__ or f"The model is {self.names[0]}.").split())

    def paragraphs(self, scenario: Scenario) -> Sequence[Paragraph]:
        """One for each process that is on."""
        return ()

    def drivers(self, scenario: Scenario) -> Mapping[str, np.ndarray]:
        """What it is given on each day, by label."""
        return {"Temperature (°C)": scenario.temperature} if len(scenario.temperature) else {}

    def evidence(self, values: Mapping[str, Any]) -> Sequence[Evidence]:
        return ()

    def departures(self, scenario: Scenario) -> Sequence[str]:
        """Where the scenario leaves what was tested."""
        return ()

    # One individual, if it has any
    life_columns: Mapping[str, Column] = {}
    beyond_life: Collection[str] = ()  # the keys that one individual does not feel

    def life_cautions(self, scenario: Scenario) -> list[str]:
        return self.cautions([scenario])

    def life(self, scenario: Scenario, f: float, celsius: float, p_Am_factor: float) -> dict[str, float | None]:
        raise InputError(f"the model {self.names[0]} has no individuals, and so no life history")

    def life_of_male(self, scenario: Scenario, f: float, celsius: float, p_Am_factor: float) -> dict[str, float | None]:
        raise InputError(f"the model {self.names[0]} has no males")

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker of a cluster makes its own."""
        return _instance, (type(self),)


_instances: dict[type, Model] = {}


def _instance(kind: type[Model]) -> Model:
    return _instances.setdefault(kind, kind())


def with_dates(scenario: Scenario, table: Columns) -> Columns:
    """Adds `date` where the run has a calendar. Day 0 is the evening before day 1."""
    if scenario.start is None:
        return table
    columns, place = list(table.items()), list(table).index(scenario.model.date_after) + 1
    return dict([*columns[:place], ("date", np.datetime64(scenario.start) + (table["day"] - 1)), *columns[place:]])
