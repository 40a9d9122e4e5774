"""The sheets that laboratories and soil stations keep: each case stands for a kind."""

import json
import re
import textwrap

import numpy as np
import pandas as pd
import pytest
import random_sheets
from conftest import CASES, EXAMPLES, ROOT, chiro, read
from pytest import approx

from chironomus_cli import InputError, endpoints, fit, load
from chironomus_cli.errors import Place
from chironomus_cli.inputs.scenario import values
from chironomus_cli.inputs.scenario.toxicant import PARAMETERS
from chironomus_cli.inputs.survival import files

SHEETS = CASES / "sheets"
ALL = {case["file"]: case for case in json.loads((SHEETS / "cases.json").read_text(encoding="utf-8"))}
SOIL = {"som": 3, "bulk_density": 1.3}


def arguments(command, file, out):
    words = [word.format(file=SHEETS / file, out=out) for word in command]
    return [ROOT / word if word.startswith("examples") else word for word in words]


def groups(path, unit=None, **keys):
    changes = values.direct([values.Written(*item, Place("--set")) for item in keys.items()], PARAMETERS)
    return sorted(each.order() for each in files.read([path], unit, None, changes)[0][0].groups)


def outcome(command, file, out):
    """The numbers that the command takes from the file."""
    words = arguments(command, file, out)
    if words[0] == "fit":
        return groups(words[1], "ug/L")
    if words[0] == "check":
        keys = dict(word.split("=") for word in command if "=" in word)
        scenario = load(words[1], {words[2].removeprefix("--"): words[3]}, **keys)
        return [each.tolist() for each in (scenario.temperature, *(scenario.soil.arrays() if scenario.soil else ()))]
    chiro(*words, *["-o", out] * (words[0] == "lpx"))
    table = read(out / ("lpx.csv" if words[0] == "lpx" else "effects.csv"))
    return table.select_dtypes("number").fillna(-1).values.tolist()


@pytest.mark.parametrize("name", [name for name, case in ALL.items() if "same_as" in case])
def test_a_case_gives_the_result_of_its_clean_file(name, tmp_path):
    case = ALL[name]
    clean = outcome(case.get("clean_command", case["command"]), case["same_as"], tmp_path / "clean")
    assert outcome(case["command"], name, tmp_path / "case") == clean


@pytest.mark.parametrize(
    ("name", "status", "said"),
    [
        ("day-of-the-month.csv", 2, "set start_date"),
        ("dates-for-days.csv", 0, "since 2023-04-17"),
        ("survival-in-percent.csv", 2, "holds percentages; give the animals of each group with columns = introduced"),
        ("depth-in-metres-unstated.csv", 2, "soil_units = top_cm"),
        ("moisture-of-dry-weight.csv", 0, "moisture 31.2 %"),
        ("soil-long-gap.csv", 2, "max_gap_days"),
        ("soil-depths-across.csv", 0, "from 0 cm: temperature 10.5 to 12 °C, moisture 24.5 %"),
        ("soil-depths-across.csv", 0, "2 layers"),
        ("sensor-depths.csv", 0, "from 30 cm: temperature 7 to 8.5 °C, moisture 28 %"),
        ("station-line-and-flags.stm", 0, "moisture 25 %"),
        ("daily-as-cumulative.csv", 2, "a cumulative share cannot fall"),
    ],
)
def test_a_case_gets_its_reading_or_its_question(name, status, said, tmp_path):
    assert said in " ".join(chiro(*arguments(ALL[name]["command"], name, tmp_path), status=status).output.split())


def test_dates_and_days_of_the_month_count_from_the_start():
    clean = endpoints(SHEETS / "clean/merged-labels.csv").effects
    pd.testing.assert_frame_equal(endpoints(SHEETS / "dates-for-days.csv", start_date="2023-04-17").effects, clean)
    pd.testing.assert_frame_equal(endpoints(SHEETS / "day-of-the-month.csv", start_date="2023-05-14").effects, clean)
    with pytest.raises(InputError, match="start_date"):
        endpoints(SHEETS / "dates-for-days.csv")


def test_removed_animals_are_no_deaths():
    found = fit(SHEETS / "removed-animals.csv", lethal="it")
    # The control lost one animal in 3 days of 15 and 2 days of 5.
    assert found.fit["models"]["IT"]["parameters"]["h_b"]["value"] == approx(-np.log(1 - 1 / 55), rel=1e-3)


@pytest.mark.parametrize("kind", random_sheets.KINDS)
def test_random_layouts_give_the_true_values_or_a_question_that_helps(kind, tmp_path):
    questions = [random_sheets.tried(kind, seed, tmp_path) for seed in range(120)]
    assert 0.5 < np.mean(np.array(questions) == 0) < 1


def soil_of(write, name, text, **keys):
    return load(EXAMPLES / "earthworm-m2", {"soil": write(name, text)}, **{"days": 2} | SOIL | keys).soil


@pytest.mark.parametrize("clocks", [["2021030{day}"], ["20210301 0500 2021030{day} 1200"]])
def test_a_file_of_the_us_climate_reference_network(write, clocks):
    others = " ".join(["1.5"] * (16 if len(clocks[0]) < 15 else 23))
    row = "54321 {} {} -99.000 0.310 0.320 0.330 0.340 {} 6.0 7.0 -9999.0 9.0\n"
    text = "".join(row.format(clocks[0].format(day=day), others, day) for day in range(1, 6))
    found = soil_of(write, "CRND0103-2021-XX_Meadow.txt", text)
    assert list(found.tops) == [0, 7.5, 15, 35] and list(found.values["moisture"][0]) == [31, 31, 32, 33]
    assert found.values["temperature"][1].tolist() == [2, 6, 7, 7]


def test_numbered_sensors_get_their_depths_from_the_key(write):
    text = "TIMESTAMP_START,TIMESTAMP_END,H,H_QC,TA,TS_1,TS_2,SWC_1\n" + "".join(
        f"2021030{day}{hour:02}00,2021030{day}{hour + 1:02}00,{hour}.5,{hour % 2},3.5,{day + hour},7,30\n"
        for day in (1, 2)
        for hour in range(23)
    )
    with pytest.raises(InputError, match="columns = temperature 5 cm:COLUMN"):
        soil_of(write, "flux.csv", text)
    found = soil_of(write, "flux.csv", text, columns="temperature 5 cm:TS_1; temperature 25 cm:TS_2; moisture:SWC_1")
    assert list(found.tops) == [0, 15] and found.values["temperature"][:, 1].tolist() == [7, 7]
    assert found.values["temperature"][:, 0] == approx([12, 13], abs=0.1)


@pytest.mark.parametrize(
    ("heading", "below", "above"),
    [
        ("detected", "N", "Y"),
        ("<LOQ", "1", "0"),
        ("comment", "below detection limit", "turbid"),
        ("qualifier", "U", ""),
        ("Bemerkung", "n.n.", ""),
        ("note", "ND", ""),
    ],
)
def test_a_value_below_a_limit_wherever_it_is_marked(write, heading, below, above):
    files = {"exposure": write("e.csv", f"day,conc (ug/L),{heading}\n0,8,{above}\n1,2,{below}\n99,6,{above}\n")}
    with pytest.raises(InputError, match="line 3: '2' is below a limit"):
        load(EXAMPLES / "thiamethoxam", files)
    assert list(load(EXAMPLES / "thiamethoxam", files, below_detection="half").exposure.values[:3]) == [8, 1, 6]


def test_blocks_under_their_treatment_and_a_total_that_is_wrong(write):
    block = "{}\nvessel,n,Day 14,Day 15,Day 16,Total\nA,20,4,9,2,15\nB,20,3,8,1,{}\n"
    found = endpoints(write("raw.csv", block.format("Control", 12) + block.format("Treatment: 5 mg/kg", 13)))
    assert list(found.vessels.emerged) == [15, 12, 15, 12] and list(found.vessels.concentration) == [0, 0, 5, 5]
    assert any("line 8: a total here is not the sum" in text for text in found.notices)


def test_an_unknown_column_of_marks_is_asked_about(write):
    text = (SHEETS / "outlier-column.csv").read_text().replace("outlier", "dried up")
    with pytest.raises(InputError, match="'dried up' has 'yes', 'no', which may change what a row means"):
        endpoints(write("raw.csv", text))
    kept, failed = (endpoints(write("raw.csv", text), columns=f"{role}:dried up") for role in ("note", "failed"))
    assert (len(kept.vessels), len(failed.vessels)) == (12, 11)
    with pytest.raises(InputError, match="no table has the role and the column of beeker:2"):
        endpoints(write("raw.csv", text), columns="note:dried up; beeker:2")


def test_the_layouts_of_the_manual_are_read(write):
    section = (ROOT / "docs/inputs.md").read_text(encoding="utf-8").split("## Sheets of tests and of soil")[1]
    examples = [textwrap.dedent(each) for each in re.findall(r"(?m)(?:^    .*\n)+", section.split("###")[0])]
    assert len(examples) == 9
    for text in examples:
        if "moisture" in text:
            assert len(soil_of(write, "soil.csv", text).tops) == 2
        elif "dead" in text or "time (h)" in text:
            assert all(counts[0] == 20 for *_, counts in groups(write("counts.csv", text)))
        else:
            assert set(endpoints(write("raw.csv", text)).vessels.introduced) == {20}


VESSELS = [f"{name},{vessel},{day},{count},20" for name in "AB" for vessel in "12" for day, count in ((14, 9), (15, 4))]


@pytest.mark.parametrize(
    ("heading", "texts"),
    [
        ("aeration", ["no", "yes"]),
        ("hardness (mg/L)", ["200", "210"]),
        ("counted by", ["SD", "MW"]),
        ("remark", ["moved to pos. 4", "probe broken"]),
        ("adults removed", ["yes", "yes"]),
    ],
)
@pytest.mark.parametrize("name", ["Combined", "Average food", "SE"])
def test_ordinary_names_and_notes_change_no_count(write, heading, texts, name):
    rows = [f"{row.replace('B', name)},{texts[n % 2]}" for n, row in enumerate(VESSELS)]
    found = endpoints(write("raw.csv", "\n".join([f"treatment,vessel,day,emerged,introduced,{heading}", *rows])))
    assert list(found.vessels.emerged) == [13] * 4 and set(found.vessels.treatment) == {"A", name}


@pytest.mark.parametrize("heading", ["water removed", "default", "pesticide use", "above EQS", "licensed"])
def test_a_column_of_yes_and_no_marks_nothing_by_part_of_its_heading(write, heading):
    files = {"exposure": write("e.csv", f"day,conc (ug/L),{heading}\n0,8,no\n1,20,yes\n99,6,no\n")}
    assert list(load(EXAMPLES / "thiamethoxam", files).exposure.values[:3]) == [8, 20, 6]


@pytest.mark.parametrize(
    "text",
    [
        "Mortality test\nday,0 ug/L,5 ug/L\n0,10,10\n1,10,4\n2,10,2\n",
        "conc (ug/L),day,alive,dead removed,T,N\n0,0,10,0,20,10\n0,1,10,0,21,10\n0,2,10,0,20,10\n"
        "5,0,10,0,20,10\n5,1,4,6,21,10\n5,2,2,2,20,4\n",
        "Mortalität in %\nKonz. (ug/L);n;24 Std.;48 Std.\n0;10;0;0\n5;10;60;80\n",
        "conc (ug/L),n,dead 24 h,dead 48 h\n0,10,-,-\n5,10,6,8\n",
        "conc (ug/L),dead/exposed 24 h,dead/exposed 48 h\n0,0/10,0/10\n5,6/10,8/10\n",
        "conc (ug/L),n,survival 24 h,survival 48 h\n0,10,1.0,1.0\n5,10,0.4,0.2\n",
        "Treatm. [ug/L],Control,5\n0 h,,\n1,10,10\n24 h,,\n1,10,4\n48 h,,\n1,10,2\n",
    ],
)
def test_further_sheets_of_survival(write, text):
    assert [(levels[0], days, alive) for levels, _, days, alive in groups(write("counts.csv", text))] == [
        (0, [0, 1, 2], [10, 10, 10]),
        (5, [0, 1, 2], [10, 4, 2]),
    ]


def test_a_concentration_that_was_not_measured_is_no_merged_cell(write):
    text = "replicate,conc (ug/L),day,alive\nA,10,0,9\nA,,1,9\nA,,2,8\nA,2,4,5\nB,0,0,9\nB,,1,9\nB,,2,9\nB,0,4,9\n"
    assert groups(write("counts.csv", text))[1][:2] == [[10, 2], [0, 4]]


@pytest.mark.parametrize(
    "text",
    [
        "Treatm. [ug/L],Control,Control,5\nReplicate,A,B,A\nIntroduced,20,20,20\n14 d,9,8,3\n15 d,4,2,1\n",
        "treatment,rep,n,Day 14,Day 15\nControl,A,20,5M 4F,4F\nControl,B,20,8M,1M 1F\nT1 (5 ug/L),A,20,3M,1F\n",
    ],
)
def test_further_sheets_of_emergence(write, text):
    found = endpoints(write("raw.csv", text)).vessels
    assert (list(found.concentration), list(found.emerged)) == ([0, 0, 5], [13, 10, 4])


@pytest.mark.parametrize(
    "text",
    [
        "date,depth (cm),parameter,value,unit\n"
        + "".join(f"2024-05-01,{z},temperature,{T},°C\n2024-05-01,{z},moisture,25,%\n" for z, T in ((5, 12), (20, 10))),
        "date,T_5cm_Avg,Flag,T_20cm_Avg,Flag,VWC (%)\n2024-05-01,12,ok,10,ok,25\n2024-05-02,0,failed,10,ok,25\n"
        "2024-05-03,12,ok,3,ok,25\n",
    ],
)
def test_further_sheets_of_soil(write, text):
    found = soil_of(write, "soil.csv", text)
    assert found.values["temperature"][found.listed].tolist() == [[12, 10]] * 2
