"""What a chronic fit is given: the species, the modes of action, and the keys of `--set`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....config.scenario import Scenario
from ....config.toxicant import BUDGET_MODES, MODES, Toxicant
from ....errors import InputError, Place, quoted
from ....inputs.chronic.series import Test
from ....inputs.decoding.hints import Hints
from ....inputs.decoding.names import folded
from ....inputs.delphi.folder import Flags
from ....inputs.scenario import unused, values
from ....inputs.scenario.folder import Inputs
from ....inputs.scenario.toxicant import PARAMETERS
from ....inputs.series import media
from ....inputs.sheets.toxicity_test import Keys

OF_TABLES = {*Hints._fields, *Keys._fields}
OF_STRUCTURE = ("substance", "medium", "damage_feedbacks", "threshold_scales_with_length")
MAY_BE_FIXED = ("k_d", "T_A_kd", "m_w", "b_w", "F_s", "c_0", "c_T")
STEADY = 3.0  # °C; a folder whose temperature varies by more is not that of a laboratory


class Given(NamedTuple):
    inputs: Inputs
    scenario: Scenario
    changes: values.Entries  # of the toxicant and of the tables; those of the species are in `inputs`

    @property
    def keys(self) -> dict[str, Any]:
        return values.plain(self.changes)

    def toxicant(self, lethal: str, modes: Sequence[str], unit: str) -> Toxicant:
        """Its numbers only hold the place of those that are fitted."""
        numbers: dict[str, Any] = {"k_d": 1.0, "T_A_kd": self.keys.get("T_A_kd", 0.0)}
        numbers |= {"none": {}, "SD": {"m_w": 1.0, "b_w": 1.0}, "IT": {"m_w": 1.0, "F_s": 2.0}}[lethal]
        numbers |= {"c_0": 1.0, "c_T": 1.0} if modes else {}
        structure = {name: self.keys[name] for name in OF_STRUCTURE if name in self.keys}
        return Toxicant(unit=unit, lethal=lethal, mode_of_action=tuple(modes), **numbers, **structure)


def given(folder: Path, written: list[values.Written]) -> Given:
    ours = {*OF_TABLES, *(name for name, each in PARAMETERS.items() if each.file == Toxicant.FILE)}
    is_ours = [(parameter := values.known(each.name, PARAMETERS)) and parameter.name in ours for each in written]
    changes = values.direct([each for each, own in zip(written, is_ours, strict=True) if own], PARAMETERS)
    idle = unused.because("fit has no use for it", changes.keys() - {*OF_TABLES, *OF_STRUCTURE, *MAY_BE_FIXED})
    idle |= {
        name: f"fit takes --{name.replace('_', '-')}"
        for name in ("lethal", "mode_of_action", "unit")
        if name in changes
    }
    unused.report(changes, idle, {}, PARAMETERS)
    of_species = [each for each, own in zip(written, is_ours, strict=True) if not own]
    inputs = Inputs(folder, {}, of_species, flags=Flags(without_toxicant=True))
    scenario = inputs.scenario()
    life = scenario.model.life
    unfelt = {*life.unfelt_keys} - {*life.felt_by_cohorts}
    idle = unused.because("", inputs.entries) | unused.because(
        "a cohort does not feel it", unfelt & inputs.changes.keys()
    )
    inputs.unused_keys([scenario], (), {name: why for name, why in idle.items() if why or name not in inputs.changes})
    return Given(inputs, scenario, changes)


def medium_of(tests: Sequence[Test], unit: str, stated: str | None, emerges: bool) -> str | None:
    """As `--set` or the measured concentrations state it, or else as the unit suggests."""
    found = {test.medium for test in tests if test.medium} | ({stated} if stated else set())
    if len(found) > 1:
        raise InputError(
            f"the concentrations are of the {' and the '.join(map(media.in_words, sorted(found)))}; expected "
            "one medium",
            Place("DATA"),
        )
    return min(found, default=media.of_unit(unit) or ("sediment" if emerges else None))


def require_steady(scenario: Scenario) -> None:
    """For tests that state no temperature of their own."""
    if np.ptp(celsius := scenario.temperature) > STEADY:
        cause = f"its temperature goes from {celsius.min():.3g} to {celsius.max():.3g} °C, as no laboratory's does"
        raise InputError(
            f"{cause}; give that of the test with --set temperature=20, or in a column", Place("--species")
        )


def modes_of(asked: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """By the names of their folders."""
    found = {}
    for text in (text for item in asked for text in item.split(",")) if asked else MODES:
        parts = [folded(part) for part in text.split("+")]
        if not set(parts) <= set(MODES):
            cause = f"found {quoted(text)}; expected any of {', '.join(MODES)}, or some of them joined by +"
            raise InputError(cause, Place("--mode-of-action"))
        modes = tuple(mode for mode in MODES if mode in parts)
        found["+".join(modes)] = modes
    return found


def as_fitted(modes: Sequence[str]) -> tuple[str, ...]:
    """With enough food, eating less is the same as gaining less from it."""
    feeding, assimilation = BUDGET_MODES[:2]
    return tuple(modes) if feeding in modes else tuple(feeding if mode == assimilation else mode for mode in modes)
