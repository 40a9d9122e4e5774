"""From the engine's counters to the columns of the tables (table 4.7.1 of the model description)."""

import numpy as np

from ...config.scenario import Scenario
from ..protocol import Columns
from . import processes  # noqa: F401 - they declare
from .process import OUTPUTS, Counts

# Scripts rely on this order. A column that is not named here comes last.
ORDER = """
temperature food population eggs new_eggs eggs_per_female juveniles adults pupae emerged emerged_females emerged_males
deaths_density deaths_starvation deaths_aging concentration deaths_toxicant biomass deaths_background deaths_drought
deaths_max_age deaths_eggs deaths_egg_density deaths_pupae deaths_hunger
""".split()
COLUMNS = {name: OUTPUTS[name] for name in (*ORDER, *OUTPUTS)}


def column_names(scenario: Scenario) -> list[str]:
    return [name for name, column in COLUMNS.items() if column.present(scenario)]


def columns(counts: Counts) -> Columns:
    found = ((name, COLUMNS[name]) for name in column_names(counts.scenario))
    return {
        name: each.value(counts) if each.value else np.sum(counts.of[:, each.counters], axis=1) / counts.area
        for name, each in found
    }
