"""The Delphi program's input files, in small forms of our own."""

import re
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES, PLAIN, chiro, read, sets
from delphi_files import (
    BIOMASS,
    EXPOSURE,
    FILES,
    MIDGE,
    MIDGE_ROW,
    SETTINGS,
    SHRIMP,
    SITE,
    TEMPERATURE,
    TOXICANT,
    recordset,
    tabbed,
    tag,
    write_stream,
)
from pytest import approx

from chironomus_cli import InputError, load


@pytest.fixture
def stream(tmp_path):
    return lambda changed=None: write_stream(tmp_path / "stream", changed)


def content(scenario):
    """All that decides a run."""
    exposure = [each.tolist() for each in scenario.exposure.for_run(scenario.toxicant, scenario.keys.days)]
    site = scenario.map.grid.tolist(), scenario.map.habitats
    return scenario.values(), site, scenario.temperature.tolist(), scenario.start, exposure


def refusal(folder, **keys):
    with pytest.raises(InputError) as caught:
        load(folder, **keys)
    return str(caught.value)


def changed(name, old, new):
    assert old in FILES[name]
    return {name: FILES[name].replace(old, new)}


def test_each_file_gives_its_keys(stream):
    scenario = load(stream())
    expected = dict(
        species="Testus minor", model="abj", p_Am=45, E_Hj=2, E_Rj=None, E_He=None, T_L=None, T_AH=None, aging=True,
        h_a=3e-6, length_mean=0, larvae_per_m2=200, juvenile_mortality=0.005, adult_mortality=0.005, K_s=1100.5, a=0,
        sigma_p_Am=0, behaviour="described", ini_X=500.5, days=30, cell_area=0.25, latitude=50.5, unit="µg/L",
        lethal="SD", k_d=0.05, m_w=0.5, b_w=0.02, mode_of_action=("growth",), c_0=0.25, c_T=1.5,
        damage_feedbacks=("uptake", "elimination"), threshold_scales_with_length=False,
    )  # fmt: skip
    assert {name: scenario.values()[name] for name in expected} == expected
    assert scenario.toxicant.acting == ("survival",)
    assert load(stream(), effects="survival,sublethal").toxicant.acting == ("survival", "sublethal")
    assert (scenario.map.grid > 0).tolist() == [[False, True, True], [False, True, True]] and scenario.area == 1
    assert len([notice for notice in scenario.notices if "food web" in notice]) == 1
    assert not any("UTF-8" in notice for notice in scenario.notices)


def test_the_midge_is_chosen_and_completed_from_its_description(stream):
    scenario = load(stream({"biomass.txt": tabbed([*BIOMASS, MIDGE_ROW])}))
    expected = dict(
        species="Chironomus riparius", E_RLj=195.08, E_Rj=None, E_Hj=None, aging=False, T_L=285, sigma_p_Am=0.35,
        kap_V=0.7, a=0.035, b=0.4, K_s=1000, behaviour="original", adult_loss_rate=0.9, damage_feedbacks=(),
        threshold_scales_with_length=True, k_d=0.5,
    )  # fmt: skip
    assert {name: scenario.values()[name] for name in expected} == expected
    version_2 = load(stream({"biomass.txt": tabbed(row[:3] for row in (BIOMASS[0], MIDGE_ROW))}))
    assert version_2.keys.K_s == 1045 and any("a = 0.035, K_s = 1045" in notice for notice in version_2.notices)


def test_the_classes_of_the_site_serve_the_preferences(stream):
    scenario = load(stream(), substrate_preference="organic2_mineral3: 0.5", flow_preference="velocity2: 0.2")
    assert scenario.preference.tolist() == [0.5, 0.5, 0.2, 0.5]


def with_commas(text):
    return re.sub(r"(?<=[0-9])\.(?=[0-9])", ",", text)


def reversed_columns(rows):
    return tabbed(row[::-1] for row in rows)


OLD, NEW = SHRIMP | {"p_M": "1", "E_RLj": "5"}, {"p_M": "330", "rs:forcenull": "E_RLj"}
HOURLY = [["Hour", "Concentration [ng/L]"], *([str(n + 1), EXPOSURE[1 + n // 24][1]] for n in range(480))]
SAME = {
    "decimal commas": {name: with_commas(text) for name, text in FILES.items() if name != "spec.xml"},
    "commas in spec.xml": {"spec.xml": recordset(with_commas(tag(SHRIMP)))},
    "other orders": {
        "spec.xml": recordset(tag(MIDGE) + tag(dict(reversed(SHRIMP.items())))),
        "biomass.txt": reversed_columns(BIOMASS),
        "site_brook.txt": reversed_columns([*SITE[:4], *SITE[:3:-1]]),
        "Settings.txt": "\n".join(SETTINGS.split("\n")[::-1]),
        "tox_Testethrin.txt": tabbed(TOXICANT[:5]) + reversed_columns([TOXICANT[5], *TOXICANT[:5:-1]]),
        "exposure.txt": reversed_columns(EXPOSURE),
    },
    "semicolons": {name: text.replace("\t", ";") for name, text in FILES.items() if name != "spec.xml"},
    "other prefixes": {"spec.xml": FILES["spec.xml"].replace("rs:", "ns2:").replace(":rs", ":ns2")},
    "true names": {
        "spec.xml": recordset(tag(SHRIMP).replace("p_Am=", "c3="), "<s:AttributeType name='c3' rs:name='p_Am'/>")
    },
    "pending changes": {
        "spec.xml": recordset(
            f"<rs:delete>{tag(OLD)}</rs:delete><rs:insert>{tag(MIDGE)}</rs:insert>"
            f"<rs:update><rs:original>{tag(OLD)}</rs:original>{tag(NEW)}</rs:update>"
        )
    },
    "a further trait": {"spec.xml": recordset(tag(SHRIMP | {"zxy": "3", "author": "someone"}))},
    "a slip in a label": changed("Settings.txt", "Initial F-POM density", "Inital FPOM densitiy"),
    "site.txt": {"site_brook.txt": None, "site.txt": FILES["site_brook.txt"]},
    "an altitude": {"site_brook.txt": tabbed([[*SITE[0], "altitude"], [*SITE[1], "85"], *SITE[2:]])},
    "a toxicant of any name": {"tox_Testethrin.txt": None, "Testethrin.csv": FILES["tox_Testethrin.txt"]},
    "a short genus": changed("tox_Testethrin.txt", "Testus minor", "T. minor"),
    "another heading": changed("exposure.txt", "Concentration [ng/L]", "PEC (ng/L)"),
    "a cell twice": {"site_brook.txt": tabbed([*SITE, SITE[5]])},
    "only the wet cells": {"site_brook.txt": tabbed(row for n, row in enumerate(SITE) if n not in (4, 7))},
    "days from 0": {"exposure.txt": tabbed([EXPOSURE[0], *([str(int(d) - 1), c] for d, c in EXPOSURE[1:])])},
    "dated exposure": {
        "exposure.txt": tabbed([["Date", EXPOSURE[0][1]], *([TEMPERATURE[n][0], EXPOSURE[n][1]] for n in range(1, 21))])
    },
}


@pytest.mark.parametrize("form", SAME)
def test_other_forms_give_the_same_scenario(stream, form):
    expected = content(load(stream()))
    assert content(load(stream(SAME[form]))) == expected


@pytest.mark.parametrize("rows", [EXPOSURE, HOURLY, [EXPOSURE[0], *(row for row in EXPOSURE[1:] for _ in range(24))]])
def test_a_value_holds_for_its_whole_day_or_hour_and_all_repeats(stream, rows):
    scenario = load(stream({"exposure.txt": tabbed(rows)}), days=45)
    middles = np.arange(0, 45, 0.01) + 0.005
    found = np.interp(middles, *scenario.exposure.for_run(scenario.toxicant, 45))
    assert found == approx(np.where(np.floor(middles) % 20 == 2, 40.0005, 0))
    assert scenario.temperature[30:] == approx(scenario.temperature[:15])


def test_the_days_of_an_exposure_may_begin_again_each_year(stream):
    rows = [[str(day), str(1000 * year * (day == 10))] for year in (1, 2) for day in range(1, 366)]
    scenario = load(stream({"exposure.txt": tabbed([EXPOSURE[0], *rows])}), days=800)
    assert np.interp([9.5, 374.5, 739.5], *scenario.exposure.for_run(scenario.toxicant, 800)).tolist() == [1, 2, 1]


def test_a_food_file_does_not_repeat_with_the_temperature(stream):
    folder = stream({"food.txt": "day,food\n1,500\n10,0\n"})
    assert load(folder, food_file="food.txt", days=60).food.sum() == 500


def test_short_files_have_the_day_first(stream):
    assert str(load(stream({"temp.txt": tabbed(TEMPERATURE[:3])})).start) == "2021-03-01"


QUESTIONS = {  # the changed files, the place and words of the question, and what settles it
    "zoom": (changed("spec.xml", "p_M='330'", "p_M='0.95'"), "spec.xml, line 14: p_M is 0.95.* = 330", {"p_M": 330}),
    "spread": (changed("spec.xml", "hpe='2'", "cv_p_Am='0.2'"), "line 25.*set sigma_p_Am", {"sigma_p_Am": 0.2}),
    "parameter": (changed("spec.xml", "hpe='2'", "omega='0.2'"), "pass_over = omega", {"pass_over": "omega"}),
    "model": (changed("spec.xml", "'abj'", "'stx'"), "spec.xml, line 6: model is 'stx'", {"model": "abj"}),
    "crowding": (changed("biomass.txt", "5\t0\n", "5\t0.3\n"), "biomass.txt, line 2.*set a\\.", {"a": 0.03}),
    "column": (
        {"biomass.txt": tabbed([[*BIOMASS[0], "density factor"], [*BIOMASS[1], "0.29"]])},
        "'density factor' is '0.29'.*set a\\.",
        {"pass_over": "other; density factor"},
    ),
    "grams": (
        changed("biomass.txt", "\t200\t", "\t\t"),
        "line 2: a start in g/m2.*larvae_per_m2",
        {"larvae_per_m2": 9},
    ),
    "area": (changed("biomass.txt", "ind /mì", "ind /cm²"), "line 2: larvae_per_m2 has the unit", {"larvae_per_m2": 9}),
    "percent": (
        changed("biomass.txt", "[/day]", "[%/day]"),
        "line 2: juvenile_mortality has the unit",
        {"juvenile_mortality": 0, "adult_mortality": 0},
    ),
    "no row": (changed("biomass.txt", "Testus minor", "Testus major"), "no row for", {"larvae_per_m2": 9, "K_s": 1}),
    "setting": (
        {"Settings.txt": SETTINGS + "\nF-POM degradation [1/d],0.1"},
        "line 13.*food_turn",
        {"food_turnover": 1},
    ),
    "switch": ({"Settings.txt": SETTINGS + "\nuse individual variability,FALSE"}, "sigma_p_Am", {"sigma_p_Am": 0}),
    "feeding": ({"Settings.txt": SETTINGS + "\nFeeding interval [d],3"}, "line 13", {"pass_over": "feeding interval"}),
    "immigration": (
        {"biomass.txt": tabbed([[*BIOMASS[0], "immigration rate"], [*BIOMASS[1], "2%"]])},
        "'immigration rate' is",
        {"a": 0},
    ),
    "heads": (changed("biomass.txt", "ind /mì", "ind"), "names no area", {"larvae_per_m2": 9}),
    "half a boundary": (
        changed("spec.xml", "T_AL='0'\n\tT_L='273.15'", "T_L='280'"),
        "T_AL is missing",
        {"T_AL": 9000},
    ),
    "z": (
        changed("tox_Testethrin.txt", "unit of external concentration\t0.5", "concentration in ng/L\t0.5"),
        "z is in",
        {"m_w": 1},
    ),
    "clock": (changed("exposure.txt", "Day", "Time"), "days or hours; set time_unit", {"time_unit": "exposure:d"}),
    "success": (changed("Settings.txt", "rate,2", "rate,0"), "line 11.*female_fraction", {"female_fraction": 0.4}),
    "mode": (changed("tox_Testethrin.txt", "\tgrowht", "\tnarcosis"), "line 4.*'narcosis'", {"effects": "survival"}),
    "kk": (changed("tox_Testethrin.txt", "l/(µg*d)", "l/(ng*d)"), "line 9: kk is in.*Set b_w", {"b_w": 20}),
    "kd": (changed("tox_Testethrin.txt", "1/d", "1/h"), "line 7: kd is in.*Set k_d", {"k_d": 1.2}),
    "row": (
        {"tox_Testethrin.txt": tabbed([*TOXICANT, ["TA", "Arrhenius", "K", "8000", "0"]])},
        "line 12.*T_A_kd",
        {"T_A_kd": 8000},
    ),
    "points": (
        {"exposure.txt": tabbed(EXPOSURE[:5] + EXPOSURE[9:])},
        "exposure.txt, line 6.*exposure_steps",
        {"exposure_steps": "no"},
    ),
}


@pytest.mark.parametrize("kind", QUESTIONS)
def test_a_doubt_is_a_question_that_its_key_settles(stream, kind):
    files, question, keys = QUESTIONS[kind]
    assert re.search(question, refusal(stream(files), species="Testus minor"))
    load(stream(files), species="Testus minor", **keys)


def test_a_key_settles_one_heading_and_a_notice_names_it(stream):
    first, second = "\nDaily food [J/m^2],300", "\nF-POM addition [J/m^2/d],5"
    assert any(
        "'Daily food [J/m^2]' is '300'" in text for text in load(stream({"Settings.txt": SETTINGS + first})).notices
    )
    assert "pass_over = F-POM addition" in refusal(stream({"Settings.txt": SETTINGS + first + second}))


def test_z_is_ambiguous_beside_a_toxicant(stream):
    assert "set m_w or p_Am" in refusal(stream(), z=0.1)


def test_an_exposure_is_read_alike_however_it_is_named(stream):
    folder = stream(SAME["another heading"])
    assert content(load(folder, {"exposure": folder / "exposure.txt"})) == content(load(folder))
    ours = {"Settings.txt": "days = 5", "toxicant.txt": "unit = ng/L\nlethal = SD\nk_d = 1\nm_w = 1\nb_w = 1"}
    assert "set exposure_steps to yes or no" in refusal(stream(ours))


def test_varying_another_parameter_does_not_settle_the_zoom_factor(stream):
    assert "Set p_M" in refusal(stream(QUESTIONS["zoom"][0]), kap=0.8)


def test_one_message_names_species_days_and_food(stream):
    two = {"spec.xml": recordset(tag(SHRIMP) + tag(SHRIMP | {"species": "Testus major"})), "chiro.txt": None}
    message = refusal(stream(two | {"biomass.txt": tabbed([*BIOMASS, ["Testus major", *BIOMASS[1][1:]]])}))
    assert all(key in message for key in ("species=", "days", "food_per_day")) and message.count("\n") == 1
    assert "did you mean Testus minor?" in refusal(stream(), species="Testus minr")


def test_several_sites_or_toxicants_are_a_question(stream):
    folder = stream({"site_b.txt": FILES["site_brook.txt"], "tox_b.txt": FILES["tox_Testethrin.txt"]})
    assert "--site FILE" in refusal(folder) and "--toxicant FILE" in refusal(folder)
    assert load(folder, {"site": folder / "site_b.txt", "toxicant": folder / "tox_b.txt"}).toxicant


def test_a_species_that_the_toxicant_lacks_is_unexposed_with_a_warning(stream):
    folder = stream(changed("tox_Testethrin.txt", "Testus minor", "Testus major"))
    assert load(folder).toxicant is None and any("NOT EXPOSED" in notice for notice in load(folder).notices)
    assert "line 6: has no column for" in refusal(folder, files={"toxicant": folder / "tox_Testethrin.txt"})


def cut_at(name, text):
    return {name: FILES[name][: FILES[name].index(text)]}


DAMAGED = [
    (cut_at("spec.xml", "E_Hb"), "spec.xml, line 17: .*expected well-formed XML"),
    (changed("spec.xml", "v='0.018'", "v='0.0x8'"), "spec.xml, line 11: v is '0.0x8'"),
    ({"spec.xml": recordset(tag(SHRIMP) + tag(OLD))}, "spec.xml, line 34: .* has a second row"),
    (cut_at("biomass.txt", "\t1100"), "biomass.txt, line 2: this row has 5 cells; expected 7"),
    (cut_at("biomass.txt", "Testus"), "biomass.txt, line 1: has no rows"),
    (changed("biomass.txt", "\t200", "\t2oo"), "biomass.txt, line 2: larvae_per_m2 is '2oo'"),
    (cut_at("Settings.txt", "500.5"), "Settings.txt, line 4: .*expected a label, a comma and a value"),
    (changed("Settings.txt", "size,True", "size,Tr"), "Settings.txt, line 7: .*expected TRUE or FALSE"),
    (cut_at("site_brook.txt", "16\t"), "site_brook.txt, line 9: the list has 5 of the 6 cells.*lacks x 2, y 1"),
    (cut_at("site_brook.txt", "\t5\t2"), "site_brook.txt, line 9: this row has 4 cells"),
    (cut_at("site_brook.txt", "site_ID"), "site_brook.txt, line 2: found no list of cells"),
    (changed("site_brook.txt", "16\t2", "16\t3"), "site_brook.txt, line 10: the cell x 3, y 1 lies outside"),
    (changed("site_brook.txt", "16\t2", "16\t1"), "site_brook.txt, line 10: .* stands in line 9 too"),
    (changed("site_brook.txt", "\t5\t2\t1", "\t5\t2\t?"), "site_brook.txt, line 9: Class_water_depth is '\\?'"),
    (cut_at("tox_Testethrin.txt", "kk"), "tox_Testethrin.txt, line 8: found no row kk"),
    (cut_at("tox_Testethrin.txt", "\t0.02"), "tox_Testethrin.txt, line 9: this row has 3 cells"),
    (cut_at("tox_Testethrin.txt", "1\nc0"), "tox_Testethrin.txt, line 9: the table stops within this line"),
    ({"tox_Testethrin.txt": ""}, "tox_Testethrin.txt, line 1: found no Concentration_unit"),
    ({"Settings.txt": ""}, "Settings.txt, line 1: is empty"),
    (cut_at("tox_Testethrin.txt", "Parameter"), "tox_Testethrin.txt, line 4: found no heading Parameter"),
    (cut_at("exposure.txt", "40000"), "exposure.txt, line 4: the concentration is missing"),
    (cut_at("temp.txt", "21\t16.5"), "temp.txt, line 17: .*cut short"),
    ({"chiro.txt": "food_per_day = 1\n[Testus minr]\nK_s = 1"}, "chiro.txt, line 2: the files have no species"),
]


@pytest.mark.parametrize(("files", "message"), DAMAGED, ids=[message[:28] for _, message in DAMAGED])
def test_a_damaged_or_cut_file_gets_its_line_and_cause(stream, files, message):
    assert re.search(message, refusal(stream(files)))


@pytest.mark.parametrize("name", FILES)
def test_no_cut_gives_a_traceback(stream, name):
    outcomes = set()
    for end in range(0, len(FILES[name]) + 7, 7):
        try:
            outcomes.add(type(load(stream({name: FILES[name][:end]}))).__name__)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"Scenario", "refused"}


def test_their_files_mix_with_ours(stream):
    folder = stream({"Settings.txt": "days = 12\nfood_per_day = 50\n", "chiro.txt": "[testus minor]\nK_s = 7"})
    assert (load(folder).keys.days, load(folder).keys.K_s, load(folder, K_s=8).keys.K_s) == (12, 7, 8)
    folder = stream({"biomass.txt": tabbed([*BIOMASS, MIDGE_ROW])})
    shutil.copy(PLAIN / "spec.xml", folder)
    assert (load(folder).keys.larvae_per_m2, load(folder).keys.behaviour) == (400, "described")


def test_our_own_folders_ignore_stray_files(folder):
    (folder / "chiro.txt").write_text("a log")
    (folder / "tox_Testethrin.txt").write_text(FILES["tox_Testethrin.txt"], encoding="utf-8")
    assert load(folder).toxicant is None and any("chiro.txt: not read" in notice for notice in load(folder).notices)


def test_treatments_cannot_choose_the_species(stream, write):
    treatments = write("treatments.csv", "treatment,species\nA,Testus minor\nB,Chironomus riparius\n")
    assert "cannot differ among treatments" in chiro("check", stream(), "--treatments", treatments, status=2).stderr


def test_check_shows_what_was_taken_and_passed_over(stream):
    shown = " ".join(chiro("check", stream()).stdout.split())
    assert "K_s=1100.5 ('half saturation food', line 2)" in shown and "p_M=330 (line 14)" in shown
    assert "Periphyton carying capacity=0.3" in shown and "size_m=0.7" in shown


@pytest.mark.parametrize("species", ["Testus minor", "Chironomus riparius"])
def test_a_converted_folder_gives_the_same_bytes(stream, tmp_path, species):
    folder, keys = stream({"biomass.txt": tabbed([*BIOMASS, MIDGE_ROW])}), sets(species=species, days=50)
    chiro("init", tmp_path / "ours", "--from", folder, *keys)
    chiro("run", folder, "-o", tmp_path / "a", *keys)
    chiro("run", tmp_path / "ours", "-o", tmp_path / "b")
    assert (tmp_path / "a/totals.csv").read_bytes() == (tmp_path / "b/totals.csv").read_bytes()
    assert read(tmp_path / "a/totals.csv").deaths_toxicant.sum() > 0 and load(tmp_path / "ours").source.delphi is None


def test_the_other_commands_take_the_folder(stream, tmp_path):
    folder, out = stream(), ("-o", tmp_path / "out")
    assert "t_j" in chiro("life", folder, *sets(species="Chironomus riparius")).stdout
    chiro("montecarlo", folder, "--runs", 2, *out)
    chiro("epx", folder, "--runs", 2, "--factors", "0.1,1,10", *out)
    chiro("report", tmp_path / "out")
    assert read(tmp_path / "out/epx.csv").EP10.notna().any()
    said = chiro("lpx", folder / "exposure.txt", "--toxicant", folder / "tox_Testethrin.txt", status=2).stderr
    assert "--set species=" in said
    said = chiro(
        "lpx", folder / "exposure.txt", "--toxicant", folder / "tox_Testethrin.txt", "--set", "species=Testus minor"
    )
    assert "holds for its whole day" in said.stderr and "k_d = 0.05" in said.stderr


def test_the_example_gives_the_numbers_of_the_example_original(tmp_path):
    for name in ("delphi", "original"):
        chiro("run", EXAMPLES / name, "-o", tmp_path / name)
    assert read(tmp_path / "delphi/totals.csv").drop(columns="date").equals(read(tmp_path / "original/totals.csv"))
