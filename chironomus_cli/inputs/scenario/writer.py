"""Writes parameters as the commented files that the readers read."""

import re
from collections.abc import Collection, Mapping
from itertools import groupby
from xml.sax.saxutils import escape, quoteattr

from ...config.declare import Catalogue, Parameter, ParameterValues, as_text
from ...config.site import Map


def _remark(parameter: Parameter, with_unit: bool) -> str:
    unit = f" [{parameter.unit}]" if parameter.unit and with_unit else ""
    return (
        parameter.meaning.replace("`", "") + unit + (f": {', '.join(parameter.choices)}" if parameter.choices else "")
    )


def key_values(
    parameters: Catalogue, file: str, values: ParameterValues, marks: Mapping[str, str] | None = None
) -> str:
    """The lines of those values that belong in this file. `marks` puts words before a comment."""
    lines = []
    for name, parameter in parameters.items():
        if parameter.file == file and name in values:
            text = as_text(values[name])
            text = '"' + text.replace('"', '""') + '"' if re.search("""[#"]|[;,']$""", text) else text
            lines.append(f"{f'{name} = {text}':<31} # {(marks or {}).get(name, '')}{_remark(parameter, True)}\n")
    return "".join(lines)


def further_keys(parameters: Catalogue, file: str, used: Collection[str]) -> str:
    """The file's other keys with their defaults, as comments."""
    rest = {
        name: parameter.default for name, parameter in parameters.items() if parameter.file == file and name not in used
    }
    lines = key_values(parameters, file, rest).splitlines(keepends=True)
    return "\n# Further keys, with their defaults:\n" + "".join("# " + line for line in lines) if lines else ""


def _comment(text: str) -> str:
    return "<!-- " + re.sub("-(?=-)", "- ", " ".join(text.split())) + " -->"


def spec_xml(
    parameters: Catalogue, values: ParameterValues, notes: str = "", marks: Mapping[str, str] | None = None
) -> str:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', *map(_comment, notes.splitlines())]
    lines.append(f"<species name={quoteattr(values.get('species', ''))} model={quoteattr(values['model'])}>")
    given = [each for name, each in parameters.items() if each.file == "spec.xml" and name in values]
    for section, members in groupby((each for each in given if each.section != "root"), lambda each: each.section):
        lines.append(f"  <{section}>")
        for parameter in members:
            unit = f' unit="{parameter.unit}"' if parameter.unit else ""
            element = f"<{parameter.name}{unit}>{escape(as_text(values[parameter.name]))}</{parameter.name}>"
            lines.append(
                f"    {element:<44} {_comment((marks or {}).get(parameter.name, '') + _remark(parameter, False))}"
            )
        lines.append(f"  </{section}>")
    return "\n".join([*lines, "</species>\n"])


def site_tables(site_map: Map) -> str:
    habitats = [f"{h.code}\t{h.substrate}\t{as_text(h.depth_m)}\t{h.flow}" for h in site_map.habitats]
    grid = [" ".join(map(str, row)) for row in site_map.grid.tolist()]
    heads = ("", "[habitats]", "# code\tsubstrate\tdepth_m\tflow"), ("", "[grid]", "# one code a cell; 0 is no habitat")
    return "\n".join([*heads[0], *habitats, *heads[1], *grid, ""])


def parameter_files(
    parameters: Catalogue,
    values: ParameterValues,
    site_map: Map | None,
    notes: str = "",
    marks: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """The text of each file that holds parameters, by name."""
    texts = {
        file: key_values(parameters, file, values, marks)
        for file in dict.fromkeys(parameter.file for parameter in parameters.values())
    }
    if "spec.xml" in texts:
        texts["spec.xml"] = spec_xml(parameters, values, notes, marks)
    if site_map:
        texts["site_information.txt"] += site_tables(site_map)
    return {file: text for file, text in texts.items() if text}
