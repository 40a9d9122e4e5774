"""Kills, full disks and runaway populations leave earlier results whole, and work can be resumed."""

import errno
import json
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, PLAIN, chiro, contents, edit, read, sets

from chironomus_cli import machine
from chironomus_cli.models.individuals.engine import simulation
from chironomus_cli.models.individuals.engine.simulation import Simulation
from chironomus_cli.outputs import checkpoint, tables
from chironomus_cli.outputs.folder import ResultFolder
from chironomus_cli.studies.execution import tasks

STUDY = EXAMPLES / "density-study"
JOBS = {
    "run": [EXAMPLES / "pond", "--checkpoint-every", 0.2, *sets(output="cells", days=100, feeding="sequential")],
    "montecarlo": [PLAIN, "--runs", 80, *sets(larvae_per_m2=60_000)],
    "calibrate": [STUDY, "--treatments", STUDY / "treatments.csv", "--observed", STUDY / "measured_emergence.csv"]
    + ["--fit", "F_C", "--fit", "a", "--max-evaluations", 8, "--starts", 2],
    "epx": [EXAMPLES / "thiamethoxam", "--runs", 4, *sets(larvae_per_m2=40_000)],
    "sensitivity": [
        PLAIN,
        "--vary",
        "a=0:0.1",
        "--vary",
        "K_s=500:2000",
        "--samples",
        80,
        *sets(larvae_per_m2=60_000),
    ],
}


def is_under_way(work):
    if (work / "journal.sqlite").exists():
        with suppress(sqlite3.Error), closing(sqlite3.connect(work / "journal.sqlite")) as journal:
            return journal.execute("SELECT count(*) FROM checked").fetchone()[0] > 10
    return (work / "checkpoint.npz").exists()


@pytest.mark.parametrize("command", JOBS)
def test_a_killed_command_resumes_to_the_same_bytes(command, tmp_path, monkeypatch):
    whole, broken, calls = tmp_path / "whole", tmp_path / "broken", []
    run_to = Simulation.run_to
    monkeypatch.setattr(Simulation, "run_to", lambda self, day: calls.append(day) or run_to(self, day))
    chiro(command, *JOBS[command], "-o", whole)
    unbroken_calls = len(calls)
    shutil.copytree(whole, broken)
    (broken / "run.json").write_bytes((whole / "run.json").read_bytes().replace(b"0.1", b"0.0"))
    earlier = contents(broken)

    arguments = [sys.executable, "-m", "chironomus_cli", command, *JOBS[command], "-o", broken, "--threads", 1]
    process = subprocess.Popen(list(map(str, arguments)), stdout=subprocess.DEVNULL)
    while not is_under_way(broken / ".unfinished"):
        assert process.poll() is None, "it ended before it could be killed"
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert contents(broken) == earlier
    assert (
        "inputs have changed" in chiro(command, *JOBS[command], "-o", broken, "--resume", *sets(b=0.5), status=2).stderr
    )
    calls.clear()
    chiro(command, *JOBS[command], "-o", broken, "--resume")
    assert contents(broken) == contents(whole)
    assert len(calls) < unbroken_calls
    assert not (broken / ".unfinished").exists()


def interrupt_after(monkeypatch, saves):
    save, count = checkpoint.save, iter(range(saves))

    def save_or_interrupt(*arguments):
        if next(count, None) is None:
            raise KeyboardInterrupt
        save(*arguments)

    monkeypatch.setattr(checkpoint, "save", save_or_interrupt)


@pytest.mark.parametrize(
    ("example", "saves"),
    [("chlorothalonil", 70), ("daphnia", 1), ("original", 1), ("pond-ecosystem", 5), ("thiamethoxam", 1)],
)
def test_every_kind_of_state_survives_a_checkpoint(example, saves, tmp_path, monkeypatch):
    arguments = ["run", EXAMPLES / example, *(sets(output="cells") if saves == 1 else [])]
    chiro(*arguments, "-o", tmp_path / "whole")
    interrupt_after(monkeypatch, saves if saves > 1 else 22 if example == "original" else 15)
    chiro(*arguments, "-o", tmp_path / "broken", "--checkpoint-every", 0, status=130)
    chiro(*arguments, "-o", tmp_path / "broken", "--resume")
    assert contents(tmp_path / "broken") == contents(tmp_path / "whole")


def test_resume_keeps_a_drawn_seed_and_refuses_changed_or_damaged_files(folder, tmp_path, monkeypatch):
    edit(folder / "settings.txt", "seed = 1", "")
    arguments, saved = (
        ["run", folder, "-o", tmp_path / "out", *sets(output="cells")],
        tmp_path / "out/.unfinished/checkpoint.npz",
    )
    interrupt_after(monkeypatch, 9)
    chiro(*arguments, "--checkpoint-every", 0, status=130)
    edit(folder / "Biomass.txt", "1045", "1046")
    assert "the biomass file" in chiro(*arguments, "--resume", status=2).stderr
    edit(folder / "Biomass.txt", "1046", "1045")
    good = saved.read_bytes()
    with np.load(saved) as arrays:
        state = dict(arrays)
    for change, words in [({"format": 99}, "format 99"), ({"cells": np.array([print], object)}, "damaged")]:
        np.savez(saved, **state | change)
        assert words in chiro(*arguments, "--resume", status=2).stderr
    saved.write_bytes(good)
    chiro(*arguments, "--resume")
    chiro(*json.loads((tmp_path / "out/run.json").read_bytes())["arguments"][1:], "-o", tmp_path / "again")
    assert contents(tmp_path / "out") == contents(tmp_path / "again")


@pytest.fixture
def earlier(tmp_path):
    chiro("run", PLAIN, "-o", tmp_path, *sets(output="cells"))
    return contents(tmp_path)


def test_a_full_disk_leaves_earlier_results_whole(earlier, tmp_path, monkeypatch):
    def full(path, table):
        path.write_text("day,")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tables, "write", full)
    assert "No space left" in chiro("run", PLAIN, "-o", tmp_path, "--seed", 2, status=1).stderr
    assert contents(tmp_path) == earlier


def test_a_table_held_open_by_a_spreadsheet_leaves_earlier_results_whole(earlier, tmp_path, monkeypatch):
    replace = Path.replace

    def locked(path, target):
        if path == tmp_path / "cells.csv":
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert "cells.csv" in chiro("run", PLAIN, "-o", tmp_path, "--seed", 2, status=1).stderr
    assert contents(tmp_path) == earlier


def test_a_kill_while_files_are_swapped_is_completed_by_the_next_command(earlier, tmp_path, tmp_path_factory):
    code = f"""
import os, pathlib
from chironomus_cli.cli import main
replace = pathlib.Path.replace
is_last = lambda path: path.name == "run.json" and "files" in path.parts
pathlib.Path.replace = lambda path, target: os._exit(9) if is_last(path) else replace(path, target)
main(["run", {str(PLAIN)!r}, "-o", {str(tmp_path)!r}, "--seed", "2"])
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    chiro("run", PLAIN, "-o", whole := tmp_path_factory.mktemp("whole"), "--seed", 2)
    chiro("compare", tmp_path, whole)
    assert contents(tmp_path) == contents(whole)


@pytest.mark.parametrize("limit", ["max_individuals", "memory"])
def test_a_runaway_population_stops_and_keeps_its_days(limit, earlier, tmp_path, monkeypatch):
    if limit == "memory":
        monkeypatch.setattr(simulation, "UNCHECKED_BYTES", 0)
        monkeypatch.setattr(machine, "free_memory", lambda: 5_000_000)
    most = sets(max_individuals=50_000) * (limit == "max_individuals")
    assert limit in chiro("run", PLAIN, "-o", tmp_path, *sets(adult_loss_rate=0), *most, status=1).stderr
    partial = read(tmp_path / "totals.partial.csv")
    assert 17 < partial.day.max() < 30
    assert {name: content for name, content in contents(tmp_path).items() if "partial" not in name} == earlier
    chiro("run", PLAIN, "-o", tmp_path, *sets(adult_loss_rate=0, days=partial.day.max()))
    assert read(tmp_path / "totals.csv").equals(partial)
    assert not (tmp_path / "totals.partial.csv").exists()


def test_two_commands_cannot_share_a_folder_and_inputs_are_never_overwritten(folder, tmp_path):
    with ResultFolder(tmp_path / "out"):
        assert "another chiro" in chiro("run", PLAIN, "-o", tmp_path / "out", status=2).stderr
    (folder / "food.csv").write_text("day,food\n1,5\n")
    assert (
        "not overwritten"
        in chiro("montecarlo", folder, "-o", folder, "--runs", 2, *sets(food_file="food.csv"), status=2).stderr
    )
    assert (folder / "food.csv").read_text() == "day,food\n1,5\n"


def test_a_worker_with_another_engine_is_refused():
    with pytest.raises(tasks.OtherCode, match="another version"):
        tasks.perform_for("other", tasks.Task(None, 1, 1, print))
