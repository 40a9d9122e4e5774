"""A calibration must fit the exposure that the vessels had, and its intervals must hold the truth."""

import numpy as np
import pytest
from conftest import CASES, EXAMPLES, PLAIN, chiro
from pytest import approx

from chironomus_cli import InputError, assay, calibrate, load, montecarlo, run, sensitivity

TMX = EXAMPLES / "thiamethoxam"
DECAYING = {"concentrations": [0, 8, 16], "vessels": 25, "half_life": 5, "guideline": 219}


@pytest.fixture(scope="module")
def test_219(tmp_path_factory):
    """A raw table, and beside it the concentrations that the vessels had."""
    folder = tmp_path_factory.mktemp("test")
    assay(TMX, **DECAYING).save(folder)
    rows = (f"{day},0,{8 * 0.5 ** (day / 5)},{16 * 0.5 ** (day / 5)}\n" for day in range(30))
    (folder / "measured.csv").write_text("day,control,8 (ug/L),16 (ug/L)\n" + "".join(rows))
    return folder


def fitted(folder, **keywords):
    files = {"exposure": folder / "measured.csv"}
    return calibrate(
        TMX, observed=folder / "raw.csv", fit="b_w", files=files, method="least-squares", seed=5, **keywords
    )


def test_nominal_beside_measured_concentrations_is_a_question(test_219, tmp_path):
    with pytest.raises(InputError, match="observed_exposure = measured"):
        fitted(test_219)
    nominal = fitted(test_219, observed_exposure="nominal")
    assert {"nominal_concentrations", "test"} <= {notice.code for notice in nominal.notices}
    assert "--guideline 219" in " ".join(nominal.notices) and nominal.calibration["parameters"]["b_w"] < 0.008
    nominal.save(tmp_path)
    assert "fitted to nominal" in " ".join(load(TMX, {"toxicant": tmp_path / "scenario/toxicant.txt"}).notices)
    assert max(map(float, nominal.record["account"]["exposure"]["line"][1].split())) == 16


def test_measured_concentrations_on_the_guidelines_clock_give_the_truth_and_a_clean_toxicant(test_219, tmp_path):
    result = fitted(test_219, observed_exposure="measured", guideline=219, time_column="exposure:day")
    low, high = result.calibration["confidence_intervals"]["b_w"]
    assert low < 0.01653 < high and result.fit.day.min() == 2
    assert result.calibration["parameters"]["b_w"] == approx(0.01653, rel=0.35)  # twice the binomial error
    result.save(tmp_path)
    assert "exposure" not in (tmp_path / "scenario/toxicant.txt").read_text(encoding="utf-8").replace("# ", "")
    assert run(load(tmp_path / "scenario")).totals.concentration[:3].tolist() == approx([0, 0, 14.96], abs=0.01)


def test_four_beakers_get_enough_runs_and_wide_enough_intervals(write):
    site = {"site": write("site.txt", "cell_area = 0.005\n[habitats]\n1 mud 0.05 still\n[grid]\n1")}
    observed = CASES / "studies/four-beakers.csv"
    result = calibrate(EXAMPLES, observed=observed, fit=["a", "E_RLj"], files=site, runs=1, method="least-squares")
    a, (low, high) = result.calibration["parameters"]["a"], result.calibration["confidence_intervals"]["a"]
    # 53 of 80 emerge. The hazard, -ln of that share, has at least the binomial's error; `a` is a part of it.
    share = 53 / 80
    assert (high - low) / 2 / a > 1.96 * np.sqrt((1 - share) / (share * 80)) / -np.log(share)
    assert result.record["runs"] == 50 and not result.calibration["warnings"]


def test_the_days_that_count_in_the_other_studies():
    whole, part = (montecarlo(PLAIN, runs=2, **period) for period in ({}, {"from_day": 18, "to_day": 20}))
    assert part.endpoints.total_emerged[0] == whole.emerged.run_1[18:21].sum()
    larvae = whole.juveniles.run_1 + whole.adults.run_1 + whole.pupae.run_1
    assert part.endpoints.mean_abundance[0] == approx(larvae[18:21].mean())
    early = sensitivity(PLAIN, vary="a=0:0.1", samples=4, endpoint="total_emerged", to_day=5)
    assert not np.any(early.samples.total_emerged)
    observed = CASES / "studies/four-beakers.csv"
    assert set(calibrate(PLAIN, observed=observed, fit="a", from_day=20, to_day=21, max_evaluations=2).fit.day) == {
        20,
        21,
    }


def test_a_population_that_died_out_leads_the_report(tmp_path):
    chiro("montecarlo", EXAMPLES / "daphnia", "--set", "food_per_day=0", "--runs", 2, "-o", tmp_path)
    chiro("report", tmp_path)
    first = (tmp_path / "report.html").read_text(encoding="utf-8").split('class="conclusion">')[1]
    assert first.startswith("The population died out in 2 of 2 runs")


def test_the_share_in_time_decides_nothing_in_218_and_219():
    found = assay(PLAIN, concentrations=[0], vessels=40)
    assert found.validity.verdict[1] == "shown only" and not any("85" in text for text in found.notices)
    assert assay(PLAIN, concentrations=[0], guideline=233).validity.verdict[1] in ("met", "not met")
