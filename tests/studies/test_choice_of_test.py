"""`chiro endpoints` takes the test that suits the data, and shows how."""

from pathlib import Path

import numpy as np
import pytest
from conftest import chiro, read
from pytest import approx
from test_laboratory import EMERGED, LEVELS, RATES, sheet

from chironomus_cli import InputError, endpoints
from chironomus_cli.studies.laboratory import choice, detectable, noec
from chironomus_cli.studies.laboratory.noec import Groups

CASES = Path(__file__).parents[1] / "cases/statistics"
SCATTER = np.array([-1.1, -0.3, 0.4, 1.0])


def emergence(name):
    result = endpoints(CASES / f"{name}.csv")
    return (
        result,
        result.effects.iloc[0],
        result.tests.query("endpoint == 'emergence_ratio'").set_index("concentration"),
    )


def test_a_dip_is_tested_by_pairs():
    _, row, tests = emergence("dip-in-the-middle")
    assert (row.test, row.NOEC, row.NOEC_is) == ("Fisher-Holm", 1, "=")
    assert (tests.p[2], tests.p[4]) == approx((5.8e-8, 4.5e-11), rel=0.01, abs=0)


def test_controls_that_differ_are_not_pooled(tmp_path):
    result, row, _ = emergence("solvent-control")
    assert (result.path.p[0], row.NOEC, row.EC10) == approx((1e-6, 4, 4.24), rel=0.003)
    verdicts = result.validity.query("criterion == 'Emergence (%)'").set_index("control").verdict
    assert verdicts.to_dict() == {"Control": "met", "Solvent control": "not met"}
    result.save(tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("The test is not valid", "Are the controls alike?", "MDD", "weibull"))


def test_all_or_nothing_has_only_an_ec50():
    _, row, _ = emergence("all-or-nothing")
    assert (row.EC50, row.EC50_low, row.EC50_high) == approx((32**0.5, 4, 8)) and np.isnan(row.EC10)


def test_two_deaths_get_an_exact_p():
    _, row, tests = emergence("two-deaths")
    assert (row.NOEC, tests.p[2]) == approx((2, 80 * 79 / (240 * 239)), rel=1e-5)


def test_how_the_noec_is_to_be_read(tmp_path, write):
    tables = {">=": CASES / "limit-test.csv", "=": write("a.csv", sheet())}
    tables["<"] = write("b.csv", sheet(emerged=EMERGED[:4] + EMERGED[-4:] * 5))
    for number, (sign, table) in enumerate(tables.items()):
        said = chiro("endpoints", table, "-o", tmp_path / str(number)).output
        assert read(tmp_path / str(number) / "effects.csv").NOEC_is[0] == sign
        assert {">=": "at least 100", "=": " 20 ", "<": "below 10"}[sign] in said


def values(means, spreads=1):
    random = np.random.default_rng(2)
    return Groups(
        [mean + spread * (SCATTER + random.normal(0, 0.5, 4)) for mean, spread in np.broadcast(means, spreads)]
    )


@pytest.mark.parametrize(
    ("groups", "test"),
    [
        (values([60, 60, 58, 55, 50]), "williams"),
        (values([60, 55, 50, 55, 60]), "dunnett"),
        (values([60, 60, 50, 60, 60, 60, 56]), "dunnett"),
        (values([60, 59, 58, 55, 30], [0.1, 0.1, 0.1, 0.1, 9]), "jonckheere"),
        (values([60, 30, 60], [0.1, 9, 0.1]), "wilcoxon"),
        (values([60, 60, 30, 60, 60, 60], [0.1, 0.1, 4, 0.1, 0.1, 0.1]), "welch"),
    ],
)
def test_each_branch_is_taken_and_finds_the_effect(groups, test):
    chosen = choice.of(groups)
    assert chosen.test == test and any(comparison.is_significant for comparison in chosen.comparisons)
    assert choice.of(groups, "williams").test == "williams"


def counts(*emerged):
    return Groups([np.array([count]) for count in emerged], [np.array([80])] * len(emerged))


def test_a_recovery_at_the_top_is_not_monotonic():
    chosen = choice.of(counts(72, 72, 72, 71, 8, 73))
    assert [comparison.is_significant for comparison in chosen.comparisons] == [False, False, False, True, False]


def test_two_vessels_left_at_the_top_keep_the_step_down_test():
    groups = values([60, 59, 58, 50], [0.1, 0.1, 0.1, 0.1])
    chosen = choice.of(Groups([*groups.values, np.array([24.0, 42.0])]))
    assert chosen.test == "jonckheere" and chosen.comparisons[-1].is_significant


def test_ranks_with_ties_get_an_exact_p():
    assert noec.falls_at_top([np.ones(2), np.zeros(2)]).p == approx(1 / 6)


@pytest.mark.parametrize("solvent", ["Vehicle control", "Control + solvent", "Control +acetone", "Acetone"])
def test_the_solvent_control_is_known_by_its_name(write, solvent):
    text = (CASES / "solvent-control.csv").read_text().replace("Control", "Solvent-free control")
    result = endpoints(write("raw.csv", text.replace("Solvent control", solvent)))
    assert result.effects.note[0].endswith(f"only '{solvent}' counts")


def test_a_dip_in_a_rising_response_is_not_monotonic():
    assert choice.of(values([60, 61, 50, 58, 64, 66])).test == "dunnett"


def test_a_few_deaths_at_the_top_give_no_ecx(write):
    row = endpoints(write("raw.csv", sheet(emerged=[20] * 20 + [19] * 4))).effects.iloc[0]
    assert row.LOEC == 160 and np.isnan([row.EC10, row.EC50]).all() and "lies above 160" in row.note


def test_a_forced_test_that_is_blind_and_a_rise_are_told(write):
    raw = write("raw.csv", sheet(LEVELS[::2], EMERGED[::2], [60, 61, 75, 76, 60, 61, 55, 56, 50, 51, 40, 41]))
    note = endpoints(raw, noec="wilcoxon").effects.note[1]
    assert all(text in note for text in ("--noec sets the test", "can show no effect", "25% above the control at 10"))


def test_a_dip_that_is_too_weak_to_change_the_test_is_told():
    chosen = choice.of(counts(72, 72, 59, 72, 72, 72))
    assert chosen.test == "cochran-armitage" and "does differ from the control by pairs (p = 0.03" in chosen.doubt


@pytest.mark.parametrize("test", ["williams", "dunnett", "welch"])
def test_a_fall_beyond_the_mdd_is_significant_and_a_smaller_one_is_not(test):
    def with_fall(percent):
        return Groups([60 + SCATTER, 60 + 0.93 * SCATTER, 60 * (1 - percent / 100) + 1.21 * SCATTER])

    mdd = detectable.in_percent(choice.of(with_fall(0), test), 2)
    assert [noec.TESTS[test][1](with_fall(mdd * factor))[1].is_significant for factor in (0.98, 1.02)] == [False, True]


@pytest.mark.parametrize("test", noec.OF_COUNTS)
def test_the_mdd_of_counts_is_the_first_significant_count(test):
    def with_lost(lost):
        return Groups([np.array([72]), np.array([72]), np.array([72 - lost])], [np.array([80])] * 3)

    lost = round(72 * detectable.in_percent(choice.of(with_lost(0), test), 2) / 100)
    assert [noec.TESTS[test][1](with_lost(count))[1].is_significant for count in (lost - 1, lost)] == [False, True]


def test_the_whole_procedure_seldom_finds_an_effect_that_is_not_there():
    random, false_effects = np.random.default_rng(1), np.zeros(2)
    for _ in range(200):
        counts = Groups(list(random.binomial(20, 0.85, (6, 4))), [np.full(4, 20)] * 6)
        for n, groups in enumerate((counts, Groups(list(random.normal(60, 2, (6, 4)))))):
            false_effects[n] += any(comparison.is_significant for comparison in choice.of(groups).comparisons)
    assert list(false_effects / 200) == approx([0.05, 0.05], abs=0.04)  # 2.6 standard errors


def test_results_by_measured_concentrations(write, tmp_path):
    rows = "".join(f"{C},0,{0.8 * C}\n{C},28,{0.2 * C}\n" for C in set(LEVELS) - {0})
    raw, measured = write("raw.csv", sheet(LEVELS, EMERGED, RATES)), write("m.csv", "nominal,day,measured\n" + rows)
    result = endpoints(raw, measured=measured, curve="weibull")
    by_basis = result.effects_measured.query("endpoint == 'emergence_ratio'")
    factors = np.array([0.8, 0.6 / np.log(4)])
    assert list(by_basis.EC50) == approx(factors * result.effects.EC50[0], rel=1e-3)
    assert list(by_basis.NOEC) == approx(factors * 20, rel=1e-5)
    assert result.effects.EC10[0] == result.curves.query("curve == 'weibull'").EC10.iloc[0]
    result.save(tmp_path / "out")
    assert "Effects by the time-weighted mean" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    with_gap = write("gap.csv", "nominal,day,measured\n" + rows.replace("10,28,2.0", "10,28,"))
    assert any("not all measured on the same days" in text for text in endpoints(raw, measured=with_gap).notices)
    with pytest.raises(InputError, match="no measurement on day 0 at the nominal concentration 10"):
        endpoints(raw, measured=write("m.csv", "nominal,day,measured\n" + rows.replace("10,0,8.0", "10,0,")))
    with pytest.raises(InputError, match="no measurement at the nominal concentration 20"):
        endpoints(raw, measured=write("m.csv", "nominal,day,measured\n10,0,8\n"))
