"""Files as people save them give the result of their clean form."""

import re

import numpy as np
import pytest
from conftest import PLAIN, plain
from test_temperature import workbook

from chironomus_cli import InputError, load
from chironomus_cli.config import limits
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.experiments import observations, treatments
from chironomus_cli.models.individuals.keys import PARAMETERS

FILES = {
    "spec": "spec.xml",
    "settings": "settings.txt",
    "site": "site_information.txt",
    "biomass": "Biomass.txt",
    "temp": "temp.txt",
}
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("windows-1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "upper case": str.upper,
    "lower case": str.lower,
    "decimal commas": lambda text: re.sub(r'(?<!version="1)(?<=\d)\.(?=\d)', ",", text),
}
TYPED = {
    "colons": lambda text: text.replace(" = ", ": "),
    "tabs": lambda text: text.replace(" = ", "\t"),
    "spaces": lambda text: text.replace(" = ", "   "),
    "semicolons": lambda text: re.sub(r" = |\t|(?<=\S) +(?=#)", ";", text).replace("\n", ";;\n"),
    "commas": lambda text: re.sub(r" = |\t", ",", text),
    "section": lambda text: "[General]\n" + text,
    "title": lambda text: "Beaker test of May, Müller\n\n" + text,
}


def essence(scenario):
    values = {name: value for name, value in scenario.values().items() if name not in ("name", "species")}
    return values, list(scenario.temperature), scenario.map.habitats, scenario.map.grid.tolist()


@pytest.mark.parametrize(
    ("role", "form"), [(role, form) for role in FILES for form in (SAVED if role == "spec" else SAVED | TYPED)]
)
def test_each_of_the_five_files_in_each_form(role, form, write):
    text = (PLAIN / FILES[role]).read_text() + ("<!-- 20 °C -->" if role == "spec" else "# 20 °C")
    assert essence(load(PLAIN, {role: write("changed", (SAVED | TYPED)[form](text))})) == essence(plain())


def test_file_names_match_in_any_case(folder):
    for path in list(folder.iterdir()):
        path.rename(folder / path.name.upper())
    assert essence(load(folder)) == essence(plain())


@pytest.mark.parametrize(
    "content",
    ["day,food\n1,5.5\n3,1200", "Tag;Futter (J/m²)\n3;1200\n1;5,5", workbook([[1, 5.5], [3, 1200]])],
    ids=range(3),
)
def test_food_files(content, write):
    assert list(plain(food_file=write("food", content), days=4).food) == [5.5, 0, 1200, 0]


@pytest.mark.parametrize(
    ("content", "words"),
    [("1,5\n2,-1\n3,1", "line 2"), ("day,food\n1,5\n1,6", "same time"), ("day,food (mg)\n1,5", "J/m2")],
)
def test_bad_food_files(content, words, write):
    with pytest.raises(InputError, match=words):
        plain(food_file=write("food", content))


@pytest.mark.parametrize("form", [*SAVED, "semicolons", "title"])
def test_treatments_and_observations_in_each_form(form):
    def read(change):
        texts = (
            "treatment\tweight\tK_s (J/m2)\nMüller\t2\t10.5\n*plain\t\t\n",
            "day\ttreatment\temerged_pct\n20\tMüller\t1.5\n21\t*plain\t7\n",
        )
        files = [Document("f", each if isinstance(each, bytes) else each.encode()) for each in map(change, texts)]
        design = treatments.read(files[0], Hints(), PARAMETERS)[0]
        found = observations.read(files[1], {}, design, {"emerged_pct": "%"})[0]
        return [
            (each.name.lower(), each.weight, [e.value for e in each.changes.values()]) for each in design
        ], np.array(found).tolist()

    assert read((SAVED | TYPED)[form]) == read(str)
    assert read(str)[0] == [("müller", 2, [10.5]), ("*plain", 1, [])]


def test_limits_stop_early(write, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 10)
    with pytest.raises(InputError, match="line 12: the grid exceeds the limit"):
        plain()
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        plain()
