"""The cyprinid processes, each against its closed form, and the import from Add-my-Pet."""

import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import EXAMPLES, PLAIN, chiro, plain, public, totals
from pytest import approx
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.io import savemat
from test_individual import CHUB, CHUB_LIFE, CLOEON_EMERGENCE, DAPHNIA_LIFE

from chironomus_cli import life, load, run
from chironomus_cli.models.individuals.deb import egg
from chironomus_cli.models.individuals.deb.life import newborn
from chironomus_cli.models.individuals.deb.stages import STARVED
from chironomus_cli.models.individuals.engine import setup
from chironomus_cli.numerics import chance

DACE = EXAMPLES / "spikedace"
CALM = {"temperature": 20, "sigma_p_Am": 0, "juvenile_mortality": 0, "adult_mortality": 0, "start_date": "2021-01-01"}
ADULTS = CALM | {"start_stage": "larva", "length_mean": 6, "larvae_per_m2": 2}
# Thresholds of chlorothalonil, as in tables 9 and 10 of Accolla et al. 2022.
CHLOROTHALONIL = {"toxicant": EXAMPLES / "chlorothalonil/toxicant.txt"}
AT_ONCE = {"exposure_delay": 0}


def dace(files=None, **parameters):
    return run(load(DACE, files, **parameters)).totals


def test_seasonal_food_solves_its_equation():
    scenario = load(EXAMPLES / "topeka-shiner", larvae_per_m2=0, days=200)
    s = scenario.settings

    def slope(t, X):
        level = (s.food_max + s.food_min) / 2 + (s.food_max - s.food_min) / 2 * math.sin(
            math.radians(360 * (149 + t) / 182.5 + 180)
        )
        return 1.5 * (level - X)

    exact = solve_ivp(slope, (0, 200), [s.ini_X], t_eval=range(201), rtol=1e-9).y[0]
    assert run(scenario).totals.food.to_numpy() == approx(exact, rel=1e-6)


def test_hidden_food_is_never_eaten():
    table = totals(food_per_day=0, ini_X=3000, food_hidden=1000, K_s=1)
    assert table.food.min() == approx(1000)


def test_each_adult_spawns_once_a_year_on_a_day_of_the_season():
    table = dace(**ADULTS, days=730, egg_survival=0)
    spawners = (table.new_eggs / table.eggs_per_female * 1000).fillna(0).round().to_numpy()[1:].reshape(2, 365)
    assert list(spawners.sum(axis=1)) == list(spawners[:, 89:180].sum(axis=1)) == [2000, 2000]
    assert stats.chisquare(spawners[0, 89:180]).pvalue > 0.001
    assert list(spawners[0]) != list(spawners[1])


def test_a_season_may_span_new_year_and_also_limits_a_midge():
    table = dace(**ADULTS, days=400, egg_survival=0, spawning_start=360, spawning_end=5)
    assert list(table.day[table.new_eggs > 0])[-11:] == list(range(360, 371))
    midges = totals(adult_loss_rate=0.9, spawning_start=22, spawning_end=24, days=30)
    assert list(midges.day[midges.new_eggs > 0]) == [22, 23, 24]


def test_egg_survival_and_ricker_density_dependence():
    table = dace(**ADULTS, days=32, spawning_start=30, spawning_end=30, ricker_gamma=0.05)
    assert table.eggs[30] / table.new_eggs[30] == approx(0.1, rel=0.02)
    assert table.eggs[31] / table.eggs[30] == approx(math.exp(-0.05 * table.biomass[30]), abs=0.01)


@pytest.mark.parametrize(("count", "p"), [(5, 0.3), (300, 0.02), (40, 0.9)])
def test_binomial_draws(count, p):
    with np.errstate(over="ignore"):
        draws = [chance.binomial(key, count, p) for key in chance.combine(np.uint64(3), np.arange(3000))]
    assert (np.mean(draws), np.var(draws)) == approx((count * p, count * p * (1 - p)), rel=0.08)


def test_wet_weight_of_a_hatchling():
    found = life(scenario := load(DACE, **CALM, start_stage="larva", days=1))
    reserve = scenario.species.assimilation_rate / 0.02254 * found["L_b"] ** 3
    assert run(scenario).totals.biomass[0] == approx(
        0.05 * (found["L_b"] ** 3 + reserve * 23.9 / (0.2 * 550_000)), rel=1e-4
    )


def test_a_lean_mother_lays_cheaper_eggs_that_hatch_with_her_reserve():
    deb, full = egg.individual(load(DACE))
    e, E_0, a_b, L_b = egg.by_reserve(deb, full)[600]

    def embryo(_, y):
        E, L, E_H = y
        p_C = E * (deb.E_G * deb.v / L + deb.p_M) / (deb.kap * E / L**3 + deb.E_G)
        return [-p_C, (deb.kap * p_C - deb.p_M * L**3) / (3 * deb.E_G * L**2), (1 - deb.kap) * p_C - deb.k_J * E_H]

    E, L, E_H = solve_ivp(embryo, (0, a_b), [E_0, 1e-6, 0], rtol=1e-9, atol=1e-12).y[:, -1]
    assert (e, E * deb.v / deb.p_Am / L**3, L, E_H) == approx((0.6, 0.6, L_b, deb.E_Hb), rel=0.002)
    lean = ADULTS | {
        "days": 60,
        "spawning_start": 60,
        "spawning_end": 60,
        "food_per_day": 0,
        "food_turnover": 0,
        "ini_X": 1e9,
    }
    lean |= {"food_hidden": 0, "K_s": 1e9 / 9}
    clutches = [dace(**lean, egg_reserve=rule).eggs_per_female[60] for rule in ("mother", "full")]
    assert clutches[0] / clutches[1] == approx(full.E_0 / egg.by_reserve(deb, full)[900, 1], rel=0.01)


def test_background_mortality_by_stage_from_its_year_and_maximum_age():
    rates = {"juvenile_mortality": 0.02, "adult_mortality": 0.01, "mortality_from_year": 2, "egg_survival": 0}
    adults = dace(**ADULTS | rates | {"larvae_per_m2": 20}, days=420, max_age=415)
    assert adults.deaths_background[:366].sum() == 0
    assert adults.population[414] / 20 == approx(0.99**49, abs=0.01)
    assert adults.population[415] == 0 < adults.deaths_max_age[415]
    young = dace(**CALM | rates | {"mortality_from_year": 1}, start_stage="larva", larvae_per_m2=20, days=30)
    assert young.population[30] / 20 == approx(0.98**30, abs=0.01)


def test_droughts_come_every_1_to_25_years_and_strike_the_young():
    scenario = load(DACE, days=100_000)
    days = [setup.build(scenario, key, 1).days for key in range(20)]
    intervals = np.concatenate([np.diff(each["year"][each["drought"] > 0]) for each in days])
    assert set(intervals) == set(range(1, 26))
    yearly = CALM | {
        "start_date": "2021-06-01",
        "drought_interval_max": 1,
        "drought_mortality_min": 0.85,
        "drought_mortality_max": 0.85,
    }
    table = dace(**yearly, larvae_per_m2=20, days=600, egg_survival=0).set_index("date")
    assert table.deaths_drought["2022-01-01"] / 20 == approx(0.85, abs=0.01)
    assert table.deaths_drought["2023-01-01"] == 0


def test_diverting_stops_growth_and_ends_when_maintenance_goes_unpaid():
    deb = egg.individual(load(DACE))[0]
    batch = newborn(deb, deb.p_Am, 1.0)
    batch.develop(3000.0)
    L, s_M, batch.work.f[0] = batch.bodies.L[0], batch.bodies.s_M[0], 0
    # At full size and without food, e falls as exp(-v·s_M·t/L) from 1, and p_C with it.
    p_C, due = deb.p_Am * s_M * L**2, deb.p_M * L**3 + deb.k_J * deb.E_Hp
    days = next(day for day in range(1, 100) if batch.develop(1.0) and batch.bodies.stage[0] == STARVED)
    assert days == approx(math.log(p_C / due) * L / (deb.v * s_M), abs=1)
    assert (batch.bodies.stage[0], batch.bodies.L[0]) == (STARVED, approx(L, rel=1e-3))


@pytest.mark.parametrize("concentration", [3, 6.5, 16])
def test_chlorothalonil_follows_the_closed_forms_behind_tables_14_to_16(concentration):
    exposed = AT_ONCE | {"concentration": concentration}
    young = dace(CHLOROTHALONIL, **CALM, **exposed, effects="survival", start_stage="larva", larvae_per_m2=40, days=35)
    damage = concentration * -math.expm1(-0.107 * 35)
    assert young.population[35] / 40 == approx(1 / (1 + (damage / 10.57) ** 5.83), abs=0.006)
    eggs = dace(CHLOROTHALONIL, **CALM, **exposed, effects="hatching", larvae_per_m2=40, days=20)
    assert eggs.juveniles[20] / 40 == approx(1 / (1 + (concentration / 5.218) ** 1.56), abs=0.006)
    laid = [
        dace(CHLOROTHALONIL, **ADULTS, **exposed, effects=effects, days=180).new_eggs.sum()
        for effects in ("sublethal", "none")
    ]
    assert laid[0] / laid[1] == approx(max(0, 1 - (concentration - 1.4) / 2), abs=0.002)


@pytest.mark.parametrize("name", ["devils-river-minnow", "humpback-chub", "spikedace"])
def test_populations_persist_for_50_years(name):
    scenario = load(EXAMPLES / name)
    runs = [run(scenario, replicate=k, threads=1).totals for k in range(1, 21)]
    assert sum(table.population.iloc[-1] > 0 for table in runs) >= 18
    assert np.mean([table.adults[-3650:].mean() / table.adults[3650:7300].mean() for table in runs]) < 2


def test_a_pupa_that_keeps_its_acceleration_is_quicker_by_that_factor():
    reset, kept = life(plain()), life(plain(pupa_keeps_s_M=True))
    assert (reset["t_e"] - reset["t_j"]) / (kept["t_e"] - kept["t_j"]) == approx(reset["s_M"], rel=0.03)


def imported(path, folder, *options):
    chiro("init", folder, "--amp", path)
    chiro("run", folder, "-o", folder / "out")
    return json.loads(chiro("life", folder, "--json", *options).stdout)


def test_public_add_my_pet_entries(tmp_path):
    assert imported(public("amp/results_Daphnia_magna.mat"), tmp_path / "a") == approx(DAPHNIA_LIFE, rel=0.005)
    assert imported(public("amp/results_Gila_cypha.mat"), tmp_path / "b") == approx(CHUB_LIFE, rel=0.005)
    assert imported(public("amp/results_Cloeon_dipterum.mat"), tmp_path / "c")["a_b"] == approx(8.327, rel=0.005)
    assert {t: life(load(tmp_path / "c"), temperature=t)["t_j"] for t in CLOEON_EMERGENCE} == approx(
        CLOEON_EMERGENCE, rel=0.005
    )
    assert "Kim Rakel" in (tmp_path / "c/spec.xml").read_text(encoding="utf-8")


def test_a_hax_entry_and_entries_that_are_refused(tmp_path):
    names = ["v", "kap", "kap_V", "p_M", "E_G", "E_Hb", "E_Hp", "E_He", "E_Rj", "T_A"]
    par = {name: load(PLAIN).values()[name] for name in names} | {"z": 816.2 * 0.4 / 3474, "f_tL": 0.8}

    def entry(model, par):
        about = {
            "species": "Chironomus_riparius",
            "author": "First -- Author",
            "author_mod_1": np.array(["Second", "Third"], object),
        }
        savemat(tmp_path / "entry.mat", {"par": par, "metaPar": {"model": model}, "metaData": about})
        return tmp_path / "entry.mat"

    assert imported(entry("hax", par), tmp_path / "a") == approx(
        life(plain(pupation="volume", pupa_keeps_s_M=True)), rel=1e-4
    )
    spec = (tmp_path / "a/spec.xml").read_text(encoding="utf-8")
    assert all(words in spec for words in ("Second, Third", "CHOOSE"))
    assert "'stx'" in chiro("init", tmp_path / "b", "--amp", entry("stx", par), status=2).stderr
    assert "E_Hj is missing" in chiro("init", tmp_path / "b", "--amp", entry("abj", par), status=2).stderr
    assert not (tmp_path / "b").exists()


SHARK = {"z": 21.297, "v": 0.022607, "kap": 0.90914, "p_M": 1520.4, "k_J": 0.002, "E_G": 5230.1}
SHARK |= {"E_Hb": 2286200, "E_Hp": 2.5174e8, "T_A": 8000}


def std_entry(folder, par):
    savemat(folder / "entry.mat", {"par": par, "metaPar": {"model": "std"}})
    return folder / "entry.mat"


def test_the_white_shark_hatches_as_an_independent_solution_says(tmp_path):
    found, p = imported(std_entry(tmp_path, SHARK), tmp_path / "a"), SimpleNamespace(**SHARK)

    def embryo(_, state):
        E, L, E_H = state
        p_C = E * (p.E_G * p.v / L + p.p_M) / (p.kap * E / L**3 + p.E_G)
        return -p_C, (p.kap * p_C - p.p_M * L**3) / (3 * p.E_G * L * L), (1 - p.kap) * p_C - p.k_J * E_H

    E, L, E_H = solve_ivp(embryo, (0, found["a_b"]), [found["E_0"], 1e-6, 0], method="LSODA", rtol=1e-9).y[:, -1]
    assert approx((p.z * p.p_M / p.kap / p.v, found["L_b"], p.E_Hb), rel=0.005) == (E / L**3, L, E_H)


@pytest.mark.parametrize(
    "odd", [{"T_L": 75, "T_AL": 5e4}, {"T_L": 161, "T_AL": -0.001}, {"d_E": 0.0007}, {"del_M": -0.1}], ids=str
)
def test_odd_values_of_published_entries(odd, tmp_path):
    par = {name: value for name, value in CHUB.items() if name not in ("model", "E_Hj")} | {"T_A": 8000, "E_Hp": 100}
    assert imported(std_entry(tmp_path, par | odd), tmp_path / "a") == imported(
        std_entry(tmp_path, par), tmp_path / "b"
    )


def test_p_Am_wins_over_z(tmp_path):
    chiro("init", tmp_path / "a", "--amp", std_entry(tmp_path, SHARK | {"p_Am": 40_000.0}))
    assert load(tmp_path / "a").species.assimilation_rate == 40_000
