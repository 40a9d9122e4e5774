"""Exposure profiles in each format."""

import datetime as dt

import pytest
from chemicals import IT, profile
from conftest import PLAIN, plain, public
from pytest import approx

from chironomus_cli import InputError, load, run

TOXSWA = "* Unit for ConLiqWatLay is (g.m-3)(values at segment nodes)\n" + "".join(
    f"  {hour / 24:.3f}  01-Oct-1978-{hour:02}h00 {name}  0.1E-02  {value}\n"
    for hour, value in enumerate(["0.0", "0.25E-01", "0.1-100"])
    for name in ("ConLiqWatLay_A", "CntSedTgt_A")
)
PWC = " col 1: Daily Depth (m)\n col 2: Daily Average Aqueous Conc. in Water Columm, kg/m3\n"
PWC += " col 3: Daily Peak Aqueous Conc. in Water Column, kg/m3\n"
PWC += "  36159 = Start Day (number of days since 1900)\n"
PWC += " 0.1 , 0.0E+000, 0.0E+000\n 0.1 , 2.5E-005, 9.0E-005\n 0.1 , 0.0E+000, 0.0E+000\n"


@pytest.mark.parametrize(
    ("name", "points", "peak", "when"),
    [
        ("apple_R1_pond.txt", 8760, 1.13, None),
        ("cereal_D1_ditch.txt", 11640, 10.56, None),
        ("toxswa553_R1_stream_conc_d30_75.out", 1081, 39.57, dt.date(1978, 11, 25).toordinal() + 2 / 24),
        ("toxswa553_R1_stream_head.out", 170, 0, None),
        ("pwc_vvwm_CAalmond_Parent_daily.csv", 5844, 35.91, None),
    ],
)
def test_public_exposure_files(name, points, peak, when):
    found = profile(public(f"exposure/{name}").read_bytes())
    assert (len(found.times), found.values.max()) == (points, approx(peak, abs=0.005))
    assert when is None or found.times[found.values.argmax()] == approx(when, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        TOXSWA,
        PWC,
        "Depth(m),Water Col(kg/m3),Benthic(kg/m3)\n2,0,0\n2,2.5e-5,1\n2,0,0",
        "time (h);conc [mg/L]\n0;0\n1;0,025\n2;0",
    ]
    + [
        f"day,{heading}\n0,0\n1,25\n2,0"
        for heading in ("C (µg/L)", "C (ΜG/L)", "conc_ug_per_L", "PEC ppb", "c [mg m-3]", "conc")
    ],
    ids=range(10),
)
def test_exposure_formats_and_units(text):
    assert list(profile(text).values) == approx([0, 25, 0])


def test_dated_profiles_are_entered_at_the_start_date_and_repeat(write):
    files = {"exposure": write("pwc.csv", PWC)}
    assert profile(PWC).times[0] == dt.date(1999, 1, 1).toordinal()
    table = run(load(PLAIN, files, unit="ug/L", start_date="1999-01-02", days=5, repeat_series=True)).totals
    assert list(table.concentration) == approx([25, 12.5, 0, 12.5, 12.5, 0])
    with pytest.raises(InputError, match="covers 3 days; expected 60"):
        load(PLAIN, files, unit="ug/L")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,0\n1,-2\n2,0", "line 2: the concentration is a negative"),
        ("0 0\n2 1\n1 0", "line 3: time runs backwards"),
        ("day,conc (nmol/L)\n0,0\n1,1", "molar unit and a mass unit"),
        ("day,conc (Âµg/L)\n0,0\n1,1", "has the unit"),
        ("day,conc\n0,0\n1,\n2,1", "line 3: the concentration is missing"),
        ("day,a,b\n0,0,1\n1,1,1", "exposure_column"),
        (TOXSWA.replace("CntSedTgt_A", "ConLiqWatLay_B"), "exposure_substance"),
        (TOXSWA.replace("  0.1-100", ""), "line 6: found 1 values"),
    ],
    ids=range(8),
)
def test_bad_profiles(text, words):
    with pytest.raises(InputError, match=words):
        profile(text)


@pytest.mark.parametrize("given", [{"lethal": "SD"}, {"m_w": 1, "k_d": 1}, {"c_T": 1}, IT | {"F_s": 2}, {"egg_k_d": 1}])
def test_an_incomplete_toxicant_is_refused(given):
    with pytest.raises(InputError, match="missing|exactly one"):
        plain(**given, concentration=1)
