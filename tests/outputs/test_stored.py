"""What a release stored must open in every later one. tests/stored/ has a folder for each release.

Its name is the format version and, after the first, the release's commit. Never rewrite those files.

The comparisons are regression checks against chiro's own earlier output. They allow for the rounding of release 0.1.
"""

import shutil

import pytest
from conftest import ROOT, chiro, read

from chironomus_cli.outputs import record

VERSIONS = sorted(path.name for path in (ROOT / "tests/stored").iterdir())
COMMANDS = {"run": ["run", "scenario"], "montecarlo": ["montecarlo", "scenario", "--runs", 4]}


@pytest.fixture(params=VERSIONS)
def stored(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/stored" / request.param, tmp_path / "stored"))
    return tmp_path / "stored"


def test_the_current_format_has_stored_files():
    assert str(record.FORMAT) in VERSIONS


def test_a_stored_result_opens_and_its_inputs_still_give_it(stored):
    chiro("report", "result")
    chiro("run", "scenario", "-o", "again")
    chiro("compare", "result", "again", "--rtol", 0.02, "--atol", 4)


@pytest.mark.parametrize("command", COMMANDS)
def test_stored_unfinished_work_resumes(stored, command):
    assert (
        "starting from the beginning" not in chiro(*COMMANDS[command], "-o", f"unfinished-{command}", "--resume").stderr
    )
    table, column = ("totals.csv", "population") if command == "run" else ("population.csv", "run_1")
    resumed = read(stored / f"unfinished-{command}" / table)[column]
    assert list(resumed) == pytest.approx(list(read(stored / "result/totals.csv").population), abs=4)
