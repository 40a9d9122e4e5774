"""`chiro endpoints` and `chiro assay`: an independent solution, tabulated limits, and plain statements."""

import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES, chiro, contents, public, read
from pytest import approx

from chironomus_cli import InputError, assay, calibrate, endpoints, montecarlo
from chironomus_cli.studies.laboratory import noec

TOXIC = EXAMPLES / "thiamethoxam"
LEVELS = np.repeat([0, 10, 20, 40, 80, 160], 4)
EMERGED = [18, 17, 19, 18, 18, 19, 17, 17, 17, 16, 18, 16, 14, 15, 12, 14, 8, 6, 9, 7, 2, 1, 3, 1]
RATES = [61, 63, 60, 62, 62, 60, 63, 62, 59, 61, 60, 61, 58, 60, 57, 59, 54, 56, 53, 55, 47, 50, 46, 49]
HEADING = "concentration,vessel,day,males,females,introduced\n"


def sheet(levels=LEVELS, emerged=EMERGED, rates=RATES):
    """All of a vessel emerge on the one day that gives its rate."""
    rows = [
        f"{C},{n % 4 + 1},{1000 / rate + 0.5 + late},{count // 2 * (not late)},{(count - count // 2) * (not late)},20\n"
        for n, (C, count, rate) in enumerate(zip(levels, emerged, rates, strict=False))
        for late in (0, 1)
    ]
    return HEADING + "".join(rows)


def test_the_invented_test(write):
    result = endpoints(write("raw.csv", sheet()))
    emergence, rate = (result.effects.iloc[n] for n in (0, 1))
    assert approx((26.85, 67.10, 69.49, 462.2), rel=0.01) == (emergence.EC10, emergence.EC50, rate.EC10, rate.EC50)
    ends = (
        emergence.EC10_low,
        emergence.EC10_high,
        emergence.EC50_low,
        emergence.EC50_high,
        rate.EC10_low,
        rate.EC10_high,
    )
    assert ends == approx((17.91, 37.87, 56.55, 79.21, 53.75, 86.04), rel=0.02)
    assert (emergence.NOEC, rate.NOEC) == (20, 20) and "EC50 lies outside the tested range" in rate.note
    statistics = result.tests.query("concentration in (20, 40)").statistic[:4]
    assert list(statistics) == approx([-1.195, -3.645, 1.316, 3.157], abs=0.001)
    dunnett = endpoints(write("raw.csv", sheet()), noec="dunnett").tests.query("endpoint == 'development_rate'")
    assert list(dunnett.statistic[1:3]) == [approx(0.29, abs=0.005), approx(0.011, abs=0.0005)]


def test_williams_limits_are_those_of_the_tables():
    assert [noec.williams_limit((4,) * n, 18) for n in range(2, 7)] == approx(
        [1.734, 1.818, 1.845, 1.859, 1.867], abs=0.002
    )


def test_the_density_study_unedited(tmp_path):
    raw = public("density-study/raw_emergence.csv")
    said = chiro("endpoints", raw, "-o", tmp_path, "--without-outliers").stderr
    assert "863, 886, 914" in said and "repeat a day" in said and "more emerged than were introduced" in said
    found = read(tmp_path / "treatments.csv").set_index("treatment")
    for name, ratio, rates, males in (
        ("0.5 mg, 20", 0.7875, (0.05351, 0.05636, 0.04938), 0.587),
        ("0.5 mg, 10", 0.9500, (0.05070, 0.05488, 0.04468), 0.625),
        ("0.25 mg, 10", 0.8667, (0.04021, 0.04364, 0.03473), 0.577),
    ):
        row = found.loc[name]
        assert (row.emergence_ratio, row.sex_ratio) == (approx(ratio, abs=5e-5), approx(males, abs=5e-4))
        assert (row.development_rate, row.development_rate_males, row.development_rate_females) == approx(
            rates, abs=5e-6
        )
    assert found.share_in_time["0.5 mg, 20"] == approx(61 / 63) and len(found) == 23
    assert endpoints(raw).treatments.set_index("treatment").emergence_ratio["0.25 mg, 10"] == approx(0.75)


@pytest.mark.parametrize(
    ("text", "statement"),
    [
        (sheet(emerged=EMERGED[:4] * 6, rates=RATES[:4] * 6), "no significant effect up to 160"),
        (sheet(emerged=[0] * 24), "no midge emerged"),
        (sheet(LEVELS[:8], EMERGED[:4] + EMERGED[-4:], RATES[:4] + RATES[-4:]), "the one concentration, 10, lowers it"),
        (sheet(LEVELS[4:]), "there is no control"),
    ],
)
def test_a_statement_and_no_number(write, tmp_path, text, statement):
    chiro("endpoints", write("raw.csv", text), "-o", tmp_path / "out")
    found = read(tmp_path / "out/effects.csv")
    assert found.filter(regex=r"^EC\d").isna().all().all() and found.note.str.contains(statement).all()
    assert statement in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_step_and_vessels_that_differ(write):
    step = endpoints(write("raw.csv", sheet(emerged=[20] * 12 + [0] * 12))).effects.iloc[0]
    assert 20 <= step.EC50_low < step.EC50_high <= 40 and step.NOEC == 20 and "a step" in step.note
    uneven = endpoints(write("raw.csv", sheet(emerged=[20, 9, 19, 12] * 5 + [1, 0, 2, 0]))).effects.iloc[0]
    assert (uneven.test, uneven.NOEC) == ("Jonckheere-Terpstra", 80) and "differ too much" in uneven.note


def test_another_dress_gives_the_same_result(write):
    table = pd.read_csv(write("plain.csv", sheet())).sample(frac=1, random_state=1).astype(object).replace(0, "")
    table.concentration = table.concentration.replace("", "Control")
    table.columns = ["Konzentration [µg/L]", "Replikat", "Tag", "Männchen", "Weibchen", "eingesetzte Larven"]
    text = "Studie 7;;\n" + table.iloc[:, ::-1].to_csv(sep=";", index=False).replace(".", ",")
    result = endpoints(write("de.csv", text.encode("cp1252")))
    pd.testing.assert_frame_equal(result.effects, endpoints(write("plain.csv", sheet())).effects, rtol=1e-5)
    assert result.record["dose_unit"] == "ug/L"


def test_cumulative_counts_the_last_day_and_validity(write):
    text = "treatment,vessel,day,cumulative emerged,introduced,pH,oxygen (%)\n"
    text += "control,a,14,2,10,7.5,80\ncontrol,a,16,5,,,55\ncontrol,a,26,8,,8,\n"
    whole, early = (endpoints(write("raw.csv", text), to_day=day) for day in (None, 20))
    assert whole.vessels.development_rate[0] == approx((2 / 13 + 3 / 15 + 3 / 21) / 8) and early.vessels.emerged[0] == 5
    assert list(whole.validity.verdict) == ["met", "shown only", "not met", "met", "not assessed"]


def test_two_generations_with_ropes(write):
    rows = [
        line + f",{name},10,{ropes},{ropes - 1}"
        for name, ropes in (("F1", 5), ("P", 8))
        for line in sheet().split()[1:]
    ]
    result = endpoints(
        write("raw.csv", "\n".join([HEADING.strip() + ",generation,caged,ropes,fertile", *rows])), guideline=233
    )
    assert list(result.treatments.groupby("generation").fertility.mean()) == approx([0.4, 0.7])
    found = result.effects.set_index("endpoint")
    assert found.EC50["emergence_ratio"] == found.EC50["emergence_ratio_F1"] and "fecundity_F1" in found.index


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,1,14,2,1,20\n0,1,14,1,0,20\n", "line 3: day 14 of this vessel is on line 2"),
        ("0,1,14,2.5,1,20\n", "line 2: 'males' is '2.5'"),
        ("0,1,14,2,NA,20\n", "line 2: 'females' is 'NA'"),
        ("0,1,14,2,1,20\n0,1,15,0,0,20\n,1,16,1,0,20\n", "line 4: the concentration is ''"),
        ("0,1,14,2,1,20\n0,1,15,1,0,2\n", "line 3: 'introduced' is '2' and '20'"),
    ],
)
def test_faults_are_named(write, rows, cause):
    with pytest.raises(InputError, match=cause):
        endpoints(write("raw.csv", HEADING + rows))


def test_a_virtual_test_is_evaluated_as_a_real_one(tmp_path):
    options = ["--guideline", 219, "--concentrations", "0,2,4,8,16,32"]
    chiro("assay", TOXIC, "-o", tmp_path / "virtual", *options)
    chiro("endpoints", tmp_path / "virtual/raw.csv", "-o", tmp_path / "real", *options[:2])
    virtual, real = contents(tmp_path / "virtual"), contents(tmp_path / "real")
    assert all(virtual[name] == real[name] for name in ("vessels.csv", "treatments.csv", "effects.csv"))
    raw = read(tmp_path / "virtual/raw.csv")
    assert ",".join(raw) == HEADING.strip() and len(raw) == 6 * 4 * 28 and "report.html" in virtual


def test_vessels_are_runs_of_the_model_and_doses_become_pore_water():
    water = assay(TOXIC, concentrations=[0, 10], vessels=60)
    runs = montecarlo(TOXIC, concentration=10, days=28, runs=2, exposure_delay=0).endpoints
    assert water.treatments.emergence_ratio[1] == approx(runs.emerged_pct.mean() / 100, abs=0.06)
    sediment = assay(TOXIC, concentrations=[0, 100], vessels=60, koc=500)
    assert sediment.raw.males.equals(water.raw.males) and sediment.record["dose_unit"] == "ug/kg"
    fading = assay(TOXIC, concentrations=[0, 10], vessels=60, half_life=2)
    assert fading.treatments.emergence_ratio[1] > water.treatments.emergence_ratio[1]


def test_power_and_the_second_generation(tmp_path):
    result = assay(TOXIC, concentrations=[0, 1e-6, 500], guideline=233, repeats=10)
    power = result.power.query("endpoint == 'emergence_ratio'").power
    assert power.iloc[0] < 0.35 and power.iloc[1] == 1
    assert list(result.raw.groupby("generation").concentration.max()) == [1e-6, 500]
    result.save(tmp_path)
    assert "Power of this design" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_calibrate_takes_raw_tables(tmp_path):
    assay(TOXIC, concentrations=[0, 6, 12], vessels=30, b_w=0.03).save(tmp_path)
    found = calibrate(
        TOXIC,
        observed=tmp_path / "raw.csv",
        fit={"b_w": (0.005, 0.1)},
        observed_sexes="apart",
        observed_exposure="nominal",
    )
    assert found.calibration["parameters"]["b_w"] == approx(0.03, rel=0.25)
    assert set(found.fit.variable) == {"emerged_males_pct", "emerged_females_pct"}


def test_the_raw_sheet_of_the_density_study_gives_its_published_means():
    study, raw = EXAMPLES / "density-study", public("density-study/raw_emergence.csv")
    result = montecarlo(study, treatments=study / "treatments.csv", observed=raw, runs=1, observed_outliers="drop")
    means = result.observed.groupby(["treatment", "day"])["observed"].mean().reset_index()
    both = read(study / "measured_emergence.csv").merge(means)
    assert (both.emerged_pct - both.observed).abs().median() < 0.05 and len(both) > 740
    assert any("'0.5 mg, 200', 'no food, 20'" in text for text in result.notices)
