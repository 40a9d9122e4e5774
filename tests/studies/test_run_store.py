"""The tables of many runs, which pass through a file."""

import tracemalloc
from collections import namedtuple
from contextlib import closing

import numpy as np
import pytest
from conftest import PLAIN, chiro, contents, sets

import chironomus_cli
from chironomus_cli import machine
from chironomus_cli.cli import job
from chironomus_cli.errors import RunError
from chironomus_cli.outputs import tables
from chironomus_cli.studies.montecarlo import run_store

SMALL = sets(larvae_per_m2=40, days=30)


@pytest.mark.parametrize("seed", range(20))
def test_what_went_in_by_run_comes_out_by_row(seed, tmp_path, monkeypatch):
    random = np.random.default_rng(seed)
    runs = random.random(random.integers(1, 12, 3))
    monkeypatch.setattr(run_store, "HELD", int(random.integers(1, 4000)))
    monkeypatch.setattr(run_store, "CELLS_AT_ONCE", int(random.integers(1, 60)))
    with closing(run_store.RunStore(runs.shape[2], runs.shape[1], tmp_path)) as held:
        for run in runs:
            held.add(run)
        for variable in range(runs.shape[2]):
            pieces = list(held.pieces(variable))
            assert all((values == runs[:, rows, variable]).all() for rows, values in pieces)
            assert sum(values.shape[1] for _, values in pieces) == runs.shape[1]
    assert not list(tmp_path.iterdir())


def test_the_size_of_the_pieces_changes_no_file(tmp_path, write, monkeypatch):
    treatments = write("t.csv", "treatment,a\nlow,0.01\n=high,0.05\n")
    arguments = [PLAIN, "--runs", 7, "--treatments", treatments, *SMALL, *sets(output="cells", seed=1)]
    chiro("montecarlo", *arguments, "-o", tmp_path / "whole")
    monkeypatch.setattr(run_store, "HELD", 15_000)
    for module in (run_store, tables):
        monkeypatch.setattr(module, "CELLS_AT_ONCE", 50)
    chiro("montecarlo", *arguments, "-o", tmp_path / "pieces")
    assert contents(tmp_path / "pieces") == contents(tmp_path / "whole")


def test_further_runs_do_not_keep_their_tables_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(run_store, "HELD", 100_000)
    monkeypatch.setattr(run_store, "CELLS_AT_ONCE", 5000)
    peaks = []
    for runs in (2, 50, 250):  # the first loads the code
        tracemalloc.start()
        chiro("montecarlo", PLAIN, "--runs", runs, *sets(larvae_per_m2=40, days=200, temperature=20), "-o", tmp_path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 0.2 * (200 * 200 * 15 * 8)  # of the bytes of their tables


def test_a_study_that_has_no_room_is_refused_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(job.shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(10**6))
    said = chiro("montecarlo", PLAIN, "--runs", 1000, *SMALL, "-o", tmp_path / "new/out", status=1).stderr
    assert "more disk space than is free" in said
    assert not (tmp_path / "new").exists()
    monkeypatch.setattr(machine, "free_memory", lambda: 10**6)
    with pytest.raises(RunError, match="more memory than is free"):
        chironomus_cli.montecarlo(chironomus_cli.load(PLAIN), runs=1000)
