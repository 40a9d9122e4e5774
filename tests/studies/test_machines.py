"""A fault of the machine is never a result of the model, and a user's file is never overwritten."""

import errno
import json
import sqlite3
import tracemalloc

import filelock
import pytest
from conftest import PLAIN, chiro, contents, sets

from chironomus_cli import load
from chironomus_cli.models.individuals.engine.simulation import Simulation, bytes_at_start
from chironomus_cli.studies.execution import runner
from chironomus_cli.studies.sensitivity import indices as sensitivity

VARY = ["sensitivity", PLAIN, "--vary", "a=0:0.1", "--vary", "K_s=500:2000", "--samples", 12, "--threads", 1]


def failing(monkeypatch, error, when):
    """Make the runs fail whose number, from 1, passes the test `when`."""
    perform, calls = runner.perform, []

    def perform_or_fail(*arguments):
        calls.append(None)
        if when(len(calls)):
            raise error
        return perform(*arguments)

    monkeypatch.setattr(runner, "perform", perform_or_fail)
    return calls


@pytest.mark.parametrize("study", ["sensitivity", "calibrate"])
def test_a_lack_of_memory_is_retried_and_then_stops_the_study(study, tmp_path, monkeypatch, write):
    observed = write("o.csv", "day,emerged_pct\n20,20\n25,50\n")
    command = (
        VARY if study == "sensitivity" else [study, PLAIN, "--observed", observed, "--fit", "a", "--max-evaluations", 9]
    )
    chiro(*command, "-o", tmp_path / "whole")
    with monkeypatch.context() as patch:
        failing(patch, MemoryError, lambda call: call == 3)
        chiro(*command, "-o", tmp_path / "once")
    with monkeypatch.context() as patch:
        failing(patch, MemoryError, lambda call: call > 4)
        assert "--resume" in chiro(*command, "-o", tmp_path / "always", status=1).stderr
    assert "--resume" in chiro("report", tmp_path / "always", status=2).stderr
    chiro(*command, "-o", tmp_path / "always", "--resume")
    assert contents(tmp_path / "whole") == contents(tmp_path / "once") == contents(tmp_path / "always")


def test_a_saved_run_is_reused_only_for_the_very_same_task(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        failing(patch, KeyboardInterrupt, lambda call: call > 8)
        chiro(*VARY, "-o", tmp_path / "broken", status=130)
    design = sensitivity.design
    monkeypatch.setattr(sensitivity, "design", lambda *arguments: design(*arguments)[::-1])  # as another library would
    chiro(*VARY, "-o", tmp_path / "whole")
    calls = failing(monkeypatch, None, lambda call: False)
    chiro(*VARY, "-o", tmp_path / "broken", "--resume")
    assert (contents(tmp_path / "broken"), len(calls)) == (contents(tmp_path / "whole"), 4)


@pytest.mark.parametrize(
    "error", [NotImplementedError(), OSError(errno.ENOLCK, "No locks"), filelock.Timeout("x")], ids=range(3)
)
def test_a_file_system_without_locks(error, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise error

    connect = sqlite3.connect

    def connect_without_locks(name, **options):
        if "nolock=1" not in name:
            raise sqlite3.OperationalError("disk I/O error")
        return connect(name, **options)

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    monkeypatch.setattr(sqlite3, "connect", connect_without_locks)
    chiro("montecarlo", PLAIN, "-o", tmp_path, "--runs", 2)
    assert (tmp_path / "summary.csv").exists()


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(Simulation, "run_to", lambda *_: pytest.fail("the work began"))


def test_a_sheet_too_wide_is_known_before_the_first_run(tmp_path, no_work):
    assert "16,384" in chiro("montecarlo", PLAIN, "-o", tmp_path, "--runs", 16_384, "--tables", "xlsx", status=2).stderr


@pytest.mark.parametrize("name", ["temperature.csv", "run.json", "summary.xlsx", "figures/food.png"])
def test_a_users_file_is_refused_before_any_work(name, tmp_path, no_work):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert (
        "not overwritten" in chiro("montecarlo", PLAIN, "-o", tmp_path, "--tables", "xlsx", "--plot", status=2).stderr
    )
    assert contents(tmp_path) == {name: b"mine"}


def test_one_whole_result_is_left_and_other_files_stay(tmp_path):
    chiro("montecarlo", PLAIN, "-o", tmp_path, "--runs", 2, *sets(output="cells", days=3))
    for name in ("notes.csv", "report.html"):
        (tmp_path / name).write_text("mine")
    assert "replaced the result of montecarlo" in chiro("run", PLAIN, "-o", tmp_path).stderr
    chiro("report", tmp_path, status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.csv", "report.html", "run.json", "totals.csv"]
    assert json.loads((tmp_path / "run.json").read_bytes())["files"] == ["totals.csv"]


@pytest.mark.parametrize(("threads", "changes"), [(1, {}), (2, {}), (2, {"output": "cells"})])
def test_the_forecast_of_memory_is_not_too_low(threads, changes, tmp_path, write):
    site = write("site.txt", "cell_area = 0.025\n[habitats]\n1 mud 0.05 still\n[grid]\n" + ("1 " * 300 + "\n") * 300)
    keys = {"larvae_per_m2": 40, "days": 2, **changes}
    chiro("run", PLAIN, "-o", tmp_path / "warm")
    tracemalloc.start()
    chiro("run", PLAIN, "-o", tmp_path / "out", "--site", site, "--threads", threads, *sets(**keys))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < bytes_at_start(load(PLAIN, {"site": site}, **keys), threads) < 2 * peak
