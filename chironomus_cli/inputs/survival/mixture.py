"""A survival test of a mixture: a table in long form, with a column of concentrations for each substance."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...config.toxicant import Toxicant
from ...errors import InputError
from ..decoding.hints import Hints
from ..decoding.names import folded
from ..decoding.table import Table
from ..decoding.text import Document
from ..sheets import doses, headings
from ..sheets.toxicity_test import Keys
from . import long
from .groups import Survival


def _column(table: Table, name: str, toxicant: Toxicant) -> int:
    if toxicant.exposure_column:
        return table.pick(toxicant.exposure_column, f"{name}.exposure_column")
    found = [
        n
        for n, heading in enumerate(table.heading)
        if re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", folded(heading))
    ]
    if len(found) != 1:
        cause = f"found {len(found)} columns that name {name}; expected one with its concentrations"
        raise InputError(f"{cause}, or --set {name}.exposure_column=COLUMN", table.at())
    return found[0]


def read(
    document: Document, keys: dict[str, Any], names: Sequence[str], toxicants: Sequence[Toxicant], notices: list[str]
) -> list[Survival]:
    """The test as each substance has it, in that one's unit. All have the same groups in the same order."""
    table = headings.read(document, Hints.of(keys, "observed"), long.FORM)
    columns = [_column(table, name, toxicant) for name, toxicant in zip(names, toxicants, strict=True)]
    if len(set(columns)) < len(columns):
        raise InputError("two substances would take the same column; expected one for each", table.at())
    if not any(long.FORM.role_of(heading) == "treatment" for heading in table.heading):
        table = table.with_column("treatment", map(" + ".join, zip(*(table.cells[n] for n in columns), strict=True)))
    tests = []
    for column, toxicant in zip(columns, toxicants, strict=True):
        passed_over = (f"note:{other + 1}" for other in columns if other != column)
        own = replace(table, hints=table.hints._replace(columns=(*table.hints.columns, *passed_over, "controls:=all")))
        test = long.read(own, toxicant.unit, Keys.of(keys)._replace(exposure_column=str(column + 1)))
        if (factor := doses.factor(test.unit, toxicant.unit or "") if test.unit else 1.0) is None:
            raise InputError(
                f"is in {test.unit}, and a toxicant in {toxicant.unit or 'no unit'}; expected units that convert",
                table.at(),
            )
        if not test.unit:
            notices.append(
                f"{table.at()}: {table.label(column)} states no unit; taken to be in "
                f"{toxicant.unit or 'that of its parameters'}"
            )
        groups = [
            each._replace(concentrations=doses.converted(each.concentrations, factor))
            for each in test.groups
            if len(each.alive) > 1
        ]
        tests.append(test._replace(groups=groups, unit=toxicant.unit))
    if not tests[0].groups or any(
        [each.name for each in test.groups] != [each.name for each in tests[0].groups] for test in tests
    ):
        raise InputError(
            "its groups cannot be told apart; expected a column treatment, and counts after time 0", table.at()
        )
    notices += dict.fromkeys(text for test in tests for each in test.tables for text in each.notices)
    return tests
