"""`chiro fit`: the reference values of an independent solution, closed forms, and the way on to lpx and epx."""

import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES, chiro, contents, public, read
from pytest import approx
from scipy.integrate import solve_ivp

from chironomus_cli import InputError, epx, fit, lpx
from chironomus_cli.toxicants import guts

INVENTED, PULSES = EXAMPLES / "walks/survival.txt", EXAMPLES / "walks/pulses.txt"


@cache
def fitted(*names, **options):
    return fit([public(f"survival/{name}" + ".txt" * ("." not in name)) for name in names], **options)


def agrees(found, value=None, low=None, high=None):
    expected = [
        approx(each, rel=rel) if each else found[key]
        for key, each, rel in (("value", value, 0.01), ("low", low, 0.03), ("high", high, 0.03))
    ]
    return [found["value"], found["low"], found["high"]] == expected


@pytest.mark.parametrize(
    ("model", "MLL", "parameters", "LC50", "NRMSE", "SPPE", "validated", "LP50"),
    [
        (
            "SD",
            125.8145,
            {"k_d": (2.191, 1.630, 3.353), "m_w": (16.93, 15.74, 17.57), "b_w": (0.1306, 0.08626, 0.1912)},
            (19.02, 18.12, 19.78),
            7.948,
            3.79,
            (14.82, 36),
            (43.40, 40.07, 47.34),
        ),
        (
            "IT",
            127.9591,
            {"k_d": (0.7292, 0.5458, 0.9360), "m_w": (17.73, 15.30, 20.03), "F_s": (1.714, 1.511, 2.047)},
            (18.75, 17.03, 20.61),
            11.665,
            21.1,
            (10.44, 38),
            (48.30, 44.53, 53.14),
        ),
    ],
)
def test_ring_test_b(model, MLL, parameters, LC50, NRMSE, SPPE, validated, LP50, tmp_path):
    result = fitted("ringtest_B_constant", validate=public("survival/ringtest_B_pulsed.txt"))
    found = result.fit["models"][model]
    [own], [other], [lethal] = (
        found["calibration"],
        found["validation"],
        [r for r in found["lcx"] if (r["day"], r["x"]) == (4, 50)],
    )
    assert found["minus_log_likelihood"] == approx(MLL, abs=0.01) and found["aic"] == approx(2 * MLL + 6, abs=0.02)
    assert all(agrees(found["parameters"][name], *each) for name, each in parameters.items()) and agrees(lethal, *LC50)
    assert own["h_b"] == approx(0.01307, rel=0.01) and found["parameters"]["h_b"]["low"] is None
    assert (own["nrmse"], own["sppe"]["T4"], other["nrmse"]) == approx((NRMSE, SPPE, validated[0]), abs=0.1)
    assert other["ppc"] * 0.4 == approx(validated[1], abs=1) and own["passed"]
    result.save(tmp_path)
    files = public("exposure/apple_R2_stream.txt"), tmp_path / model / "toxicant.txt"
    row = lpx(*files, sample=tmp_path / model / "sample.csv").lpx.iloc[0]
    assert agrees({"value": row.LP50, "low": row.LP50_low, "high": row.LP50_high}, *LP50)


@pytest.mark.parametrize(
    ("names", "options", "MLL", "model", "name", "expected", "at_bound"),
    [
        ("ringtest_A_SD", {}, (97.099, 99.848), "SD", "k_d", (0.6826, 0.4862, 0.9547), []),
        ("ringtest_A_IT", {}, (127.376, 116.522), "IT", "k_d", (0.8361, 0.5924, 1.150), []),
        ("ringtest_B_pulsed", {}, (338.229, 342.104), "SD", "b_w", (None, 0.00563, 0.920), []),
        ("ringtest_B_constant ringtest_B_pulsed", {}, (471.417, 474.820), "SD", "h_b", (0.01084,), []),
        ("ringtest_C", {}, (63.091, 61.293), "SD", "k_d", (None, 7.704, 143.8), ["high"]),
        ("diazinon_gammarus", {}, (692.692, 735.488), "IT", "m_w", (None, 1.083, 31.30), []),
        ("propiconazole_weird", {}, (125.093, 124.249), "SD", "m_w", (12.77, 10.93, 13.62), []),
        ("fluorophenyl_minnows", {}, (37.738, 38.608), "IT", "k_d", (None, 0.001641, 0.3714), ["low"]),
        (
            "ringtest_B_constant",
            {"background": "joint", "lethal": "SD"},
            (123.830,),
            "SD",
            "h_b",
            (0.02755, 0.01325, 0.04954),
            [],
        ),
        (
            "propiconazole_pulse_exposure.csv",
            {"unit": "umol/L"},
            (338.229, 342.104),
            "SD",
            "b_w",
            (None, 0.00563, 0.920),
            [],
        ),
        ("Data_for_GUTS_software_ring_test_A_v05.xlsx", {"table": 2}, (127.376, 116.522), "IT", "k_d", (0.8361,), []),
    ],
)
def test_the_other_references(names, options, MLL, model, name, expected, at_bound):
    found = fitted(*names.split(), **options).fit
    assert [each["minus_log_likelihood"] for each in found["models"].values()] == approx(list(MLL), abs=0.01)
    parameter = found["models"][model]["parameters"][name]
    assert agrees(parameter, *expected) and parameter["at_bound"] == at_bound
    assert not at_bound or any(f"limit for {name}" in text for text in found["warnings"])


def test_two_tables_are_never_fitted_as_one():
    with pytest.raises(InputError, match="has 2 tables, on the lines 4, 17; pick one with --table"):
        fitted("Data_for_GUTS_software_ring_test_A_v05.xlsx")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("is_IT", [False, True])
def test_survival_and_likelihood_agree_with_a_numerical_solution(is_IT, seed):
    random, days, alive = np.random.default_rng(seed), np.array([0, 1, 2.5, 4, 6]), np.array([30, 28, 20, 20, 11])
    times, C, k_d = np.r_[0, np.sort(random.uniform(0, 6, 6)), 6], random.uniform(0, 10, 8), random.uniform(0.3, 9)
    fine = np.linspace(0, 6, 60_001)
    D = solve_ivp(lambda t, D: k_d * (np.interp(t, times, C) - D), (0, 6), [0], t_eval=fine, rtol=1e-10, atol=1e-12).y[
        0
    ]
    poisoned = (
        1 / (1 + (np.maximum.accumulate(D) / 4) ** (np.log(39) / np.log(2.5)))
        if is_IT
        else np.exp(-0.25 * np.cumsum(np.maximum(D - 4, 0)) * 1e-4)
    )
    S, trial = (
        np.interp(days, fine, poisoned) * np.exp(-0.02 * days),
        guts.Trial.of(is_IT, [(times, C, days, alive)] * 2),
    )
    parameters = [k_d, 4, 2.5 if is_IT else 0.25, 0.02]
    assert list(guts.survival(trial, np.array([parameters]))[0]) == approx([*S, *S], rel=2e-4)
    expected = -(-np.diff(alive, append=0) * np.log(-np.diff(S, append=0))).sum()
    assert guts.minus_log_likelihood(trial, *parameters) == approx(2 * expected, rel=2e-4)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    chiro("fit", INVENTED, "-o", folder := tmp_path_factory.mktemp("fit"))
    return folder


def test_the_command_the_function_and_a_second_try_agree(out, tmp_path):
    fit(INVENTED).save(tmp_path)
    assert contents(tmp_path) == contents(out)
    sample = read(out / "IT/sample.csv")
    assert list(sample) == ["k_d", "m_w", "F_s", "h_b", "minus_log_likelihood"] and len(sample) >= 1000
    rise = sample.minus_log_likelihood - sample.minus_log_likelihood[0]
    assert rise.between(0, 1.9208).all() and (rise[1:] > 1.9).mean() > 0.95
    assert np.ptp(sample.k_d[:12]) > 0.9 * np.ptp(sample.k_d)


@pytest.mark.parametrize("model", ["SD", "IT"])
def test_an_lc50_has_an_lp50_of_one(out, model, write):
    for row in json.loads((out / "fit.json").read_bytes())["models"][model]["lcx"][::5]:
        profile = write("c.txt", f"day conc\n0 {row['value']}\n{row['day']} {row['value']}\n")
        assert lpx(profile, out / model / "toxicant.txt", levels=row["x"]).lpx.iloc[0, 1] == approx(1, rel=1e-5)


def test_lpx_with_a_sample_and_a_report(out, tmp_path, write):
    files = [PULSES, write("clean.txt", "0 0\n5 0\n"), "--toxicant", out / "SD/toxicant.txt"]
    printed = chiro("lpx", *files, "--sample", out / "SD/sample.csv", "-o", tmp_path / "lp").stdout
    table = pd.read_csv(io.StringIO(printed))
    assert ",".join(table) == "profile,LP10,LP50,LP10_low,LP10_high,LP50_low,LP50_high"
    assert table.LP50_low[0] < table.LP50[0] < table.LP50_high[0] and table.iloc[1, 1:].isna().all()
    assert (tmp_path / "lp/lpx.csv").read_text() == printed and "kills 50%" in (tmp_path / "lp/report.html").read_text(
        "utf-8"
    )
    assert (
        "expected the sample that was fitted with it"
        in chiro("lpx", *files, "--sample", out / "IT/sample.csv", status=2).stderr
    )
    assert (
        "line 2: k_d is" in chiro("lpx", *files, "--sample", out / "SD/sample.csv", "--set", "k_d=9", status=2).stderr
    )


def test_epx_with_a_sample_keeps_its_own_columns(out):
    options = {"files": {"toxicant": out / "IT/toxicant.txt", "exposure": PULSES}, "runs": 3, "days": 30, "levels": 50}
    plain, sampled = epx(EXAMPLES, **options), epx(EXAMPLES, **options, sample=out / "IT/sample.csv", sets=2)
    assert sampled.epx[list(plain.epx)].equals(plain.epx) and sampled.sample_factors["sample"].nunique() in (3, 4)
    assert ((sampled.epx.EP50_sample_low < plain.epx.EP50) & (sampled.epx.EP50_sample_high > plain.epx.EP50))[:4].all()


def test_a_test_without_deaths_gives_no_limit(write):
    found = fit(write("t.csv", "day,0,1,10\n0,10,10,10\n2,10,10,10\n"), unit="mg/L").fit
    assert all(each["parameters"]["k_d"]["at_bound"] == ["low", "high"] for each in found["models"].values())


def test_all_files_after_validate_are_only_predicted(tmp_path):
    chiro("fit", INVENTED, "--validate", INVENTED, INVENTED, "--lethal", "it", "-o", tmp_path)
    found = json.loads((tmp_path / "fit.json").read_bytes())["models"]["IT"]
    assert (len(found["calibration"]), len(found["validation"])) == (1, 2)
