"""Exposure, effects and lpx, against reference values and closed forms."""

import datetime as dt
import io
import math

import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES, PLAIN, chiro, plain, public, sets, totals
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from chironomus_cli import InputError, life, load, run
from chironomus_cli.config.toxicant import MODES, Toxicant
from chironomus_cli.deb import damage, egg
from chironomus_cli.deb.life import newborn, stage_ends
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.series import exposure
from chironomus_cli.studies.lethal_profile import lethal_factor, survival

SD = {"lethal": "SD", "k_d": 2.179, "m_w": 16.89, "b_w": 0.1237}  # propiconazole in Gammarus (EFSA 2018)
IT = {"lethal": "IT", "k_d": 0.7194, "m_w": 17.69, "beta": 6.7}
EVERYTHING = SD | {
    "mode_of_action": MODES,
    "c_0": 0,
    "c_T": 50,
    "ssd_scale": 90,
    "ssd_shape": 1,
    "egg_k_d": 1,
    "egg_m_w": 9,
    "egg_beta": 2,
}
ALIKE = {"sigma_p_Am": 0, "a": 0, "food_per_day": 1e13}
PULSES = "0,0\n2.1,0\n2.15,150\n2.3,0\n5,0\n5,30\n7,10\n7,0\n12,0\n"  # the first lasts under five hours
TOXSWA = "* Unit for ConLiqWatLay is (g.m-3)(values at segment nodes)\n" + "".join(
    f"  {hour / 24:.3f}  01-Oct-1978-{hour:02}h00 {name}  0.1E-02  {value}\n"
    for hour, value in enumerate(["0.0", "0.25E-01", "0.1-100"])
    for name in ("ConLiqWatLay_A", "CntSedTgt_A")
)
PWC = " col 1: Daily Depth (m)\n col 2: Daily Average Aqueous Conc. in Water Columm, kg/m3\n"
PWC += " col 3: Daily Peak Aqueous Conc. in Water Column, kg/m3\n"
PWC += "  36159 = Start Day (number of days since 1900)\n"
PWC += " 0.1 , 0.0E+000, 0.0E+000\n 0.1 , 2.5E-005, 9.0E-005\n 0.1 , 0.0E+000, 0.0E+000\n"


def profile(text, unit="ug/L", **keys):
    data = text if isinstance(text, bytes) else text.encode()
    return exposure.read(Document("e.txt", data), Hints(), Toxicant(unit=unit, **keys))


def course(text, rate):
    found = profile(text)
    return damage.course(found.times, found.values, rate)


def lpx(write, model, *arguments, status=0):
    toxicant = write("tox.txt", "".join(f"{key} = {value}\n" for key, value in model.items()))
    return chiro("lpx", *arguments, "--toxicant", toxicant, status=status)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("apple_R1_pond", (16.71, 16.79)),
        ("apple_R2_stream", (44.04, 48.62)),
        ("cereal_D1_ditch", (2.66, 2.90)),
        ("cereal_D3_ditch", (12.46, 16.25)),
    ],
)
def test_LP50_of_efsas_profiles(name, expected, write):
    found = [
        pd.read_csv(io.StringIO(lpx(write, model, public(f"exposure/{name}.txt")).stdout)).LP50[0] for model in (SD, IT)
    ]
    assert found == approx(expected, rel=0.01)


def test_closed_forms_for_constant_exposure():
    k, t = 0.5, 4.0
    constant = course("0,1\n4,1", k)
    model = Toxicant(lethal="IT", k_d=k, m_w=3, F_s=2)
    assert lethal_factor(model, constant, 97.5) == approx(3 * 2 / (1 - math.exp(-k * t)))
    C, start = 8.0, -math.log(1 - 3 / 8) / k
    hazard = 0.1 * ((C - 3) * (t - start) + C / k * (math.exp(-k * t) - math.exp(-k * start)))
    assert lethal_factor(Toxicant(lethal="SD", k_d=k, m_w=3, b_w=0.1), constant, 100 * -math.expm1(-hazard)) == approx(
        C, rel=1e-7
    )


@settings(max_examples=20)
@given(st.lists(st.floats(0, 10), min_size=2, max_size=5), st.floats(0.01, 20), st.floats(0, 5))
def test_damage_peak_and_hazard_agree_with_numerical_integration(levels, rate, threshold):
    times = np.arange(len(levels)) * 1.5
    grid = np.linspace(0, times[-1], 20_001)
    D = solve_ivp(
        lambda t, D: rate * (np.interp(t, times, levels) - D),
        (0, times[-1]),
        [0],
        t_eval=grid,
        rtol=1e-9,
        atol=1e-11,
        max_step=0.05,
    ).y[0]
    exact = damage.course(times, np.array(levels), rate)
    assert exact.damage.max() == approx(D.max(), abs=1e-4)
    assert damage.excess(exact, threshold).sum() == approx(np.trapezoid(np.maximum(D - threshold, 0), grid), abs=1e-4)


def test_lpx_levels_zeros_and_bad_profiles(write):
    files = [write("pulses.txt", PULSES), write("zeros.txt", "0 0\n5 0\n")]
    result = lpx(write, IT, *files, "--levels", "5,50")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert table.LP5[0] / table.LP50[0] == approx((5 / 95) ** (1 / 6.7), rel=1e-4)
    assert table.LP50.isna()[1]
    assert "no factor exists" in result.stderr
    assert "states no unit" in result.stderr
    result = lpx(write, IT, files[0], write("bad.txt", "0 0\n5 -1\n"), status=2)
    assert "bad.txt, line 2" in result.stderr
    assert "pulses.txt" in result.stdout


@pytest.mark.parametrize("model", [SD, IT], ids=["SD", "IT"])
@pytest.mark.parametrize("factor", [1, 2])
@pytest.mark.parametrize("example", ["", "mayfly"])
def test_the_share_that_dies_agrees_with_lpx(model, factor, example, write):
    scenario = load(
        EXAMPLES / example,
        {"exposure": write("e.txt", PULSES)},
        **model,
        **ALIKE,
        exposure_factor=factor,
        days=12,
        larvae_per_m2=200_000,
    )
    table = run(scenario).totals
    expected = survival(Toxicant(**model), course(PULSES, model["k_d"]), factor)
    assert 0.001 < expected < 0.95
    assert 1 - table.deaths_toxicant.sum() / 200_000 == approx(expected, abs=0.005)
    assert table.concentration[3] == approx(factor * 150 * 0.2 / 2)


# °C, first concentration; survival to pupation, t_j, eggs. From an independent solution of Koch et al.'s model.
THIAMETHOXAM = [(20.2, 4.35, 0.985, 16.34, 340), (20.2, 12.37, 0.576, 16.81, 327), (20.2, 20.47, 0.271, 17.43, 311)]
THIAMETHOXAM += [(20.2, 36.62, 0.035, 19.51, 248), (11.8, 19.59, 0.459, 34.72, 331)]


@pytest.mark.parametrize(("celsius", "first", "alive", "t_j", "eggs"), THIAMETHOXAM)
def test_thiamethoxam_in_life_and_in_the_engine(celsius, first, alive, t_j, eggs, write):
    half_life = 77.323 * math.exp(-0.072 * celsius)
    points = "0,0\n1.25,0\n" + "".join(f"{1.25 + t},{first * 0.5 ** (t / half_life)}\n" for t in range(60))
    scenario = load(
        EXAMPLES / "thiamethoxam",
        {"exposure": write("e.txt", points)},
        **ALIKE,
        temperature=celsius,
        larvae_per_m2=40_000,
    )
    found, result = life(scenario, temperature=celsius), run(scenario)
    assert [found["survival"], result.endpoints["emerged_pct"] / 100] == approx([alive] * 2, abs=0.02)
    assert [found["t_j"], found["eggs"], result.endpoints["eggs_per_female"]] == approx([t_j, eggs, eggs], rel=0.02)
    assert result.totals.pupae.gt(0).idxmax() == math.ceil(t_j)


@pytest.mark.parametrize("example", ["aquarium", "daphnia", "mayfly", "spikedace"])
def test_no_exposure_changes_no_byte(example, tmp_path):
    short = sets(days=900) * (example == "spikedace")
    chiro("run", EXAMPLES / example, "-o", tmp_path / "a", *short)
    chiro(
        "run",
        EXAMPLES / example,
        "-o",
        tmp_path / "b",
        *short,
        *sets(**EVERYTHING | {"mode_of_action": ",".join(MODES)}, concentration=0),
    )
    clean, zero = (pd.read_csv(tmp_path / name / "totals.csv", dtype=str) for name in "ab")
    assert zero.drop(columns=["concentration", "deaths_toxicant"]).equals(clean)


@pytest.mark.parametrize(
    ("mode", "same_as"),
    [
        ("feeding", None),
        ("assimilation", None),
        ("maintenance", {"p_M": 3474 * 1.25, "k_J": 0.002 * 1.25}),
        ("growth", {"E_G": 4400 * 1.25}),
        ("reproduction", {"kap_R": 0.95 * 0.75}),
    ],
)
def test_each_mode_of_action_is_its_change_of_parameters(mode, same_as):
    """Damage follows the concentration at once, so the stress is (3 - 1) / 8 throughout."""
    stress = {"mode_of_action": mode, "k_d": 1e5, "c_0": 1, "c_T": 8, "concentration": 3}
    stressed, std = life(plain(**stress)), life(plain(**stress, model="std"))
    expected = life(plain(**same_as or {}), f=1 if same_as else 0.75)
    if mode in (
        "maintenance",
        "growth",
    ):  # the stressed larva hatched from an unstressed egg, so compare what it grows to
        assert std["L_i"] == approx(life(plain(**same_as, model="std"))["L_i"], rel=1e-4)
        deb = egg.individual(plain())[0].replace(**same_as)
        puberty, pupation, _ = stage_ends(newborn(deb, deb.p_Am, 1.0), True)
        assert (stressed["t_p"], stressed["t_j"]) == approx((puberty.time, pupation.time), rel=1e-3)
    else:
        assert stressed == approx(expected | {"survival": 1}, rel=1e-3)
    table = totals(**stress, **ALIKE)
    assert table.emerged.idxmax() == math.ceil(stressed["t_e"])
    assert table.eggs_per_female.max() == approx(stressed["eggs"], abs=1.5)


def test_feeding_spares_the_food_that_assimilation_wastes():
    stress = {"k_d": 1e5, "c_0": 0, "c_T": 2, "concentration": 1, "days": 10, "food_per_day": 1e6, "K_s": 0}
    eaten = {mode: 1e7 - totals(**stress, mode_of_action=mode).food[10] for mode in ("feeding", "assimilation")}
    assert eaten["assimilation"] / eaten["feeding"] == approx(2, rel=0.01)


def test_food_is_lost_by_the_species_sensitivity_distribution():
    table = totals(larvae_per_m2=0, concentration=100, ssd_scale=182.8936, ssd_shape=1.081)
    assert table.food[60] == approx(60 * 4600 * math.exp(-((100 / 182.8936) ** 1.081)))


def test_midge_eggs_and_pupae_are_spared_and_damage_starts_when_an_egg_is_laid():
    deadly = {"lethal": "SD", "k_d": 50, "m_w": 0, "b_w": 1e3, "concentration": 9}
    table = totals(**ALIKE, **deadly, exposure_delay=17, adult_loss_rate=0, days=21, larvae_per_m2=200)
    assert (table.emerged.sum(), table.deaths_toxicant[:20].sum()) == (200, 0)
    assert table.deaths_toxicant[20] == table.new_eggs.sum()
    # A slow chemical: parents and children alike reach the median threshold 25 days after their own start.
    slow = {"lethal": "IT", "k_d": 0.01, "m_w": -math.expm1(-0.25), "beta": 3, "concentration": 1}
    table = totals(**ALIKE, **slow, adult_loss_rate=0, days=30, larvae_per_m2=1000)
    age = 30 - 17.792
    assert table.population[30] / table.new_eggs.sum() == approx(
        1 / (1 + (math.expm1(-0.01 * age) / math.expm1(-0.25)) ** 3), abs=0.004
    )


def test_effects_switch_alone_and_over_chosen_days():
    assert totals(**EVERYTHING, concentration=40, effects="hatching").deaths_toxicant.sum() == 0
    table = totals(**SD, concentration=40, exposure_delay=5, exposure_duration=2.5)
    assert list(table.concentration[5:10]) == approx([0, 40, 40, 20, 0])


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
