"""The files that a chronic fit writes, but for fit.json."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from ....config.scenario import Scenario
from ....config.toxicant import Toxicant
from ....inputs.chronic.series import Test
from ....inputs.scenario import writer
from ....inputs.scenario.folder import Inputs
from ....inputs.scenario.toxicant import PARAMETERS
from ....numerics.arithmetic import exp
from ....outputs import tables
from . import criteria
from .controls import Controls
from .modes import FittedMode

TABLES = ("observed", "exposure", "curves", "profiles")
HARMLESS = {"m_w": 1e15, "b_w": 0.0, "c_0": 1e15}


class Case(NamedTuple):
    role: str  # calibration or validation
    test: Test
    controls: Controls


def of_mode(folder: str, fitted: FittedMode, toxicant: Toxicant) -> dict[str, Any]:
    """`toxicant` has the best values of the fit."""
    stated = {name: value for name, value in asdict(toxicant).items() if value != PARAMETERS[name].default}
    text = "# Fitted by chiro fit. sample.csv holds the uncertainty.\n" + writer.key_values(
        PARAMETERS, Toxicant.FILE, stated
    )
    sample = dict(zip([*fitted.bounds, "minus_log_likelihood"], fitted.sample.T, strict=True))
    if fitted.may_be_harmless:  # the bounds of the search must not close an interval that the data leave open
        harmless = HARMLESS | {"minus_log_likelihood": max(fitted.harmless, fitted.sample[0, -1])}
        sample = {name: np.insert(column, 1, harmless.get(name, column[0])) for name, column in sample.items()}
    return {f"{folder}/toxicant.txt": text.encode(), f"{folder}/sample.csv": sample}


def species(inputs: Inputs, scenario: Scenario, controls: Controls) -> bytes:
    """spec.xml, with what the controls have set."""
    fitted = {name: controls.values[name] for name in controls.fitted if name in inputs.parameters}
    keys = vars(scenario.keys)
    stated = {name: keys[name] for name in [*inputs.merged(), "p_Am"] if keys[name] is not None}
    marks = dict.fromkeys(fitted, "Fitted to the controls. ")
    return writer.spec_xml(inputs.parameters, stated | fitted, "Written by chiro fit.", marks).encode()


def tables_of(fits: Mapping[str, FittedMode], cases: Sequence[Case]) -> dict[str, Any]:
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in TABLES}
    for role, test, controls in cases:
        label, series = {"role": role, "file": test.name}, criteria.pooled(test)
        for each in series:
            rows["observed"] += [
                label
                | {"kind": each.kind.value, "treatment": each.treatment, "day": day if each.kind.has_days else None}
                | {"observed": value / animals if each.kind.is_counted else value, "animals": animals}
                for day, value, animals in zip(each.days, each.values, each.animals, strict=True)
            ]
        for each in {each.treatment: each for each in series}.values():
            end = max(other.days[-1] for other in series) or max(each.times[-1], 1.0)
            days, levels = each.exposure_until(end)
            rows["exposure"] += [
                label | {"treatment": each.treatment, "day": day, "concentration": C}
                for day, C in zip(days, levels, strict=True)
            ]
        rows["curves"] += [
            label | {"mode": name} | row
            for name, fitted in fits.items()
            for row in criteria.curves(fitted, controls, test)
        ]
    for name, fitted in fits.items():
        best = fitted.region.best.tolist()
        for n, profile in fitted.region.profiles.items():
            rows["profiles"] += [
                {
                    "mode": name,
                    "parameter": list(fitted.bounds)[n],
                    "value": exp(row[n]),
                    "rise": round(row[-1] - best[-1], 4),
                }
                for row in sorted([*profile.tolist(), best], key=lambda row: row[n])
            ]
    return {f"{name}.csv": tables.from_rows(own) for name, own in rows.items()}
