"""The treatments and observations of a command."""

from typing import Any

from ..config.scenario import Scenario
from ..engine.observation import column_names
from ..errors import Problems
from ..inputs import observations, treatments
from ..inputs.folder import Inputs
from ..inputs.observations import Observations
from ..inputs.table import Hints
from ..inputs.text import Document
from ..inputs.treatments import Treatment
from ..inputs.values import Entries
from ..studies.endpoints import DERIVED


def read_experiment(
    inputs: Inputs, options: dict[str, Any], fitted: Entries | None = None
) -> tuple[list[Treatment], list[Scenario], Observations | None]:
    """The treatments, their scenarios, and the observations. `fitted` has values that the files need not give."""
    problems = Problems()
    hints, design, scenarios = Hints.of(inputs.merged()), [treatments.ONLY], []
    for role in ("treatments", "observed"):
        if options[role]:
            inputs.documents[role] = Document.read(options[role])
    if options["treatments"]:
        design = treatments.read(inputs.documents["treatments"], hints, inputs.notices)
    for treatment in design:
        with problems.collect():
            scenarios.append(inputs.scenario((fitted or {}) | treatment.changes))
    problems.raise_any()
    if not options["observed"]:
        return design, scenarios, None
    variables = [name for name in column_names(scenarios[0]) if all(name in column_names(each) for each in scenarios)]
    return (
        design,
        scenarios,
        observations.read(inputs.documents["observed"], hints, design, [*variables, *DERIVED], inputs.notices),
    )


def describe(treatment: Treatment, scenario: Scenario) -> dict[str, Any]:
    """A treatment as run.json lists it."""
    return {
        "name": treatment.name,
        "weight": treatment.weight,
        "parameters": {name: entry.value for name, entry in treatment.changes.items()},
        "founders": scenario.founders,
        "habitat_m2": scenario.area,
    }
