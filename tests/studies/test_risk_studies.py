"""epx and sensitivity."""

import json
import math

import numpy as np
import pytest
from conftest import EXAMPLES, PLAIN, chiro, read, sets
from pytest import approx
from scipy import stats

from chironomus_cli.studies.sensitivity import indices as sensitivity

# Damage equals the concentration at once, so a share 1 / (1 + (10 / factor)^2) dies on the first day.
INSTANT = sets(lethal="IT", k_d=1e4, m_w=10, beta=2, a=0, food_per_day=1e9)


def test_epx_meets_the_closed_form(tmp_path):
    chiro("epx", PLAIN, "-o", tmp_path, *INSTANT, *sets(concentration=1))
    *sums, lowest, rate = read(tmp_path / "epx.csv").itertuples()
    for row in (*sums, lowest):
        assert approx((10 / 3, 10), rel=0.04) == (row.EP10, row.EP50) and row.EP10_low < row.EP10 < row.EP10_high
    assert all(row.EP10_high < 1.1 * row.EP10_low for row in sums) and math.isnan(rate.EP50)
    response = read(tmp_path / "dose_response.csv").query("endpoint.str.match('mean|total')")
    assert response.ratio.to_numpy() == approx(1 / (1 + (response.factor.to_numpy() / 10) ** 2), abs=0.015)


def test_epx_invents_no_number(tmp_path):
    chiro(
        "epx",
        PLAIN,
        "-o",
        tmp_path,
        "--runs",
        2,
        *sets(mode_of_action="reproduction", k_d=9, c_0=0, c_T=1, concentration=1),
    )
    found = read(tmp_path / "epx.csv").set_index("endpoint")
    assert found.EP50.total_eggs == approx(0.5, rel=0.01)
    assert math.isnan(found.EP10.total_emerged)
    assert "never reached" in found.note.total_emerged
    assert "no toxicant" in chiro("epx", PLAIN, "-o", tmp_path, status=2).stderr


def test_the_worst_window_holds_the_peak(tmp_path, write):
    profile = write("e.txt", "0,0\n50,0\n51,1\n52,0\n200,0\n201,4\n202,0\n365,0\n")
    chiro(
        "epx",
        PLAIN,
        "-o",
        tmp_path,
        *INSTANT,
        "--exposure",
        profile,
        "--window",
        10,
        "--window-step",
        10,
        "--runs",
        3,
        "--levels",
        50,
    )
    worst = read(tmp_path / "epx.csv").set_index("endpoint").loc["total_emerged"]
    assert (191 <= worst.EP50_window_start <= 201, worst.EP50) == (True, approx(2.5, rel=0.05))
    assert all(40 < start < 52 or 190 < start < 202 for start in read(tmp_path / "windows.csv").window_start)


def indices(method, function, samples, broken=False):
    points = sensitivity.design(method, 3, samples, 0)
    results = function(*points.T)
    results[::97] = np.nan if broken else results[::97]
    return {index.name: index for index in sensitivity.analyse(method, points, results, 0)}


@pytest.mark.parametrize("broken", [False, True])
def test_sobol_indices_of_the_ishigami_function(broken):
    def ishigami(*unit):
        x, y, z = (2 * np.array(unit) - 1) * np.pi
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)

    found = indices("sobol", ishigami, 4096, broken)
    for name, known in {"S1": [0.3139, 0.4424, 0], "ST": [0.5576, 0.4424, 0.2437]}.items():
        assert found[name].value == approx(known, abs=0.02)
        assert all(found[name].low < known)
        assert all(found[name].high > known)


def test_morris_effects_of_a_linear_function_are_its_coefficients():
    found = indices("morris", lambda x, y, z: 3 * x - 2 * y, 40, broken=True)
    assert found["mu"].value == approx([3, -2, 0])
    assert found["mu_star"].value == approx([3, 2, 0])


def test_partial_rank_correlation_equals_the_inverse_of_the_rank_correlation_matrix():
    def function(x, y, z):
        return np.exp(3 * x - y + np.sin(1e4 * x * z))

    points = sensitivity.design("lhs", 3, 300, 0)
    inverse = np.linalg.inv(stats.spearmanr(points, function(*points.T)).statistic)
    assert indices("lhs", function, 300)["PRCC"].value == approx(
        -inverse[:3, 3] / np.sqrt(np.diag(inverse)[:3] * inverse[3, 3])
    )


@pytest.mark.parametrize(
    ("method", "samples", "index"), [("lhs", 30, "PRCC"), ("morris", 5, "mu_star"), ("sobol", 16, "ST")]
)
def test_sensitivity_ranks_the_parameter_that_matters(method, samples, index, tmp_path):
    varied = ["--vary", "F_m=1:9", "--vary", "a=0:0.2", "--vary", "K_s=900:1100", "--endpoint", "dead_pct"]
    chiro("sensitivity", PLAIN, "-o", tmp_path, *varied, "--method", method, "--samples", samples)
    assert read(tmp_path / "indices.csv").query("`index` == @index").parameter.iloc[0] == "a"


def test_runs_that_die_out_or_fail_are_counted(tmp_path):
    chiro("sensitivity", EXAMPLES, "-o", tmp_path, "--vary", "a=0:10", "--vary", "p_T=0:400", "--samples", 30)
    counts, samples = json.loads((tmp_path / "run.json").read_bytes())["counts"], read(tmp_path / "samples.csv")
    assert 0 < counts["failed"] == samples.failure.notna().sum()
    assert samples.failure.str.contains("no egg hatches").any()
    assert 0 < counts["died_out"] == samples.died_out.sum()
