"""The parameters that a result rests on."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from ...config.declare import REQUIRED, Parameter, ParameterValues, as_text
from ...config.toxicant import Toxicant
from ...inputs.series import media
from ...models.protocol import Model
from ...wording import typeset
from .parts import Table

MANNER = ("series", "output", "exposure", "matching", "run", "tillage")  # at its default, a key of these does nothing
TITLES = {"spec.xml": "Species", "settings.txt": "Run", "site_information.txt": "Site", "Biomass.txt": "Population"}
RULES = {"addition": "addition of their damages", "independent": "independent action"}
IN_THE_TITLE = ("species", "name", "substance", "unit")
HELP = re.compile(
    r"; (give this|\S+ needs it|needs |an attribute|the `name`|0 gives)|\. (Unset|By level|With it)|, as `"
)


def unit_of(parameter: Parameter, values: ParameterValues) -> str:
    own = values.get("unit") or "concentration"
    return typeset(parameter.unit.replace("/unit", f"/({own})").replace("unit", own))


def medium_of(values: ParameterValues) -> str:
    """To follow the word exposure in a sentence."""
    is_soil = "tox_survival" in values
    return " in the soil" if is_soil else f" in the {media.in_words(values.get('medium'))}"


def of_substance(values: ParameterValues, name: str) -> dict[str, Any]:
    """The keys of one substance in a mixture."""
    return {key.removeprefix(f"{name}."): value for key, value in values.items() if key.startswith(f"{name}.")}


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
    if names := list(dict.fromkeys(key.partition(".")[0] for key in values if "." in key)):
        shared = {
            key: value
            for key, value in values.items()
            if "." not in key and model.parameters[key].file != Toxicant.FILE
        }
        yield from tables(model, shared, idle, instead, asked)
        for name in names:
            own = tables(model, of_substance(values, name), (), of_substance(instead, name), ())
            yield from (each._replace(title=f"Substance {name}") for each in own)
        return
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
