"""soil.txt in many forms."""

import numpy as np
import pytest
from conftest import EXAMPLES
from pytest import approx

from chironomus_cli import InputError, load, run

M1, M2, M3 = (EXAMPLES / f"earthworm-m{n}" for n in (1, 2, 3))
CLEAN = """day top_cm temperature moisture som bulk_density litter
1 0 4.5 30 5.4 1.3 60
1 20 6 35 2 1.45 0
11 0 10 20 5.4 1.3 0
11 20 8 33 2 1.45 0
"""


@pytest.fixture
def soil(write):
    return lambda text, folder=M3, **keys: load(folder, {"soil": write("s.csv", text)}, **{"days": 20} | keys)


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Tiefe (m);Bodentemperatur (°F);Wassergehalt (m³/m³);Humus (g/kg);Lagerungsdichte (kg/m3);Streu (t/ha)\n"
        "11.03.2024;0,2;46,4;0,33;20;1450;\n11.03.2024;0;50;0,2;54;1300;0\n"
        "01.03.2024;0,2;42,8;0,35;20;1450;\n01.03.2024;0;40,1;0,3;54;1300;0,6\n",
        "Plot 7\nlitter,depth,Day,soil temperature,water content,organic matter,bulk density,air temperature\n"
        "kg/ha,mm,d,K,vol%,%,g/cm3,°C\n600,0,1,277.65,30,5.4,1.3,0\n0,200,1,279.15,35,2,1.45,0\n"
        "0,0,11,283.15,20,5.4,1.3,1\n0,200,11,281.15,33,2,1.45,1\n",
        "date,top_cm,temp_C,moisture_pct,som,bulk_density_kg_m3,litter_kg_m2\n2024-03-01,0,4.5,30,5.4,1300,0.06\n"
        "2024-03-01,20,6,35,2,1450,0\n2024-03-11,0,10,20,5.4,1300,0\n2024-03-11,20,8,33,2,1450,0\n",
    ],
)
def test_other_forms_give_the_same_soil(soil, text):
    for ours, clean in zip(soil(text).soil.arrays(), soil(CLEAN).soil.arrays(), strict=True):
        assert np.array_equal(ours, clean)


def test_rows_hold_and_litter_comes_once_a_year(soil):
    found = soil(CLEAN, days=400)
    assert list(found.temperature[[0, 9, 10, 364, 365]]) == [4.5, 4.5, 10, 10, 4.5]
    assert list(np.flatnonzero(found.soil.litter)) == [0, 365]
    assert found.soil.values["suction"][0, 0] == approx(((22.2 / 35.2) ** (-1.56 / 0.56) - 1) ** (1 / 1.56) / 0.367)
    once = soil(CLEAN, days=400, repeat_series=False)
    assert once.soil.litter.sum() == 60 and any("its last day holds" in text for text in once.notices)
    dated = CLEAN.replace("day", "date").replace("\n11 ", "\n2023-03-11 ").replace("\n1 ", "\n2023-03-01 ")
    assert list(np.flatnonzero(soil(dated, days=800).soil.litter)) == [0, 366, 731]
    assert soil(dated, start_date="2023-03-12").temperature[0] == 10


def test_a_patch_takes_the_mean_of_its_depth(soil):
    scenario = soil(CLEAN.replace(" 20 ", " 14 ").replace("10 14 5.4", "10 20 5.4"), M2)
    simulation = scenario.model.start(scenario, 1)
    simulation.run_to(1)
    assert list(simulation.world.layers["celsius"]) == approx([4.5, 4.5, 0.4 * 4.5 + 0.6 * 6, 6, 6, 6])


@pytest.mark.parametrize(
    ("heading", "value"), [("water potential (hPa)", -100), ("suction (MPa)", 0.01), ("pF", 2.00849), ("suction", 10)]
)
def test_suction_in_other_units(soil, heading, value):
    found = soil(f"day,{heading}\n1,{value}\n", M2, temperature=9, som=3, bulk_density=1)
    assert found.soil.values["suction"][0, 0] == approx(10, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("11 20 8 33 2 1.45 0\n", "", "line 4: no temperature at 20 cm for day 11"),
        (
            " 20 6 35 2 1.45 0\n11 0 10 20 5.4 1.3 0\n11 20",
            " 100 6 35 2 1.45 0\n11 0 10 20 5.4 1.3 0\n11 100",
            "line 3: top_cm is 100, below the site",
        ),
        ("10 20 5.4", "10 5 5.4", "line 4: the moisture is 5%, outside the soil's curve"),
        ("11 20", "11 0", "line 5: found 8 °C for the same time as 10 °C on line 4"),
        ("1.45 0\n11", "1.45 9\n11", "line 3: litter is 9 at 20 cm"),
        ("4.5", "NA", "line 2: no temperature at 0 cm for day 1"),
        ("1.3 60", "1300 60", "line 2: bulk_density is '1300'"),
        ("\n1 ", "\n5 ", "begins on day 5"),
        (" som", " SOC", "line 1: found no column som"),
        ("litter", "litter(oz/yd2)", "the unit of .* is not clear"),
        ("moisture", "moisture(%WHC)", "the unit of .* is not clear"),
        ("moisture", "moisture_%_of_fresh_weight", "is by weight"),
    ],
)
def test_faults_are_named(soil, old, new, cause):
    with pytest.raises(InputError, match=f"s.csv.*{cause}"):
        soil(CLEAN.replace(old, new))


def test_keys_settle_columns_and_units(soil):
    text = CLEAN.replace("moisture", "probe").replace("1.3 ", "1300 ").replace("1.45", "1450")
    found = soil(text, soil_columns="moisture:probe", soil_units="bulk_density:kg/m3")
    assert run(found).totals.equals(run(soil(CLEAN)).totals)


def test_a_concentration_needs_a_toxicant_and_no_second_exposure(soil, write):
    text = "day,concentration\n1,2\n"
    keys = {"temperature": 20, "moisture": 60, "litter": 1}
    with pytest.raises(InputError, match="no toxicant"):
        soil(text, M1, **keys)
    assert run(soil(text, M1, **keys, tox_growth=-1, exposure_factor=3)).totals.concentration[5] == 6
    with pytest.raises(InputError, match="an exposure file too"):
        load(M1, {"soil": write("s", text), "exposure": write("e", "0 1\n9 1\n")}, **keys, tox_growth=-1)
