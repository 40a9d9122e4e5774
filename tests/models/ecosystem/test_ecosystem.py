"""The ecosystem alone: reference values, balances, closed forms, and every command."""

import json

import numpy as np
import plain_ecosystem
import pytest
from conftest import EXAMPLES, chiro, contents, read, run_to_first_checkpoint, sets
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.signal import find_peaks

from chironomus_cli import InputError, calibrate, epx, load, run, sensitivity
from chironomus_cli.config import limits

SEA = EXAMPLES / "ecosystem"
POISON = {"lethal": "SD", "concentration": 2, "k_d": 0.5, "m_w": 1, "b_w": 0.05}
RUNAWAY = {"j_A2": 1e4, "K_N2": 1e-12, "self_shading": 0}


def totals(**keys):
    return run(load(SEA, **keys)).totals


# From an independent solution: the mean of year 5, and its peaks by day.
@pytest.mark.parametrize(
    ("keys", "column", "mean", "peaks"),
    [
        ({}, "producers", 3.8078, {99: 13.811, 234: 11.483}),
        ({}, "consumers", 0.29949, {130: 5.5728, 248: 3.5849}),
        ({}, "decomposers", 0.061173, {184: 0.72096, 274: 0.70052}),
        ({}, "detritus", 0.68554, {136: 3.1962, 251: 3.1522}),
        ({"nitrogen_limit": True}, "producers", 4.9698, {109: 13.726, 214: 8.8819, 268: 9.4682}),
        (POISON, "producers", 5.5258, {107: 13.840, 229: 11.575}),
    ],
)
def test_year_five(keys, column, mean, peaks):
    year = totals(**keys)[column].to_numpy()[1461:]
    found = find_peaks(year, height=0.1)[0]
    assert year.mean() == approx(mean, rel=0.005) and list(found + 1) == approx(list(peaks), abs=2)
    assert list(year[found]) == approx(list(peaks.values()), rel=0.005)


def test_the_nutrients_the_blooms_and_the_long_run():
    result = run(load(SEA, days=3650))
    table, year = result.totals, result.totals[1461:1826]
    assert (year.M_N.mean(), table.M_N[:1826].min()) == approx((0.54074, -0.359), rel=0.005)
    assert list(table.total_C) == approx([15.95948] * 3651, rel=1e-6)
    assert list(table.total_N) == approx([0.9999168] * 3651, rel=1e-6)
    assert list(np.flatnonzero(np.diff(year.producers > 6.9)) + [2, 1, 2, 1]) == approx([49, 126, 224, 245], abs=2)
    assert [np.argmax(table.producers[365 * n + 1 : 365 * n + 200]) + 1 for n in (7, 8, 9)] == approx([103] * 3, abs=2)
    assert "ammonia falls below 0" in result.notices[0] and not run(load(SEA, nitrogen_limit=True)).notices


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_other_parameters_agree_with_scipy_and_keep_the_balances(seed):
    random, usual = np.random.default_rng(seed), load(SEA).values()
    names = [name for name in usual if name.startswith(("j_", "K_", "k_E", "ini_", "y_", "n_", "kap", "rho", "h_C"))]
    changed = {name: float(usual[name] * random.uniform(0.75, 1.2)) for name in names}
    table = totals(days=200, **changed)
    theirs = plain_ecosystem.solve(usual | changed, 200, 1e-8)
    assert table[[f"M_{name}" for name in plain_ecosystem.POOLS]].to_numpy() == approx(theirs, rel=1e-3, abs=1e-8)
    assert np.ptp(table.total_C) < 1e-9 and np.ptp(table.total_N) < 1e-9


def test_consumers_without_food_or_reserve_shrink_and_die_at_the_toxicants_hazard():
    alone = {"ini_VP": 0, "ini_E1": 0, "ini_E2": 0, "ini_VD": 0, "ini_ED": 0, "ini_EC": 0, "days": 10, "temperature": 9}
    pace = np.exp(8000 / 293 - 8000 / 282.15)
    assert totals(**alone).M_VC[10] == approx(0.102 * np.exp(-10 * pace * 0.337 / 1.237), rel=1e-6)
    hazard = 0.05 * 2 * (10 - (1 - np.exp(-5)) / 0.5)  # whatever the temperature
    assert totals(**alone, **POISON | {"m_w": 0}).M_VC[10] == approx(totals(**alone).M_VC[10] * np.exp(-hazard), 1e-6)


def test_a_herbicide_lowers_the_producers_assimilation():
    left = float(np.exp(-((3 / 4) ** 2)))
    exposed = totals(days=300, concentration=3, ssd_scale=4, ssd_shape=2).producers
    assert list(exposed) == approx(list(totals(days=300, j_A1=5.1 * left, j_A2=left).producers), rel=1e-4)


def test_a_pulse_of_hours_acts_where_it_falls(write):
    pulse = write("e.csv", "day,conc (ug/L)\n0,0\n100.4,0\n100.5,500\n100.6,0\n200,0\n")
    keys = {"lethal": "SD", "k_d": 50, "m_w": 0, "b_w": 0.02, "unit": "ug/L", "days": 101}
    exposed, clean = run(load(SEA, {"exposure": pulse}, **keys)).totals, totals(days=101)
    assert exposed.M_VC[100] == approx(clean.M_VC[100], 1e-5) and exposed.M_VC[101] / clean.M_VC[101] == approx(
        1 / np.e, 0.01
    )


@pytest.mark.parametrize(
    "keys",
    [{"lethal": "IT", "k_d": 1, "m_w": 1, "beta": 2}, {"mode_of_action": "growth", "k_d": 1, "c_0": 0, "c_T": 1}]
    + [{"egg_k_d": 1, "egg_m_w": 1, "egg_beta": 1}],
)
def test_other_effects_are_refused(keys):
    with pytest.raises(InputError, match="effect that the ecosystem does not have"):
        load(SEA, concentration=1, **keys)


def test_the_seasons_follow_dates_and_series(write):
    assert totals(days=60, start_date="2023-06-01").temperature[10] == totals(days=200).temperature[161]
    rows = "".join(f"2023-06-{day:02};{100 + day}\n" for day in range(1, 31))
    files = {"light": write("l.csv", "Date;Global radiation (W/m²)\n" + rows)}
    table = run(load(SEA, files, days=20)).totals
    assert table.light[5] == approx(105 * 0.0864) and table.temperature[10] == totals(days=200).temperature[161]
    files["temp"] = write("t.csv", "date,temp\n" + "".join(f"2023-06-{day},9\n" for day in range(11, 31)))
    assert run(load(SEA, files, days=20)).totals.light[1] == approx(111 * 0.0864)
    constants = {"light": write("light", "12.5"), "temp": write("temp", "9")}
    assert run(load(SEA, constants, days=50)).totals.equals(totals(days=50, light=12.5, temperature=9))
    with pytest.raises(InputError, match="light_max would have no effect"):
        totals(light=12.5, light_max=30)


def test_a_runaway_stops_with_day_and_cause_and_is_one_failed_point(tmp_path, write):
    said = chiro("run", SEA, *sets(**RUNAWAY), "-o", tmp_path / "out", status=1).stderr
    assert "the ecosystem cannot go on: M_" in said and f"{limits.STEPS_A_DAY:,} steps" in said
    assert f"on day {len(read(tmp_path / 'out/totals.partial.csv'))} " in said
    design = write("t.csv", f"treatment,{','.join(RUNAWAY)}\nusual,,,\nwild,{','.join(map(str, RUNAWAY.values()))}\n")
    said = chiro("montecarlo", SEA, "--treatments", design, "--runs", 1, "-o", tmp_path / "mc", status=1).stderr
    assert "of wild failed" in said and list(read(tmp_path / "mc/endpoints.csv").mean_producers.isna()) == [False, True]


def test_init_check_run_resume_report_and_compare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chiro("init", "x", "--example", "ecosystem")
    assert "No problems" in chiro("check", "x").stdout and "no life history" in chiro("life", "x", status=2).stderr
    assert "ammonia falls below 0" in chiro("run", "x", "--plot", "-o", "whole").stderr
    assert {path.stem for path in tmp_path.glob("whole/figures/*")} == {"groups", "year", "carbon", "nitrogen"}
    heading = "day,temperature,light,producers,consumers,decomposers,detritus,M_PP,M_PD,M_PV,M_PE,M_VC,M_EC,M_VP,"
    assert ",".join(read("whole/totals.csv")) == heading + "M_E1,M_E2,M_VD,M_ED,M_C,M_N,total_C,total_N"
    run_to_first_checkpoint("x")
    chiro("run", "x", "--resume")
    assert contents(tmp_path / "results")["totals.csv"] == contents(tmp_path / "whole")["totals.csv"]
    chiro("compare", "results", "whole")
    chiro("report")
    assert "peak_detritus" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


def test_a_misspelt_model_is_named(write):
    with pytest.raises(InputError, match="line 2: model is 'ecosytem'; expected one of .*ecosystem"):
        load(write("settings.txt", "days = 5\nmodel = ecosytem\n").parent)


def test_calibrate_recovers_two_parameters_from_noisy_monthly_samples(tmp_path):
    samples = totals(days=730, j_VP=1.25, j_A2=1.15)[30::30][["day", "producers", "consumers"]]
    samples.iloc[:, 1:] *= np.random.default_rng(1).lognormal(0, 0.1, (len(samples), 2))
    samples.rename(columns={"producers": "producers (µmol C/L)"}).to_csv(tmp_path / "seen.csv", index=False)
    found = calibrate(SEA, observed=tmp_path / "seen.csv", fit={"j_VP": (1, 2), "j_A2": (0.5, 2)}, starts=4)
    assert found.calibration["parameters"] == approx({"j_VP": 1.25, "j_A2": 1.15}, rel=0.05)
    found.save(tmp_path / "fit")
    assert load(tmp_path / "fit/scenario").keys.j_VP == found.calibration["parameters"]["j_VP"]
    chiro("report", tmp_path / "fit")


def test_epx_has_no_interval_and_sensitivity_ranks(tmp_path):
    result = epx(SEA, days=365, concentration=1, ssd_scale=10, ssd_shape=1)
    row = result.epx.set_index("endpoint").loc["mean_producers"]
    lowered = totals(days=365, concentration=row.EP50, ssd_scale=10, ssd_shape=1).producers[1:].mean()
    assert lowered / totals(days=365).producers[1:].mean() == approx(0.5, abs=0.01) and np.isnan(row.EP50_low)
    result.save(tmp_path)
    chiro("report", tmp_path)
    assert json.loads((tmp_path / "run.json").read_bytes())["runs"] == 1
    ranks = sensitivity(SEA, days=90, vary={"ini_VP": (0.001, 0.1), "j_PE": (1, 2)}, samples=12).indices
    assert ranks.parameter[0] == "ini_VP"
