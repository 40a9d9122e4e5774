"""Survival tests in three forms."""

import pytest

from chironomus_cli import InputError, fit
from chironomus_cli.inputs.survival import files

PAIR = """A title, with a comma
Survival time [d]\tControl\tlow\thigh
0\t20\t20\t20
1\t20\t-\t12
2\t19\t17\t3
Concentration unit:\tug/L
Concentration time [d]\thigh\tlow\tControl
0\t10\t2.5\t0
"""
WIDE = "Time (h);0 µg/L;2,5 µg/L;10 µg/L\n0;20;20;20\n24;20;;12\n48;19;17;3\n"
LONG = "replicate,conc (mg/L),time,Nsurv\n" + "".join(
    f"A,{C},{day},{counts[day]}\n"
    for day in (2, 0, 1)
    for C, counts in ((0.01, (20, 12, 3)), (0, (20, 20, 19)), (0.0025, (20, "NA", 17)))
)


@pytest.fixture
def groups(write):
    def read(text, unit="ug/L"):
        return sorted(each.order() for each in files.read([write("t.txt", text)], unit, None, {})[0][0].groups)

    return read


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        LONG,
        WIDE.replace("10 µg", "0,01 mg"),
        "conc (ug/L),0,1,2\n0,20,20,19\n2.5,20,,17\n10,20,12,3\n",
        PAIR.replace("\t", " "),
        PAIR.replace("\t", ";").replace("2.5", "2,5").encode("utf-16"),
        PAIR + "2\t10\t-\t0\n9\t10\t2.5\t-\n",
        "Concentrations in ng/L\n,day,Control,2500,10000\n0,0,20,20,20\n1,1,20,NA,12\n2,2,19,17,3\n",
    ],
)
def test_all_forms_give_the_same_groups(groups, text):
    assert groups(text) == groups(PAIR)


def test_jumps_and_the_level_after_the_last_point(groups):
    found = groups(PAIR + "1\t10\t5\t0\n1\t0\t-\t0\n4\t3\t-\t0\n")
    assert [each[:2] for each in found[1:]] == [[[2.5, 5, 5], [0, 1, 2]], [[10, 10, 0, 1], [0, 1, 1, 2]]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PAIR.replace("\t3\n", "\t13\n"), "line 5: the count of 'high' rises, from 12 on line 4"),
        (PAIR.replace("\t3\n", "\t2.5\n"), "line 5: the count of 'high' is 2.5"),
        (PAIR.replace("\thigh\tlow", "\thigh\tlo"), "line 7: 'low' has no exposure"),
        (PAIR.replace("2.5", "-"), "line 8: 'low' has no exposure"),
        (PAIR.replace("Concentration unit:\tug/L\n", ""), "line 2: states no unit"),
        (PAIR.replace("0\t20\t20\t20", "0\t20\t-\t20"), "line 3: 'low' has no animals at time 0"),
        (PAIR.partition("Concentration")[0], "line 2: 'low' has .* give it a role"),
        (WIDE.replace("24;", "ca. 24;"), "line 3: found 'ca. 24' in the first column"),
        (WIDE.replace("48;", "end;"), "line 4: the time is 'end'"),
        (WIDE.replace("10 µg/L", "10 µM"), "line 2: '10 µM' cannot be converted into ug/L"),
        (LONG + "A,0,1,19\n", "line 11: the count of 'A at 0' changes at one time"),
        (WIDE.replace("0 µg/L;2", "1 µg/L;2"), "has no unexposed group"),
    ],
)
def test_faults_are_named(write, text, cause):
    with pytest.raises(InputError, match=f"t.txt.*{cause}"):
        fit(write("t.txt", text))


def test_a_molar_unit_is_not_taken_for_a_mass(groups):
    with pytest.raises(InputError, match="cannot be converted into uM"):
        groups(PAIR, "uM")
