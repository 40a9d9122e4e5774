"""Several substances: the values of a separate solution, and substances that are split into halves."""

import numpy as np
import pytest
from conftest import EXAMPLES, PLAIN, chiro, read, sets
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from chironomus_cli import InputError, epx, fit, life, load, lpx, run
from chironomus_cli.toxicants import mixture

PAIRS = {
    "SD": ({"k_d": 2, "m_w": 19.2, "b_w": 0.138}, {"k_d": 34, "m_w": 37.5, "b_w": 0.385}),
    "IT": ({"k_d": 0.59, "m_w": 18.1, "F_s": 1.58}, {"k_d": 3.5, "m_w": 30.5, "F_s": 2.09}),
}
SURVIVAL = {  # on day 4, at 5, 12.5, 20 and 30 mg/L of each
    ("SD", "addition"): [1, 1, 0, 0],
    ("SD", "independent"): [1, 1, 0.811, 0.012],
    ("IT", "addition"): [0.996, 0.444, 0.036, 0.002],
    ("IT", "independent"): [1, 0.966, 0.444, 0.019],
}
SD = {"lethal": "SD", "k_d": 0.3, "m_w": 6, "b_w": 0.015}
IT = {"lethal": "IT", "k_d": 0.3, "m_w": 14, "F_s": 3}
STRESS = {"mode_of_action": "feeding, egg_cost", "c_0": 2, "c_T": 40}
PULSES = "day,concentration\n0,0\n2,0\n2,30\n5,8\n9,20\n9.1,90\n9.2,15\n30,12\n400,12\n"
CLONES = {"sigma_p_Am": 0, "a": 0, "food_per_day": 1e13}


@pytest.fixture
def files(write):
    def of(*toxicants, profile=None):
        paths = [
            write(f"{name}.txt", "".join(f"{key} = {value}\n" for key, value in keys.items()))
            for name, keys in zip("abcd", toxicants, strict=False)
        ]
        return {"toxicant": paths} | ({"exposure": [write("e.csv", profile)] * len(paths)} if profile else {})

    return of


def halves(keys):
    return keys | {"exposure_factor": 0.5}, keys | {"exposure_factor": 0.5}


@pytest.mark.parametrize("lethal, rule", SURVIVAL)
def test_the_values_of_a_separate_solution(files, write, lethal, rule):
    given = files(*({"lethal": lethal, "unit": "mg/L"} | each for each in PAIRS[lethal]))
    rows = "".join(f"{C},{C},0,24\n{C},{C},4,12\n" for C in (5, 12.5, 20, 30))
    found = fit(
        toxicant=given["toxicant"], validate=write("mix.csv", "a (mg/L),b (mg/L),day,alive\n" + rows), background=0
    )
    assert found.curves.query("day == 4 and model == @rule").survival.tolist() == approx(
        SURVIVAL[lethal, rule], abs=0.002
    )
    for C, expected in zip((12.5, 20), SURVIVAL[lethal, rule][1:3], strict=True):
        totals = run(load(PLAIN, given, concentration=C, mixture=rule, days=4, larvae_per_m2=4e6, **CLONES)).totals
        assert totals.population[4] / 4e6 == approx(expected, abs=0.012)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.floats(1e-3, 1e3), st.floats(0, 1e2)), min_size=4, max_size=4))
def test_the_response_solves_its_equation(parts):
    doses, thresholds = np.array(parts).T
    x = mixture.response(tuple(doses), tuple(thresholds))
    if (doses / (thresholds + 1e-12)).sum() <= 1:
        assert x <= 0
    else:
        assert x == approx(brentq(lambda x: (doses / (thresholds + x)).sum() - 1, 1e-12, 1e4), rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    "keys", [SD | STRESS, IT | STRESS, SD | {"threshold_scales_with_length": "yes", "T_A_kd": 9000, "m_w": 3}]
)
def test_halves_equal_the_whole_in_individuals(files, keys):
    one, two = files(keys, profile=PULSES), None
    whole = life(load(PLAIN, one), temperature=17), epx(PLAIN, files=one, individual=True).epx
    alone = lpx(one["exposure"], one["toxicant"], window=10).lpx
    two = files(*halves(keys), profile=PULSES)
    assert life(load(PLAIN, two), temperature=17) == approx(whole[0], rel=0.004)
    found = epx(PLAIN, files=two, individual=True).epx.set_index("effects")
    assert found.EP10["all"].tolist() == approx(whole[1].EP10.tolist(), rel=0.005, nan_ok=True)
    assert found.EP10["a alone"].tolist() == approx((2 * whole[1].EP10).tolist(), rel=0.005, nan_ok=True)
    assert lpx(two["exposure"], two["toxicant"], window=10).lpx.LP50.tolist() == approx(
        [alone.LP50[0] * n for n in (1, 2, 2)], rel=0.003
    )


EGGS_AND_FOOD = {"egg_k_d": 1, "egg_m_w": 15, "egg_beta": 2, "ssd_scale": 40, "ssd_shape": 1.3}


@pytest.mark.parametrize(
    "folder, keys, changes, columns",
    [
        (
            PLAIN,
            SD | STRESS | EGGS_AND_FOOD,
            {"adult_loss_rate": 0.99, "larvae_per_m2": 4e5, "food_per_day": 1e7, "a": 0},
            "emerged new_eggs deaths_toxicant population",
        ),
        (
            PLAIN,
            IT | {"threshold_scales_with_length": "yes"},
            {"larvae_per_m2": 4e5, "food_per_day": 1e7},
            "emerged deaths_toxicant",
        ),
        (EXAMPLES / "ecosystem", SD | {"ssd_scale": 40, "ssd_shape": 1.3, "b_w": 0.003}, {"days": 100}, ""),
        (
            EXAMPLES / "earthworm-m1",
            SD | STRESS | {"b_w": 0.001, "egg_k_d": 1, "egg_m_w": 15, "egg_beta": 2},
            {"days": 120},
            "population biomass new_eggs deaths_toxicant",
        ),
    ],
)
def test_halves_equal_the_whole_in_every_model(files, folder, keys, changes, columns):
    whole = run(load(folder, files(keys, profile=PULSES), **changes), seed=1).totals
    clean = run(load(folder, files(keys, profile=PULSES), **changes, exposure_factor=0), seed=1).totals
    split = run(load(folder, files(*halves(keys), profile=PULSES), **changes), seed=1).totals
    names = columns.split() or [name for name in whole if name not in ("day", "date")]
    assert split[names].sum().tolist() == approx(whole[names].sum().tolist(), rel=0.03)
    assert whole[names].sum().tolist() != approx(clean[names].sum().tolist(), rel=0.1)


def test_independent_stresses_multiply_and_added_ones_add(files):
    keys = {"k_d": 1000, "mode_of_action": "reproduction", "c_0": 0, "c_T": 10, "concentration": 3}
    given, clean = files(keys, keys), life(load(PLAIN))["eggs"]
    assert life(load(PLAIN, given))["eggs"] == approx(0.4 * clean, rel=1e-3)
    assert life(load(PLAIN, given, mixture="independent"))["eggs"] == approx(0.49 * clean, rel=1e-3)
    assert life(load(PLAIN, given, **{"B.c_T": 30}))["eggs"] == approx(0.6 * clean, rel=1e-3)
    totals = run(load(PLAIN, given, mixture="independent", **CLONES)).totals
    assert totals.eggs_per_female.max() == approx(0.49 * clean, rel=0.02)


def test_the_studies_take_a_mixture(files, write, tmp_path):
    given = files(SD | {"substance": "Parent"}, SD | STRESS | {"substance": "Its metabolite"}, profile=PULSES)
    options = [word for role, paths in given.items() for path in paths for word in (f"--{role}", path)] + sets(days=30)
    treatments = write("t.csv", "treatment,parent.exposure_factor\nlow,0\nhigh,1\n")
    chiro("montecarlo", PLAIN, *options, "--treatments", treatments, "--runs", 3, "-o", tmp_path / "mc")
    low, high = read(tmp_path / "mc/endpoints.csv").groupby("treatment").emerged_pct.mean()[["low", "high"]]
    assert low > high
    chiro("epx", PLAIN, *options, "--runs", 3, "--factors", "0.1,0.3,1,3", "-o", tmp_path / "epx")
    assert set(read(tmp_path / "epx/epx.csv").effects) == {"all", "parent alone", "its_metabolite alone"}
    chiro("report", tmp_path / "epx")
    page = (tmp_path / "epx/report.html").read_text(encoding="utf-8")
    assert "Substance its_metabolite" in page and "addition of their damages" in page
    chiro("check", PLAIN, *options)
    chiro("lpx", *options[:-2], "-o", tmp_path / "lpx")


@pytest.mark.parametrize(
    "toxicants, keys, message",
    [
        ((SD, IT), {}, "cannot be added"),
        ((SD, SD | {"damage_feedbacks": "growth"}), {}, "damage_feedbacks"),
        ((SD, SD), {"k_d": 1}, "must say whose"),
        ((SD, SD), {"c.k_d": 1}, "there is no substance c"),
    ],
)
def test_refusals(files, toxicants, keys, message):
    with pytest.raises(InputError, match=message):
        load(PLAIN, files(*toxicants, profile=PULSES), **keys)


def test_one_file_serves_several_substances_by_name(files, write):
    lines = [
        f"{day}.0 0{day + 1}-May-1990-00h00 ConLiqWatLay_{name} {C}\n"
        for day in range(5)
        for name, C in (("A", 0.01), ("B", 0.02))
    ]
    given = files(SD | {"unit": "ug/L"}, SD | {"unit": "ug/L"}) | {"exposure": write("run.out", "".join(lines))}
    assert [each.exposure.values.max() for each in load(PLAIN, given, days=4).substances] == approx([10, 20])
    assert lpx(given["exposure"], given["toxicant"]).lpx.substance.tolist() == ["mixture", "a", "b"]
    with pytest.raises(InputError, match="the same series"):
        load(PLAIN, given | {"exposure": write("e.csv", PULSES)})
