"""Figures, the report and copies for spreadsheets."""

import base64
import re

import openpyxl
import pytest
from conftest import EXAMPLES, PLAIN, chiro, contents, read, sets
from lxml import etree, html

NAMES = ["../../outside", "=1+1", "<script>alert(1)</script>", "$a_$", "CON", "007", "a/b", "a_b"]
TOXIC = EXAMPLES / "thiamethoxam"
STUDIES = {
    "run": (
        ["run", TOXIC, *sets(output="cells")],
        ["stages", "emergence", "food", "deaths", "exposure", "map-population"],
    ),
    "empty run": (["run", PLAIN, *sets(output="cells", larvae_per_m2=0)], ["stages"]),
    "fish": (["run", EXAMPLES / "spikedace", *sets(days=900)], ["biomass"]),
    "montecarlo": (
        ["montecarlo", PLAIN, "--runs", 3, "--observed", "OBSERVED", *sets(output="cells")],
        ["emergence", "map-population"],
    ),
    "calibrate": (
        ["calibrate", PLAIN, "--observed", "OBSERVED", "--fit", "a", "--max-evaluations", 4],
        ["fit-emerged_pct"],
    ),
    "epx": (["epx", TOXIC, "--runs", 2, "--each-effect", "--factors", "0.1,1,10"], ["dose-response", "abundance"]),
    "window": (["epx", TOXIC, "--runs", 2, "--window", 40, "--factors", "0.1,10"], ["dose-response", "windows"]),
    "sensitivity": (
        ["sensitivity", PLAIN, "--vary", "a=0:0.1", "--samples", 6, "--endpoint", "dead_pct"],
        ["PRCC-dead_pct"],
    ),
}


@pytest.mark.parametrize("study", STUDIES)
def test_each_result_has_figures_and_a_self_contained_report(study, tmp_path, write):
    arguments, figures = STUDIES[study]
    out, observed = tmp_path / "out", write("o.csv", "day,emerged_pct\n20,20\n30,70\n")
    chiro(*(observed if each == "OBSERVED" else each for each in arguments), "-o", out, "--plot")
    for name in figures:
        assert (out / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert etree.parse(out / f"figures/{name}.svg").getroot().tag.endswith("svg")
    chiro("report", out)
    page = html.parse(out / "report.html").getroot()
    sources = page.xpath("//@src | //@href")
    assert len(sources) >= len(figures)
    assert all(b"<svg" in base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")) for source in sources)
    text = page.text_content()
    assert all(words in text for words in ("J/d/cm³", "--seed 1", f"chiro {arguments[0]}"))
    assert re.search("[0-9a-f]{64}", text)
    chiro("compare", out, out)


def test_users_names_stay_text_and_inside_out(tmp_path, write):
    design = write("t.csv", "treatment,a\n" + "".join(f"{name},0.1\n" for name in NAMES))
    out = tmp_path / "deep/er/out"
    chiro(
        "montecarlo",
        PLAIN,
        "-o",
        out,
        "--treatments",
        design,
        "--runs",
        2,
        "--tables",
        "xlsx",
        "--tables",
        "semicolon",
        *sets(days=3, name="<b>"),
    )
    assert {name for name in contents(tmp_path) if not name.startswith("deep/er/out/")} == {"t.csv"}
    assert len([path for path in out.iterdir() if path.is_dir()]) == len(NAMES)
    cells = [row[0] for row in openpyxl.load_workbook(out / "endpoints.xlsx").active.iter_rows(min_row=2)][::2]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    for file in ("endpoints.csv", "endpoints.semicolon.csv"):
        assert "\n'=1+1" in (out / file).read_text(encoding="utf-8")
    chiro("report", out)
    page = html.parse(out / "report.html").getroot()
    assert not page.xpath("//script")
    assert set(NAMES) <= {cell.text for cell in page.xpath("//td")}


def test_copies_hold_the_same_numbers_and_everything_repeats_byte_for_byte(tmp_path):
    for name in "ab":
        chiro(
            "run",
            PLAIN,
            "-o",
            tmp_path / name,
            "--tables",
            "xlsx",
            "--tables",
            "semicolon",
            "--plot",
            *sets(start_date="2024-02-28"),
        )
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    table, rows = (
        read(tmp_path / "a/totals.csv"),
        list(openpyxl.load_workbook(tmp_path / "a/totals.xlsx").active.values),
    )
    assert [row[2] for row in rows[1:]] == pytest.approx(list(table.food), rel=1e-14)
    assert (table.date[2], str(rows[3][-1].date())) == ("2024-02-29", "2024-02-29")
    assert f"{table.food[1]:.6f}"[:-1].replace(".", ",") in (tmp_path / "a/totals.semicolon.csv").read_text(
        encoding="utf-8-sig"
    )


def test_report_refuses_what_is_no_result(tmp_path):
    assert "no run.json" in chiro("report", tmp_path, status=2).stderr
    chiro("run", PLAIN, "-o", tmp_path)
    (tmp_path / "totals.csv").write_text("x\n1\n")
    assert "edited" in chiro("report", tmp_path, status=2).stderr
    (tmp_path / "run.json").write_text('{"format": 2}')
    assert "format version 2" in chiro("report", tmp_path, status=2).stderr
