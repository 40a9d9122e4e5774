"""`fit --species`, `epx --individual` and `lpx --window`."""

import json

import numpy as np
import pytest
from conftest import CASES, EXAMPLES, PLAIN, chiro, plain, read, sets
from pytest import approx

from chironomus_cli import InputError, epx, fit, load, lpx
from chironomus_cli.inputs.chronic import files
from chironomus_cli.models.cohort import Threads
from chironomus_cli.studies.fitting.chronic import controls, modes
from chironomus_cli.studies.fitting.chronic.likelihood import Likelihood
from chironomus_cli.studies.fitting.chronic.predictions import Laboratory, Predictor

RAW, MEASURED = CASES / "chronic/chronic-219.csv", CASES / "chronic/chronic-219-measured.csv"
TRUTH = {"lethal": "SD", "k_d": 0.3, "m_w": 6, "b_w": 0.015, "c_0": 2, "c_T": 25, "mode_of_action": "feeding"}
PULSED = "nominal,day,measured (ug/L)\n30,0,0\n30,3,0\n30,3,30\n30,6,30\n30,6,0\n30,28,0\n"
PULSES = "day,concentration\n0,0\n10,0\n10,9\n12,0\n40,0\n40,4\n47,4\n47,0\n70,0\n"


def series_of(*paths, measured=(), half_life=None, destructive=(), emerges=True, **keys):
    source = files.Source([*map(str, paths)], [*map(str, measured)], half_life, [*map(str, destructive)])
    return [each for test in files.read(source, keys, emerges, None, None, []) for each in test.series]


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """It also predicts a pulsed test that the population model has simulated with the true parameters."""
    out = tmp_path_factory.mktemp("chronic")
    (out / "pulse.txt").write_text("day,concentration\n0,0\n4,0\n4,30\n7,30\n7,0\n29,0\n")
    (out / "measured.csv").write_text(PULSED)
    rows = ["concentration (ug/L),vessel,day,emerged,introduced"]
    for level in (0, 30):
        keys = {"sigma_p_Am": 0.2, "a": 0, "food_per_day": 1e13, "larvae_per_m2": 80_000, "exposure_factor": level / 30}
        chiro("run", PLAIN, "--exposure", out / "pulse.txt", *sets(**TRUTH, **keys, days=29), "-o", out / "run")
        emerged = (read(out / "run/totals.csv").emerged * 0.005).round().astype(int)
        rows += [f"{level},1,{day - 1},{emerged[day]},400" for day in range(11, 30)]
    (out / "pulsed.csv").write_text("\n".join(rows))
    options = "--species", PLAIN, "--guideline", 219, "--mode-of-action", "feeding,assimilation,reproduction"
    further = "--validate-measured", out / "measured.csv", "--validate", out / "pulsed.csv"
    said = chiro("fit", RAW, "--measured", MEASURED, *options, *further, "-o", out / "fit").stdout
    return out / "fit", json.loads((out / "fit/fit.json").read_bytes()), said


@pytest.mark.xdist_group("chronic")
def test_the_reference_fit(fitted):
    _, found, _ = fitted
    assert [each["value"] for each in found["controls"].values()] == approx([0.90, 0.18, 0.0038], rel=0.02)
    parameters = found["models"]["feeding"]["parameters"]
    expected = {"k_d": 0.20, "m_w": 5.35, "b_w": 0.0149, "c_0": 1.5, "c_T": 22.9}
    assert {name: each["value"] for name, each in parameters.items()} == approx(expected, rel=0.05)
    assert all(each["low"] < TRUTH[name] < each["high"] for name, each in parameters.items())


@pytest.mark.xdist_group("chronic")
def test_the_truth_and_another_mode_fit_worse(fitted):
    _, found, _ = fitted
    best, series = found["models"]["feeding"]["minus_log_likelihood"], series_of(RAW, measured=[MEASURED])
    known = controls.Controls({name: each["value"] for name, each in found["controls"].items()}, [], [])
    true, other = (
        Laboratory(scenario, scenario.toxicant, 1, 1, Threads(1))
        for scenario in (
            plain(**TRUTH | {"mode_of_action": mode}, concentration=0) for mode in ("feeding", "maintenance")
        )
    )
    assert Likelihood(Predictor(true, series)).of(known.as_set(true)).heights[0] - best == approx(0.5, abs=0.1)
    _, rows = modes.survey(other, series, known, modes.bounds_of(other, series, False))
    assert rows[:, -1].min() - best == approx(6, abs=1)


@pytest.mark.xdist_group("chronic")
def test_it_says_what_the_data_cannot_tell(fitted):
    out, found, said = fitted
    assert found["ranking"] == ["feeding", "assimilation", "reproduction"] and "No eggs were counted" in said
    assert found["models"]["reproduction"]["parameters"]["c_T"]["value"] is None
    blind = (out / "reproduction/toxicant.txt").read_text(encoding="utf-8")
    assert "mode_of_action" not in blind and "are unknown" in blind and "fits clearly better" in blind
    assert "mode_of_action = assimilation" in (out / "assimilation/toxicant.txt").read_text(encoding="utf-8")
    assert "What the data cannot tell" in (out / "report.html").read_text(encoding="utf-8")
    assert load(PLAIN, {"spec": out / "spec.xml"}).keys.sigma_p_Am == found["controls"]["sigma_p_Am"]["value"]


@pytest.mark.xdist_group("chronic")
def test_a_pulsed_test_is_predicted(fitted):
    _, found, _ = fitted
    [test], [own] = found["models"]["feeding"]["validation"], found["validation_controls"].values()
    assert test["passed"] and test["nrmse"] < 15 and own["f"] == approx(1, abs=0.02)


@pytest.mark.xdist_group("chronic")
def test_the_sample_lies_on_the_edge_and_reaches_lpx_and_epx(fitted, write):
    out, _, _ = fitted
    rises = (heights := read(out / "best/sample.csv").minus_log_likelihood) - heights[0]
    assert rises.between(0, 1.921).all() and rises.median() > 1.89
    given = {"toxicant": out / "best/toxicant.txt", "exposure": write("pulses.csv", PULSES)}
    [row] = lpx(given["exposure"], given["toxicant"], sample=out / "best/sample.csv").lpx.itertuples()
    assert row.LP10_low < row.LP10 < row.LP10_high
    found = epx(PLAIN, files=given, individual=True, window=28, sample=out / "best/sample.csv", sets=50, levels=10)
    eggs = found.epx.iloc[2]
    assert eggs.EP10_sample_low < eggs.EP10 < eggs.EP10_sample_high and "no eggs were counted" in " ".join(
        found.notices
    )
    assert found.sample_factors.EP10[2] == eggs.EP10


def test_the_reference_effect_factors(write):
    profile = write("e.csv", "".join(f"{day},{10 * 0.5 ** (day / 7)}\n" for day in np.arange(0, 30, 0.25)))
    keys = TRUTH | {"days": 29, "exposure_delay": 1, "sigma_p_Am": 0.2}
    found = epx(PLAIN, files={"exposure": profile}, individual=True, f=0.9, **keys).epx.set_index("endpoint")
    assert found.loc[["emergence_ratio", "eggs"], ["EP10", "EP50"]].to_numpy() == approx(
        np.array([[1.28, 1.96], [1.21, 1.89]]), rel=0.01
    )
    assert found.EP50_status["development_rate"] == "above_range"


@pytest.mark.parametrize("lethal", ["lethal = SD\nb_w = 0.1", "lethal = IT\nF_s = 3"])
def test_windows_of_lpx_and_of_individuals_agree(write, tmp_path, lethal):
    given = {"toxicant": write("toxicant.txt", f"k_d = 0.4\nm_w = 5\n{lethal}\n"), "exposure": write("e.csv", PULSES)}
    [row] = lpx(given["exposure"], given["toxicant"], window=10).lpx.itertuples()
    [alone] = lpx(write("one.csv", "0,4\n7,4\n7,0\n10,0\n"), given["toxicant"]).lpx.itertuples()
    assert approx(alone.LP50, rel=1e-5) == row.LP50 and 37 <= row.LP50_window_start <= 40
    found = epx(EXAMPLES / "daphnia", files=given, individual=True, window=10)
    assert found.epx.loc[0, ["endpoint", "EP10", "EP50"]].tolist() == [
        "survival",
        approx(row.LP10, rel=2e-3),
        approx(row.LP50, rel=2e-3),
    ]
    found.save(tmp_path / "out")
    chiro("report", tmp_path / "out")


def test_a_control_that_does_not_emerge_is_not_called_safe():
    found = epx(PLAIN, individual=True, **TRUTH, concentration=50, temperature=3)
    assert set(found.epx.EP10_status) == {"no_control"} and "NO effect is judged" in " ".join(found.notices)


def test_lengths_and_young_give_back_their_toxicant(write):
    keys = {"k_d": 0.5, "c_0": 1.0, "c_T": 4.0, "mode_of_action": "egg_hazard", "temperature": 20}
    scenario, days = load(EXAMPLES / "daphnia", **keys, concentration=0), range(2, 15, 2)
    blank = "conc (ug/L),mother,day,length (mm),cumulative young\n" + "".join(
        f"{C},1,{day},1,1\n" for C in (0, 2, 5) for day in days
    )
    laboratory, series = (
        Laboratory(scenario, scenario.toxicant, 0, 0, Threads(1)),
        series_of(write("t.csv", blank), emerges=False),
    )
    predictor = Predictor(laboratory, series)
    values = predictor.predict(controls.Controls({"f": 0.8, "sigma_p_Am": 0.1, "h_b": 0}, [], []).as_set(laboratory))[0]
    rows = zip(blank.splitlines()[1:], *values[np.concatenate(predictor.columns)].reshape(2, -1), strict=True)
    table = write(
        "t.csv", blank.splitlines()[0] + "".join(f"\n{row[:-4]},{length},{young}" for row, length, young in rows)
    )
    found = fit(table, species=EXAMPLES / "daphnia", mode_of_action="egg_hazard", k_d=0.5).fit
    assert found["lethal"] == "none" and found["controls"]["f"]["value"] == approx(0.8, rel=1e-3)
    parameters = found["models"]["egg_hazard"]["parameters"]
    assert [parameters[name]["value"] for name in ("k_d", "c_0", "c_T")] == approx([0.5, 1, 4], rel=0.01)


def test_measurements_in_other_layouts_and_units(write):
    long = series_of(write("a.csv", "conc (ug/L),day,dry weight (mg)\n0,5,0.1\n0,9,0.5\n4,5,0.08\n4,9,0.3\n"))
    wide = series_of(
        write("b.csv", "Konzentration (µg/L);dry weight (µg) day 5;dry weight (µg) day 9\n0;100;500\n4;80;300\n")
    )
    assert [each.values.tolist() for each in wide] == [approx(each.values.tolist()) for each in long]
    means = "temp,conc,endpoint,mean,n\n15,0,eggs per clutch,300,4\n20,0,age at emergence (d),17,9\n20,0,eggs,280,2\n"
    found = [(each.kind, each.celsius, *each.values, *each.animals) for each in series_of(write("c.csv", means))]
    assert found == [("clutch", 15, 300, 4), ("age_at_emergence", 20, 17, 9), ("clutch", 20, 280, 2)]


def test_two_temperatures_are_no_log_and_a_clutch_has_no_length(write):
    table = write("t.csv", "conc,day,temp,length (mm)\n0,20,15,8\n0,10,20,7\n")
    assert [each.celsius for each in series_of(table)] == [15, 20]
    assert series_of(write("t.csv", "conc,clutch size\n0,300\n"))[0].kind == "clutch"
    with pytest.raises(InputError, match="a day or a concentration"):
        series_of(
            write("t.csv", "conc,day,length (mm)\n4,9,5\n"),
            measured=[write("m.csv", "nominal,start,day 7,day 28\n4,3.9,1.6,0.2\n")],
        )


def test_the_young_of_several_mothers_are_shared_out(write):
    table = write("t.csv", "replicate,conc,time,Nsurv,Nrepro\nA,0,0,10,0\nA,0,7,10,50\nA,0,14,6,160\nA,0,21,6,30\n")
    young, survival = series_of(table, emerges=False)
    assert young.values.tolist() == [0, 5, 25, 30] and survival.values.tolist() == [10, 10, 6, 6]


def test_separate_vessels_must_be_declared(write):
    table = write("t.csv", "conc,day,alive\n0,0,20\n0,5,18\n0,9,22\n")
    with pytest.raises(InputError, match="--destructive"):
        series_of(table)
    [series] = series_of(table, destructive=[table])
    assert (series.values.tolist(), series.animals.tolist()) == ([18, 20], [20, 20])


@pytest.mark.parametrize(
    "measured, expected",
    [
        ("nominal,day,measured\n8,0,8\n8,4,2\n", {2: 4, 6: 1}),
        ("nominal,initial_ug_L,start_d,DT50_d\n8,6,1,2\n", {0.9: 0, 1.001: 6, 5: 1.5}),
        ("nominal,day,measured\n8,0,0\n8,2,0\n8,2,8\n8,4,8\n8,4,0\n", {1.9: 0, 3: 8, 4.1: 0}),
        ("nominal,day,measured\n8,0,7\n8,0,9\n8,10,8\n", {0: 8, 5: 8}),
    ],
)
def test_measured_concentrations(write, measured, expected):
    acute = write("acute.csv", "conc,day,alive\n8,0,20\n8,2,10\n")
    table = write("t.csv", "conc (ug/L),day,length (mm)\n8,10,5\n")
    series, own = series_of(table, acute, measured=[write("m.csv", measured)])
    assert np.interp(list(expected), series.times, series.concentrations) == approx(list(expected.values()), rel=2e-3)
    assert own.concentrations.tolist() == [8, 8]


@pytest.mark.parametrize(
    "table, options, message",
    [
        ("conc,day,length\n0,5,3\n", [], "states no unit"),
        ("conc,day,total dry weight (mg)\n0,5,3\n", [], "may be a sum"),
        ("conc,day,weight (mg)\n0,5,3\n", [], "may be a wet weight"),
        ("conc (ug/L),day,length (mm)\n4,5,3\n", [], "has no controls"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n4,5,-3\n", [], "line 3"),
        ("conc (ug/L),day,length (mm),temp\n0,5,3,68\n4,5,3,68\n", [], "expected one in °C"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n5,5,2\n", ["--measured", MEASURED], "nominal concentration 5"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n4,5,2\n", ["--mode-of-action", "egg_cost"], "changes nothing"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n4,5,2\n", ["--mode-of-action", "eating"], "expected any of"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n4,5,2\n", ["--set", "K_s=5"], "would have no effect"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n4,5,2\n", ["--species", EXAMPLES / "pond"], "temperature goes from"),
        ("conc (ug/L),day,length (mm)\n0,5,3\n4,5,2\n", ["--species", EXAMPLES / "ecosystem"], "no DEB individuals"),
    ],
)
def test_refusals(write, tmp_path, table, options, message):
    said = chiro("fit", write("t.csv", table), "--species", PLAIN, *options, "-o", tmp_path / "out", status=2)
    assert message in said.stderr


@pytest.mark.parametrize(
    "folder, keys, doubt",
    [
        (PLAIN, {"exposure_delay": 40}, "of the profile's peak"),
        (EXAMPLES / "daphnia", {"window": 3}, "NO effect on eggs"),
        (EXAMPLES / "assessment", {"window": 20, "days": 30, "exposure_start_date": "2021-02-20"}, "PEAK"),
    ],
)
def test_the_conclusion_names_what_a_cohort_misses(write, folder, keys, doubt):
    keys = keys | ({"repeat_exposure": False} if "days" in keys else {})
    said = str(epx(folder, files={"exposure": write("e.csv", PULSES)}, individual=True, **TRUTH, **keys))
    assert doubt in said.partition("This may understate the risk")[2]


def test_a_test_without_an_effect_gives_open_intervals(write, tmp_path):
    table = write(
        "t.csv", "conc (ug/L),day,alive\n" + "".join(f"{C},{d},{20 - d // 4}\n" for C in (0, 1) for d in (0, 2, 4))
    )
    found = fit(table, species=PLAIN, k_d=1)
    assert "NO sure effect" in str(found) and "taken as constant" in str(found)
    found.save(tmp_path / "fit")
    best = tmp_path / "fit/best"
    factors = lpx(write("e.csv", PULSES), best / "toxicant.txt", sample=best / "sample.csv").lpx
    assert factors.LP10_low[0] > 0 and factors.LP10_high.isna().all()
