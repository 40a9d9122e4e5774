"""Each function of the Python API gives the numbers and the files of its command, and prints nothing."""

import io
import json
from importlib import resources

import pandas as pd
import pytest
from conftest import EXAMPLES, PLAIN, chiro, contents, plain, sets

import chironomus_cli as api

EXPOSED = EXAMPLES / "thiamethoxam"
SMALL = {"days": 25, "larvae_per_m2": 400}


@pytest.fixture
def studies(write):
    """The folder, the keywords, the same as options, and the tables to compare."""
    seen, design = write("o.csv", "day,emerged_pct\n18,9\n20,45\n24,80\n"), write("t.csv", "treatment,a\nx,0\ny,0.1\n")
    return {
        "montecarlo": (PLAIN, {"runs": 3, "treatments": design}, ["--runs", 3, "--treatments", design], "x/summary"),
        "calibrate": (
            PLAIN,
            {"observed": seen, "fit": {"a": (0.01, 0.1)}, "max_evaluations": 8},
            ["--observed", seen, "--fit", "a=0.01:0.1", "--max-evaluations", 8],
            "fit",
        ),
        "sensitivity": (
            PLAIN,
            {"vary": {"a": (0.01, 0.1), "K_s": (500, 2000)}, "samples": 8},
            ["--vary", "a=0.01:0.1", "--vary", "K_s=500:2000", "--samples", 8],
            "indices",
        ),
        "epx": (EXPOSED, {"runs": 2, "factors": [0.1, 1, 10]}, ["--runs", 2, "--factors", "0.1,1,10"], "epx"),
    }


@pytest.mark.parametrize("name", ["montecarlo", "calibrate", "sensitivity", "epx"])
def test_a_study_is_its_command(name, studies, tmp_path, capfd):
    folder, keywords, options, table = studies[name]
    result = getattr(api, name)(api.load(folder, **SMALL), seed=4, **keywords)
    result.save(tmp_path / "saved")
    assert capfd.readouterr() == ("", "")
    chiro(name, folder, *sets(**SMALL), "--seed", 4, *options, "-o", tmp_path / "command")
    saved, written = contents(tmp_path / "saved"), contents(tmp_path / "command")
    records = [json.loads(each.pop("run.json")) for each in (saved, written)]
    assert saved == written and records[0]["parameters"] == records[1]["parameters"]
    own = pd.read_csv(tmp_path / "command" / f"{table}.csv")
    pd.testing.assert_frame_equal(
        result[table].select_dtypes("number"), own[result[table].select_dtypes("number").columns]
    )
    assert "<table>" in result._repr_html_() and api.compare(result, tmp_path / "command")

    chiro(*records[0]["arguments"][1:], "-o", tmp_path / "repeated")  # the command that the saved result names
    assert api.compare(tmp_path / "saved", tmp_path / "repeated")
    chiro("report", tmp_path / "saved")


def test_tables_are_attributes_and_a_wrong_name_lists_them():
    result = api.montecarlo(plain(**SMALL), runs=2, seed=1)
    assert result.endpoints.emerged_pct[0] == api.run(plain(**SMALL), seed=1).endpoints["emerged_pct"]
    with pytest.raises(AttributeError, match="this result has .*summary"):
        result.sumary  # noqa: B018


def test_lpx_is_its_command(capfd, tmp_path):
    files = EXPOSED / "exposure.txt", EXPOSED / "toxicant.txt"
    result = api.lpx(*files, levels=[20])
    result.save(tmp_path)
    assert capfd.readouterr() == ("", "")
    printed = chiro("lpx", files[0], "--toxicant", files[1], "--levels", 20).stdout
    assert (tmp_path / "lpx.csv").read_text() == printed
    assert result.lpx.LP20[0] == pd.read_csv(io.StringIO(printed)).LP20[0] > 0


def test_compare_is_its_command(write, capfd):
    a, b = write("a.csv", "day,food\n0,1\n1,2\n"), write("b.csv", "day,food\n0,1\n1,2.1\n")
    found = api.compare(a, b)
    assert not found and api.compare(a, b, rtol=0.1) and capfd.readouterr() == ("", "")
    assert f"{found}\n" == chiro("compare", a, b, status=1).stdout and list(found.verdicts.agrees) == [False]


def test_a_name_stays_text_in_a_notebook(write):
    result = api.montecarlo(plain(days=2), runs=1, treatments=write("t.csv", "treatment,a\n<b>=x,0\n=1+1,0\n"))
    assert "<b>=x" not in result._repr_html_() and list(result.endpoints.treatment) == ["<b>=x", "=1+1"]


@pytest.mark.parametrize("keywords", [{"runs": 0}, {"runs": 2.5}, {"threads": 0}, {"nonsense": 1}, {"h_a": 1}])
def test_what_the_command_refuses_is_refused(keywords):
    with pytest.raises(api.InputError):
        api.montecarlo(plain(), **keywords)


def test_the_package_is_marked_as_typed():
    assert resources.files(api).joinpath("py.typed").is_file()
    assert all(getattr(api, name) for name in api.__all__)
