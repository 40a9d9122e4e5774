"""The Delphi program's command line and result files."""

import shutil

import pandas as pd
import pytest
from click.testing import CliRunner
from conftest import EXAMPLES, PLAIN, chiro, contents, edit, read, sets
from delphi_files import BIOMASS, FILES, MIDGE_ROW, SETTINGS, tabbed, write_stream
from pytest import approx

from chironomus_cli.cli.delphi import main

SHRIMP, MIDGE = "population_output_Testus minor", "population_output_Chironomus riparius"
EXPOSED, TOXIC = "population_output_exposure_Testus minor", ("--tox_name", "tox_Testethrin.txt")
BOTH = ("--species", "Testus minor,Chironomus riparius")


def delphi(folder, out, *arguments, status=0):
    arguments = ["--input_path", folder, "--output_path", out, *arguments]
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def table(path):
    return pd.read_csv(path, sep="\t")


@pytest.fixture
def stream(tmp_path):
    return write_stream(tmp_path / "stream")


def test_a_script_gets_the_files_that_it_expects(tmp_path):
    folder, out = write_stream(tmp_path / "in", {"biomass.txt": tabbed([*BIOMASS, MIDGE_ROW])}), tmp_path / "out"
    flags = "--site_name SITE_brook.txt --num_mc 2 --sim_duration 40 --tox_lethal --start_biomass Ind/m^2".split()
    said = delphi(folder, out, *flags, *TOXIC, "", *BOTH).stderr
    names = [prefix + name for prefix in ("population_output_", "population_output_exposure_", "xy_output_")
             for name in ("Testus minor", "Chironomus riparius")]  # fmt: skip
    assert {path.name for path in out.iterdir()} == {*names, "environmental_conditions", "report.txt"}
    control, stages = table(out / SHRIMP), ("population", "egg", "juvenile", "adult", "emerged")
    assert list(control) == ["time", *(f"{stage}_density_{run}" for stage in stages for run in (0, 1))]
    assert control.time.tolist() == list(range(1, 41)) and control.population_density_1[0] == 200
    assert table(out / EXPOSED).population_density_0[39] < 0.8 * control.population_density_0[39]
    cells = table(out / "xy_output_Testus minor")
    assert cells.water_depth.tolist() == [-1, 4, 4, 0, 1, 2] and cells.x.tolist() == [0, 1, 2] * 2
    assert cells.population_size_1.sum() == control.population_density_1[39] and cells.population_size_1[3] == 0
    assert list(table(out / "environmental_conditions")) == ["time", "temperature", "FPom_0", "FPom_1"]
    report = (out / "report.txt").read_text(encoding="utf-8")
    assert "do not interact" in said and "do not interact" in report and "\nSeed: 3\n" in report


def test_its_runs_are_those_of_chiro(stream, tmp_path):
    delphi(stream, tmp_path / "plain", "--tox_name", "", "--num_monte_carlo", 2)
    delphi(stream, tmp_path / "out", *TOXIC, "--tox_sublethal", "--num_monte_carlo", 2)
    assert (tmp_path / "out" / SHRIMP).read_bytes() == (tmp_path / "plain" / SHRIMP).read_bytes()
    chiro("run", stream, "-o", tmp_path / "run", "--replicate", 2, *sets(effects="survival,sublethal"))
    ours = read(tmp_path / "run/totals.csv")
    assert table(tmp_path / "out" / EXPOSED).population_density_1.tolist() == ours.population[:30].tolist()


def test_the_example_gives_the_numbers_of_the_example_original(tmp_path):
    delphi(EXAMPLES / "delphi", tmp_path / "theirs")
    chiro("run", EXAMPLES / "original", "-o", tmp_path / "ours")
    theirs, ours = table(tmp_path / "theirs" / MIDGE), read(tmp_path / "ours/totals.csv")[1:]
    assert theirs.population_density_0.tolist() == ours.population.tolist()
    assert theirs.emerged_density_0.tolist() == ours.emerged.tolist()
    assert theirs.adult_density_0.tolist() == (ours.adults + ours.pupae).tolist()
    assert "They agree" in chiro("compare", tmp_path / "theirs", tmp_path / "ours").stdout


def test_heads_are_whole_numbers_and_the_settings_choose_the_files(tmp_path):
    settings = SETTINGS.replace("TRUE", "FALSE")
    folder = write_stream(tmp_path / "in", {"Settings.txt": settings})
    delphi(folder, tmp_path / "out", *sets(cell_area=0.1))
    assert set(contents(tmp_path / "out")) == {SHRIMP, "report.txt"}
    assert (tmp_path / "out" / SHRIMP).read_text().split("\n")[1] == "1\t80\t0\t80\t0\t0"
    chiro("run", folder, "-o", tmp_path / "run", *sets(cell_area=0.1, exposure_factor=0))
    chiro("compare", tmp_path / "run", tmp_path / "out")


def test_nothing_of_an_earlier_run_passes_for_this_one(stream, tmp_path):
    delphi(stream, out := tmp_path / "out", *TOXIC)
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    delphi(stream, out, "--species", "Nobody", status=2)
    assert contents(out) == {name: content for name, content in before.items() if name != "report.txt"}
    delphi(stream, out)
    delphi(stream, out, "--no_such_flag", status=2)
    assert not (out / "report.txt").exists()
    delphi(stream, out)
    assert before.keys() - contents(out).keys() == {EXPOSED}


def test_refusals(stream, tmp_path):
    def refusal(*arguments, folder=stream):
        return delphi(folder, tmp_path / "out", *arguments, status=2).stderr

    assert "larvae_per_m2" in refusal("--start_biomass", "g/m^2")
    assert "--set days differ" in refusal("--sim_duration", 3, *sets(days=5))
    assert "lacks sublethal" in refusal(*TOXIC, "--tox_sublethal", *sets(effects="survival"))
    assert "need --tox_name" in refusal("--tox_sublethal")
    assert "tox_none.txt: cannot be read" in refusal("--tox_name", "tox_none.txt")
    assert "is of 'Chironomus riparius'" in refusal("--species", "Testus minor", folder=PLAIN)
    write_stream(stream, {"biomass.txt": tabbed([*BIOMASS, MIDGE_ROW])})
    assert "p_M would hold for all 2 species" in refusal(*BOTH, *sets(p_M=330))
    assert not (tmp_path / "out").exists()
    write_stream(
        stream,
        {"biomass.txt": tabbed([*BIOMASS, MIDGE_ROW]), "chiro.txt": FILES["chiro.txt"] + "[Testus minor]\np_M = 300"},
    )
    delphi(stream, tmp_path / "out", *BOTH)


def test_compare_finds_a_changed_value_and_reads_decimal_commas(stream, tmp_path):
    delphi(stream, a := tmp_path / "a", *sets(cell_area=0.3))
    b = shutil.copytree(a, tmp_path / "b")
    for path in b.glob("*_*"):
        path.write_text(path.read_text().replace(".", ","))
    assert "They agree" in chiro("compare", a, b).stdout
    edit(b / SHRIMP, "\n1\t200", "\n1\t201")
    assert "first at time 1: 200 against 201" in chiro("compare", a, b, status=1).stdout
    chiro("compare", a, b / SHRIMP, "--rtol", 0.01)
    (b / SHRIMP).write_text("".join((a / SHRIMP).read_text().splitlines(keepends=True)[:4]))
    chiro("compare", a, b, status=1)
    assert "ONLY 3 of the 30 rows" in chiro("compare", a, b, "--ignore", "rows").stdout
    (b / SHRIMP).write_text((a / SHRIMP).read_text()[:-5])
    assert "line 31: this row has" in chiro("compare", a, b, status=2).stderr


@pytest.mark.parametrize("runs", [1, 6])
def test_compare_tells_chance_from_another_model(stream, tmp_path, runs):
    delphi(stream, tmp_path / "stored", *TOXIC, "--num_mc", runs, "--seed", 1)
    for name, keys, status in (("same", [], 0), ("other", sets(juvenile_mortality=0.05), 1)):
        chiro("montecarlo", stream, "-o", tmp_path / name, *keys)
        delphi(stream, tmp_path / f"{name} flags", *TOXIC, "--num_mc", 20, *keys)
        assert "exposure_Testus" in chiro("compare", tmp_path / "stored", tmp_path / name, status=status).stdout
        chiro("compare", tmp_path / f"{name} flags", tmp_path / "stored", status=status)
    assert table(tmp_path / "same flags" / EXPOSED).population_density_19[29] == approx(
        read(tmp_path / "same/population.csv").run_20[29]
    )
