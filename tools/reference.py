"""Rebuilds the tables and the printed code in docs/ from their sources. A test checks that they are current."""

import ast
from collections.abc import Iterable, Mapping
from typing import Any

from common import ROOT, fill, markdown

from chironomus_cli import models
from chironomus_cli.config import limits
from chironomus_cli.config.declare import REQUIRED, Parameter, as_text, declared
from chironomus_cli.models.individuals import schedule
from chironomus_cli.models.individuals.engine.process import ACTIONS, FIELDS

PAGES = {"ecosystem": "ecosystem.md", "worm": "earthworms.md"}  # of the models beside the midge


def _keys(parameters: Iterable[Parameter]) -> str:
    def row(each: Parameter) -> list[str]:
        default = "required" if each.default is REQUIRED else as_text(each.default)
        return [f"`{each.name}`", each.unit, default, each.within or each.allowed, each.meaning]

    return markdown(["Key", "Unit", "Default", "Allowed", "Meaning"], map(row, parameters))


def _columns(kind: str, columns: Mapping[str, Any]) -> str:
    return markdown([kind, "Unit", "Meaning"], ([f"`{name}`", *each[:2]] for name, each in columns.items()))


EQUATIONS = {  # by the function of reference/midge.py
    "ingestion": r"\dot p_X = \{\dot p_{Xm}\} \, s_M L^2 \frac{X}{K_s + X}",
    "assimilation": r"\dot p_A = \kappa_X \dot p_X",
    "functional_response": r"f = \frac{\dot p_A}{\{\dot p_{Am}\} \, s_M L^2}",
    "reserve_change": r"\frac{dU_E}{dt} = s_M L^2 f - S_C",
    "mobilisation": r"S_C = s_M L^2 \frac{g e}{g + e} \left(1 + \frac{\dot k_M L}{\dot v s_M}\right)",
    "reserve_density": r"e = \frac{\dot v U_E}{L^3}",
    "scaled_length": r"l = \frac{L \dot k_M g}{\dot v s_M}",
    "mobilisation_in_starvation": r"S_C = \frac{\kappa \dot k_M g L^3}{\dot v}",
    "growth": r"\frac{dL}{dt} = \frac{1}{3 L^2} \left(\frac{\dot v}{g} S_C - \dot k_M L^3\right)",
    "maturation": r"\frac{dU_H}{dt} = (1 - \kappa) S_C - \dot k_J U_H",
    "buffer_change": r"\frac{dU_R}{dt} = (1 - \kappa) S_C - \dot k_J U_H^p",
    "eggs": r"R = \frac{\kappa_R U_R}{U_E^0}",
    "aging_acceleration_change": r"\frac{dq}{dt} = \left(q \frac{L^3}{L_m^3} s_G + h_a\right) e "
    r"\left(\frac{\dot v s_M}{L} - r\right) - r q, \quad r = \frac{3}{L} \frac{dL}{dt}",
    "aging_hazard_change": r"\frac{dh}{dt} = q - r h",
    "survival": r"S = \exp\left(-\int h \, dt\right)",
    "temperature_correction": r"TC = s_H \exp\left(\frac{T_A}{T_{ref}} - \frac{T_A}{T}\right)",
    "crowding": r"P = \min\left(1, \frac{a \, N^b}{100}\right)",
    "damage_change": r"\frac{dD}{dt} = k_d (C - D)",
    "toxic_hazard": r"h = b_w \max(0, D - m_w)",
    "tolerant_share": r"S = \frac{1}{1 + (\max D / m_w)^\beta}",
    "under_stress": r"s = \frac{\max(0, D - c_0)}{c_T}",
}


def _reference_model() -> str:
    """Each equation, above the function that computes it."""
    source = (ROOT / "reference/midge.py").read_text(encoding="utf-8")
    functions = {node.name: node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)}
    parts = []
    for name, equation in EQUATIONS.items():
        code, title = ast.get_source_segment(source, functions[name]), ast.get_docstring(functions[name]) or ""
        title = title.partition(":")[0] if ":" in title else "Stress"
        parts.append(f"### {title}\n\n$${equation}$$\n\n```python\n{code}\n```\n")
    return "\n".join(parts)


def _schedule() -> str:
    def files(step: Any) -> str:
        return ", ".join(dict.fromkeys(ACTIONS[action].name.partition(".")[0] for action in step.actions))

    return markdown(["Step", "Processes"], ([step.title, files(step)] for step in schedule.DAY))


def _fields() -> str:
    rows = ([f"`{name}`", field.unit, field.meaning, field.process.name] for name, field in sorted(FIELDS.items()))
    return markdown(["Field", "Unit", "Meaning", "Declared by"], rows)


def sections() -> dict[tuple[str, str], str]:
    """The content for each page and marker."""
    midge, plankton, found = models.named(models.DEFAULT), models.named("ecosystem"), {}
    for_plankton = {each.name for part in plankton.declarations for each in declared(part)}
    listed = [each for name, each in midge.parameters.items() if name not in for_plankton]
    for file in dict.fromkeys(each.file for each in listed):
        found["keys.md", file] = _keys(each for each in listed if each.file == file)
    own = {name: each for name, each in midge.columns.items() if name == "temperature" or name not in plankton.columns}
    found["outputs.md", "columns"] = _columns("Column", own)
    found["outputs.md", "endpoints"] = _columns("Endpoint", midge.endpoints.declared)
    for name, page in PAGES.items():
        model = models.named(name)
        found[page, "keys"] = _keys(each for part in model.declarations for each in declared(part))
        found[page, "columns"] = _columns("Column", model.columns)
    found["model.md", "reference model"], found["day.md", "schedule"] = _reference_model(), _schedule()
    found["fields.md", "fields"] = _fields()
    sizes = ([name, f"{size:,}"] for name, size in limits.TABLE.items())
    found["inputs.md", "limits"] = markdown(["Limit", "At most"], sizes)
    return found


if __name__ == "__main__":
    for (page, marker), content in sections().items():
        fill(page, marker, content)
