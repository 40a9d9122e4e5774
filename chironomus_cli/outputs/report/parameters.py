"""The parameters that a result rests on."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from ...config.declare import REQUIRED, Parameter, ParameterValues, as_text
from ...models.protocol import Model
from ...wording import typeset
from .parts import Table

MANNER = ("series", "output", "exposure", "matching", "run", "tillage")  # at its default, a key of these does nothing
TITLES = {"spec.xml": "Species", "settings.txt": "Run", "site_information.txt": "Site", "Biomass.txt": "Population"}
IN_THE_TITLE = ("species", "name", "substance", "unit")
HELP = re.compile(
    r"; (give this|\S+ needs it|needs |an attribute|the `name`|0 gives)|\. (Unset|By level|With it)|, as `"
)


def unit_of(parameter: Parameter, values: ParameterValues) -> str:
    own = values.get("unit") or "concentration"
    return typeset(parameter.unit.replace("/unit", f"/({own})").replace("unit", own))


def meaning_of(parameter: Parameter) -> str:
    """Without the help on how to give it."""
    return HELP.split(parameter.meaning)[0].replace("`", "")


def defaults(model: Model, values: ParameterValues) -> dict[str, Any]:
    """With the required values, as other defaults may follow from them."""
    given = {
        name: values.get(name) if parameter.default is REQUIRED else parameter.default
        for name, parameter in model.parameters.items()
    }
    return vars(model.inputs.keys_type(**given))


def tables(
    model: Model,
    values: ParameterValues,
    idle: Collection[str],
    instead: Mapping[str, tuple[str, str]],
    asked: Collection[str],
) -> Iterator[Table]:
    """`instead` has the value and the remark of those that the study fitted or varied, and `asked` those of `--set`."""
    usual, by_file = defaults(model, values), dict[str, list[list[str]]]()
    for name, parameter in model.parameters.items():
        value, default = as_text(values.get(name)), as_text(usual[name])
        is_inert = (
            value == default and parameter.default is not REQUIRED and (parameter.section in MANNER or not usual[name])
        )
        if name not in instead and (
            name in idle or name in IN_THE_TITLE or not value or name not in values or is_inert
        ):
            continue
        remark = f"default {default}" if default and default != value else "set in the command" if name in asked else ""
        value, remark = instead.get(name, (value, remark))
        by_file.setdefault(parameter.file, []).append(
            [name, value, unit_of(parameter, values), meaning_of(parameter), remark]
        )
    for file, rows in by_file.items():
        title, marked = f"{TITLES.get(file, 'Substance')} ({file})", [n for n, row in enumerate(rows) if row[-1]]
        width = 5 if marked else 4
        yield Table(
            title,
            ("Name", "Value", "Unit", "Meaning", "Remark")[:width],
            [row[:width] for row in rows],
            "",
            marked,
            False,
        )
