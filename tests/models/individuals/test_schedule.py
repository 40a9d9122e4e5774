"""The schedule is data, and each process declares what it takes from the others."""

import ast
import re
import sys
from pathlib import Path

import pytest
from conftest import plain, totals

from chironomus_cli.models.individuals import schedule
from chironomus_cli.models.individuals.engine import steps
from chironomus_cli.models.individuals.engine.process import FIELDS, Process
from chironomus_cli.models.individuals.engine.steps import Phase, Step
from chironomus_cli.models.individuals.processes.mortality import crowding

MODULES = [
    module for name, module in sys.modules.items() if ".individuals.processes." in name and "PROCESS" in vars(module)
]
RECORDS = {  # by the name under which an action holds one
    **dict.fromkeys(("today", "ahead", "day"), "day"),
    **dict.fromkeys(("cell", "cells"), "cell"),
    **dict.fromkeys(("clutch", "clutches"), "clutch"),
    **{name: name for name in ("scratch", "parameters")},
}


def fields_of_others(module):
    """Those that the module's source touches."""
    source, used = Path(module.__file__).read_text(encoding="utf-8"), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            holder = node.value.value if isinstance(node.value, ast.Subscript) else node.value
            used.add(f"{RECORDS.get(getattr(holder, 'attr', None) or getattr(holder, 'id', None))}.{node.attr}")
        elif (
            isinstance(node, ast.Subscript) and getattr(node.value, "id", None) == "run"
        ):  # the days, as they are prepared
            used.add(f"day.{getattr(node.slice, 'value', None)}")
        elif isinstance(node, ast.ImportFrom) and node.level:
            for other in (other for other in MODULES if other.__name__.endswith(f".{node.module}")):
                text = Path(other.__file__).read_text(encoding="utf-8")
                states = dict(re.findall(r'(\w+) = \w+\.state\(\s*"(\w+)"', text))
                series = re.findall(r'(\w+) = \w+\.states\(\s*"(\w+)"', text)  # the first stands for all
                states |= {name: f"{state}_1" for name, state in series}
                used |= {f"state.{states[alias.name]}" for alias in node.names if alias.name in states}
    own = [value for value in vars(module).values() if isinstance(value, Process)]
    return {name for name in used if name in FIELDS and FIELDS[name].process not in own}


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__.rpartition(".")[2])
def test_a_process_declares_the_fields_of_others_that_it_uses(module):
    assert {*module.PROCESS.needs, *module.PROCESS.may_use} == fields_of_others(module)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("state.stress", "Crowding needs state.stress, but Stress is off"), ("cell.ice", "which no process declares")],
)
def test_a_missing_provider_fails_at_the_set_up(monkeypatch, name, cause):
    monkeypatch.setattr(crowding.PROCESS, "needs", [name])
    with pytest.raises(TypeError, match=cause):
        totals(days=1)


def test_a_forgotten_or_misplaced_action_is_named():
    with pytest.raises(TypeError, match="movement.wander is in no step"):
        steps.check([step for step in schedule.DAY if step.title != "Larvae move"])
    with pytest.raises(TypeError, match="crowding.crowd takes a BlockContext"):
        steps.check([*schedule.DAY, Step("Too early", Phase.EGGS, [crowding.crowd])])


def test_a_report_tells_the_processes_in_the_order_of_the_day():
    scenario = plain(aging=True, h_a=1e-4)
    titles = [paragraph.title for paragraph in scenario.model.report.paragraphs(scenario)]
    order = ["Founding", "Hatching", "Food", "Feeding", "Development", "Aging", "Crowding", "Movement", "Emergence"]
    assert [title for title in titles if title in order] == order


def test_a_death_in_a_step_that_would_not_count_it_is_refused():
    day = [step._replace(actions=[a for a in step.actions if a is not crowding.crowd]) for step in schedule.DAY]
    with pytest.raises(TypeError, match="crowding.crowd belongs in 'Individuals die'"):
        steps.check([*day, Step("Too late", Phase.CENSUS, [crowding.crowd])])
