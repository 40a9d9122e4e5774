"""The published folder of STREAMcom 3.2.0, against that program's own output and a plain solution for one animal."""

import shutil
from datetime import date

import pandas as pd
import pytest
from conftest import chiro, public
from pytest import approx

from chironomus_cli import InputError, load, run

AMPLE = {"food_per_day": 1e9, "ini_X": 1e9, "seed": 1}


def sample(species, **keys):
    return load(public("delphi/input"), species=species, **AMPLE | keys)


def test_the_site_and_the_temperature():
    scenario = sample("Gammarus pulex")
    assert (scenario.map.cell_count, scenario.map.grid.shape, scenario.keys.latitude) == (1229, (146, 38), 50.69)
    assert scenario.area == approx(602.21) and (scenario.keys.days, scenario.start) == (365, date(2019, 1, 1))
    assert scenario.temperature.mean() == approx(12.809, abs=5e-4)


@pytest.mark.parametrize(
    ("species", "alive", "puberty", "survival", "with_dilution"),
    [("Gammarus pulex", 144.8, 136, 0.35, 0.70), ("Asellus aquaticus", 123.6, 107, 0.73, 0.82)],
)
def test_the_first_months(species, alive, puberty, survival, with_dilution):
    def totals(**keys):
        return run(sample(species, days=157, larvae_per_m2=30, female_fraction=0, **keys)).totals

    control = totals(exposure_factor=0)
    theirs = pd.read_csv(public(f"delphi/output/population_output_{species}"), sep="\t").population_density_0[59]
    assert theirs == approx(alive, abs=0.05) and control.population[59] * 200 / 30 == approx(alive, rel=0.05)
    assert control.day[control.adults > 0].min() == approx(puberty, abs=2)
    for feedbacks, expected in (("uptake, elimination", survival), ("uptake, elimination, growth", with_dilution)):
        ratio = totals(damage_feedbacks=feedbacks).population / control.population
        assert ratio[157] / ratio[121] == approx(expected, abs=0.03)


def test_the_slip_in_the_mayfly():
    with pytest.raises(InputError, match=r"p_M is 0.95, but .* 825.9\. Set p_M"):
        sample("Cloeon dipterum")
    assert sample("Cloeon dipterum", p_M=825.9).keys.E_Rj == 8808


def test_the_midge_runs_once_it_has_a_row(tmp_path):
    folder = shutil.copytree(public("delphi/input"), tmp_path / "input", copy_function=shutil.copyfile)
    with (folder / "biomass.txt").open("a") as file:
        file.write("Chironomus riparius\t20\t0\t0\t0.9\t1045\t0\n")
    scenario = load(folder, days=200, **AMPLE)
    assert scenario.keys.E_RLj == 199.7686 and run(scenario).totals.emerged.sum() > 0


def test_the_stored_output_is_read():
    out = public("delphi/output")
    assert "They agree" in chiro("compare", out, out).stdout
    exposed = out / "population_output_exposure_Gammarus pulex"
    assert (
        "first at time 2: 197.04"
        in chiro("compare", out / "population_output_Gammarus pulex", exposed, status=1).stdout
    )
