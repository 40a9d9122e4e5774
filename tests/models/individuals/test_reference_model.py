"""The engine against reference/midge.py, which is our own second solution and shares no code with it."""

import ast
import math

import midge
import numpy as np
import pytest
from conftest import PLAIN, ROOT, plain, totals
from midge import Midge, Toxicant
from pytest import approx

from chironomus_cli import life, load, run

NAMES = ("E_0", "L_b", "t_p", "s_M", "t_j", "L_j", "t_e", "eggs")
ONE_CELL = "cell_area = 5\n[habitats]\n1 detritus 0.05 still\n[grid]\n1\n"


def test_it_imports_only_the_standard_library():
    tree = ast.parse((ROOT / "reference/midge.py").read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    names = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert names == {"random", "collections.abc", "dataclasses", "math", "typing"}


@pytest.mark.parametrize(
    ("f", "celsius", "p_Am_factor"), [(1, 20, 1), (0.5, 20, 1), (0.3, 12, 1), (1, 25, 1.4), (0.8, 20, 0.7)]
)
def test_one_life(f, celsius, p_Am_factor):
    expected = midge.life(Midge(), f, celsius, p_Am_factor)
    engine = life(plain(), f=f, temperature=celsius, p_am_factor=p_Am_factor)
    assert {name: engine[name] for name in NAMES} == approx({name: expected[name] for name in NAMES}, rel=0.002)


@pytest.mark.parametrize("mode", ["feeding", "assimilation", "maintenance", "growth", "reproduction"])
def test_one_life_under_stress_and_a_hazard(mode):
    keys = dict(k_d=0.3, m_w=2, b_w=0.02, c_0=1, c_T=10, mode_of_action=mode)
    expected = midge.life(Midge(), toxicant=Toxicant(lambda day: 5.0, **keys))
    engine, names = life(plain(lethal="SD", concentration=5, **keys)), (*NAMES, "survival")
    assert {name: engine[name] for name in names} == approx({name: expected[name] for name in names}, rel=0.005)


def test_individual_tolerance():
    engine = life(plain(lethal="IT", k_d=0.1, m_w=4, beta=3, concentration=5))
    damage_at_pupation = 5 * -math.expm1(-0.1 * midge.life(Midge())["t_j"])
    assert engine["survival"] == approx(midge.tolerant_share(damage_at_pupation, 4, 3), rel=0.005)


def test_aging():
    """The engine sums the hazard by daily trapezoids, for which the manual states an error of 0.6 points."""
    p = Midge(h_a=0.02, s_G=0.5)
    larva = midge.newborn(p, midge.egg_cost(p)[1], 1)
    for _ in range(1600):
        larva.live(0.01, f=1)
    cohort = totals(aging=True, h_a=0.02, s_G=0.5, a=0, sigma_p_Am=0, food_per_day=1e9, larvae_per_m2=200_000, days=16)
    assert cohort.population[16] / 200_000 == approx(midge.survival(larva.y.summed_hazard), abs=0.006)


@pytest.mark.parametrize("starvation", ["shrink", "no_shrink"])
def test_a_larva_without_food_starves_on_the_same_day(starvation):
    p = Midge(shrinks=starvation == "shrink")
    larva = midge.newborn(p, midge.egg_cost(p)[1], 1)
    while midge.reserve_density(p, larva.y.U_E, larva.y.L) >= 0.001:
        larva.live(0.002, f=0)
    cohort = totals(starvation=starvation, food_per_day=0, a=0, sigma_p_Am=0, days=20)
    assert cohort.deaths_starvation.idxmax() == math.ceil(larva.age)


def cohort_of_the_engine(write, **keys):
    table = run(load(PLAIN, {"site": write("site.txt", ONE_CELL)}, feeding="sequential", **keys)).totals
    days = np.average(table.day, weights=table.emerged)
    clutch = np.average(table.eggs_per_female.fillna(0), weights=table.emerged_females)
    return table.emerged.sum() / 4000, days, clutch


@pytest.mark.parametrize("food_per_day", [2300, 4600])
def test_equal_larvae_that_compete_for_food(write, food_per_day):
    days, clutches = zip(*midge.beaker(Midge(), 8, 0.002, food_per_day, 1045, 0, 0, 60, seed=1), strict=True)
    share, day, clutch = cohort_of_the_engine(write, food_per_day=food_per_day, a=0, sigma_p_Am=0)
    assert (share, len(days)) == (1, 8) and day == approx(np.mean(days), abs=1)
    assert clutch == approx(np.mean(clutches), rel=0.02)


def test_a_small_population_with_variation_and_crowding(write):
    """Within three standard errors of the 200 larvae of the reference."""
    days, clutches = zip(*midge.beaker(Midge(), 200, 0.05, 4600, 1045, 0.1, 0.35, 60, seed=1), strict=True)
    share, day, clutch = cohort_of_the_engine(write, a=0.1)
    assert len(days) / 200 == approx(share, abs=3 * math.sqrt(share * (1 - share) / 200))
    for engine, values in ((day, days), (clutch, clutches)):
        assert engine == approx(np.mean(values), abs=3 * np.std(values) / math.sqrt(len(values)))
