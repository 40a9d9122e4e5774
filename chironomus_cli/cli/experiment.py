"""The treatments and observations of a command."""

from collections.abc import Sequence
from typing import Any

from ..config import cautions
from ..config.scenario import Scenario
from ..engine.observation import COLUMNS, column_names
from ..errors import Problems
from ..inputs.decoding.hints import Hints
from ..inputs.decoding.table import Table
from ..inputs.decoding.text import Document
from ..inputs.experiments import observations, treatments
from ..inputs.experiments.observations import Observations
from ..inputs.experiments.treatments import Treatment
from ..inputs.scenario import values
from ..inputs.scenario.folder import Inputs
from ..inputs.scenario.unused import Reasons
from ..inputs.scenario.values import Entries
from ..studies.endpoints import DERIVED_UNITS


def read_experiment(
    inputs: Inputs, options: dict[str, Any], fitted: Entries | None = None
) -> tuple[list[Treatment], list[Scenario], Observations | None]:
    """The treatments, their scenarios, and the observations. `fitted` has values that the files need not give."""
    problems = Problems()
    keys, design, scenarios = values.plain(inputs.merged()), [treatments.ONLY], []

    def note(role: str, table: Table, line: str) -> None:
        inputs.series.tables[role], inputs.understood[role] = table, [line.removeprefix(f"{table.document.name}: ")]
        inputs.readings.append(line)
        inputs.notices += table.notices + table.document.notices

    for role in ("treatments", "observed"):
        if options[role]:
            inputs.documents[role] = Document.read(options[role])
    if options["treatments"]:
        design, table, line = treatments.read(inputs.documents["treatments"], Hints.of(keys, "treatments"))
        note("treatments", table, line)
    for treatment in design:
        with problems.collect():
            scenarios.append(inputs.scenario((fitted or {}) | treatment.changes))
    problems.raise_any()
    if not options["observed"]:
        return design, scenarios, None
    names = [name for name in column_names(scenarios[0]) if all(name in column_names(each) for each in scenarios)]
    variables = {name: COLUMNS[name].unit for name in names} | DERIVED_UNITS
    if scenarios[0].toxicant and "concentration" in variables:
        variables["concentration"] = scenarios[0].toxicant.unit or ""
    observed, table, line = observations.read(inputs.documents["observed"], keys, design, variables)
    note("observed", table, line)
    return design, scenarios, observed


def account(
    inputs: Inputs,
    scenarios: Sequence[Scenario],
    changes: Sequence[Entries] = (),
    unused_keys: Reasons | None = None,
    whole_profile: bool = False,
) -> tuple[list[str], list[str]]:
    """What was read, and the notices. Refuses a key of `--set` that has no effect."""
    readings = [*(line for each in scenarios for line in each.readings), *inputs.readings]
    notices = [*inputs.notices, *(notice for each in scenarios for notice in each.notices)]
    notices += inputs.unused_keys(scenarios, changes, unused_keys) + cautions.of(scenarios, whole_profile)
    return list(dict.fromkeys(readings)), list(dict.fromkeys(notices))


def describe(treatment: Treatment, scenario: Scenario) -> dict[str, Any]:
    """A treatment as run.json lists it."""
    return {
        "name": treatment.name,
        "weight": treatment.weight,
        "parameters": {name: entry.value for name, entry in treatment.changes.items()},
        "founders": scenario.founders,
        "habitat_m2": scenario.area,
    }
