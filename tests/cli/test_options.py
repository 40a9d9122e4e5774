"""The command and Python check a study's options alike."""

import inspect

import pytest
from conftest import CASES, EXAMPLES, PLAIN, chiro, read, sets

import chironomus_cli as api
from chironomus_cli.cli import main
from chironomus_cli.notices import Code

NUMBERS = [
    (name, each.opts[0])
    for name, command in main.commands.items()
    for each in command.params
    if each.metavar in "N K X DAY DAYS SECONDS CELSIUS CM2 L/KG X,X,... F,F,... 0,C,C,...".split()
]


@pytest.mark.parametrize("text", ["nan", "inf", "-1e99", "many"])
def test_every_number_of_every_option_is_checked(text):
    assert len(NUMBERS) > 50
    for command, flag in NUMBERS:
        if text == "inf" and flag in ("--checkpoint-every", "--tolerance", "--rtol", "--atol"):
            continue  # it means never, or any difference
        assert f"found '{text}'; expected" in chiro(command, f"{flag}={text}", status=2).stderr


@pytest.mark.parametrize(
    ("keyword", "value"),
    [("seed", -1), ("runs", 2.5), ("runs", True), ("threads", -1), ("levels", ()), ("window", "x")],
)
def test_python_gets_the_commands_words(keyword, value):
    with pytest.raises(api.InputError, match=f"--{keyword}: found '.*'; expected (a whole number|one or more)"):
        api.epx(EXAMPLES / "thiamethoxam", **{keyword: value})


def test_python_takes_what_the_command_takes():
    assert api.montecarlo(PLAIN, runs=2.0, days=3).record["runs"] == 2
    assert api.assay(PLAIN, concentrations="0", guideline="218", days=3).record["guideline"] == 218
    assert "window_step" in inspect.signature(api.epx).parameters
    for keywords in ({"replicate": 0}, {"seed": -1}, {"threads": -1}):
        with pytest.raises(api.InputError, match="expected a whole number"):
            api.run(api.load(PLAIN), **keywords)


def test_each_notice_has_a_code():
    result = api.epx(
        EXAMPLES, files={"toxicant": CASES / "toxicant.txt", "exposure": CASES / "pulse-day-34.txt"}, factors=1
    )
    assert {Code.UNUSED_KEY, Code.PROFILE_UNUSED, Code.BEYOND_THE_MODEL} <= set(result.record["notice_codes"])
    assert [notice.code for notice in result.notices] == result.record["notice_codes"]


def test_a_lost_vessel_is_left_out(tmp_path):
    said = chiro("fit", CASES / "studies/lost-vessel.csv", "--lethal", "IT", "-o", tmp_path).stderr
    assert "has no count after time 0, and is not used" in said and read(tmp_path / "counts.csv").group.nunique() == 4


def test_rare_failures_have_their_own_words(tmp_path, write, monkeypatch):
    assert "after the year 9999" in chiro("check", PLAIN, *sets(start_date="9999-12-01"), status=2).stderr
    names = write("t.csv", "treatment,a\nodd\ufffe,0\n")
    study = ["montecarlo", PLAIN, "--runs", 1, *sets(days=2), "-o", tmp_path / "out"]
    assert "no workbook can hold" in chiro(*study, "--treatments", names, "--tables", "xlsx").stderr
    monkeypatch.setattr("chironomus_cli.machine.free_memory", lambda: 10)
    assert "kB" in chiro(*study, status=1).stderr
