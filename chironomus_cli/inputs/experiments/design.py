"""The treatments and observations of a study, and an account of all that was read for it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...config.scenario import Scenario
from ...errors import Problems
from ..decoding.hints import Hints
from ..decoding.table import Table
from ..decoding.text import Document
from ..emergence import observed as from_sheet
from ..emergence import sheet
from ..scenario import cautions, values
from ..scenario.folder import Inputs
from ..scenario.unused import Reasons
from ..scenario.values import Entries
from . import observations, treatments
from .observations import Observations
from .treatments import Treatment


def read_experiment(
    inputs: Inputs, design_file: Path | None, observed_file: Path | None, fitted: Entries | None = None
) -> tuple[list[Treatment], list[Scenario], Observations | None]:
    """The treatments, their scenarios, and the observations. `fitted` has values that the files need not give."""
    problems = Problems()
    keys, design, scenarios = values.plain(inputs.merged()), [treatments.ONLY], []

    def note(role: str, table: Table, line: str) -> None:
        inputs.series.tables[role], inputs.understood[role] = table, [line.removeprefix(f"{table.document.name}: ")]
        inputs.readings.append(line)
        inputs.notices += table.notices + table.document.notices

    for role, path in (("treatments", design_file), ("observed", observed_file)):
        if path:
            inputs.documents[role] = Document.read(path)
    if design_file:
        design, table, line = treatments.read(
            inputs.documents["treatments"], Hints.of(keys, "treatments"), inputs.parameters
        )
        note("treatments", table, line)
    raw, hints = None, Hints.of(keys, "observed")
    if (
        observed_file
        and "emerged_pct" in inputs.model.derived
        and sheet.recognises(inputs.documents["observed"], hints)
    ):
        raw = sheet.read(inputs.documents["observed"], hints)
        design = design if design_file else from_sheet.design_of(raw, keys.get("unit"))
    for treatment in design:
        with problems.collect():
            scenarios.append(inputs.scenario((fitted or {}) | treatment.changes))
    problems.raise_any()
    if not observed_file:
        return design, scenarios, None
    if raw:
        points = from_sheet.observations(raw, design, keys)
        note("observed", raw.table, raw.line)
        return design, scenarios, points
    names = [
        name
        for name in inputs.model.column_names(scenarios[0])
        if all(name in inputs.model.column_names(each) for each in scenarios)
    ]
    variables = {name: inputs.model.columns[name].unit for name in names} | {
        name: each.unit for name, each in inputs.model.derived.items()
    }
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
