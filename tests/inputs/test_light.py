"""Light files, in the units of weather services."""

import pytest
from conftest import EXAMPLES
from pytest import approx

from chironomus_cli import InputError, load


def light(write, text, **keys):
    return list(load(EXAMPLES / "ecosystem", {"light": write("light.csv", text)}, days=2, **keys).light)


HOURLY = "".join(
    f"2024-05-0{1 + n // 24} {n % 24:02}:00,{200 * (1 + n // 24) * (6 <= n % 24 < 18)}\n" for n in range(48)
)


@pytest.mark.parametrize(
    "text",
    [
        "8.64\n17.28\n",
        "day\tlight (MJ/m2/d)\n1\t8.64\n2\t17.28\n",
        "Datum;Globalstrahlung [J/cm²]\n13.05.2024;864\n14.05.2024;1728\n",
        "day,air temp (°C),radiation (W m-2)\n1,12,100\n2,14,200\n",
        "day,Q (kWh/m2)\n1,2.4\n2,4.8\n",
        "time,irradiance (W/m2)\n" + HOURLY,
    ],
)
def test_units(text, write):
    assert light(write, text) == approx([8.64, 17.28])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("day,light\n1,100\n2,200\n", "line 3: .*light_unit"),
        ("day,light (lux)\n1,10\n2,20\n", "light_unit"),
        ("day,PAR (umol/m2/s)\n1,10\n2,20\n", "light_unit|light_column"),
        ("time,radiation (J/cm2)\n" + HOURLY, "several values a day"),
        ("day,light\n1,-3\n2,20\n", "line 2: the light is '-3'"),
    ],
)
def test_what_is_unclear_is_asked(text, words, write):
    with pytest.raises(InputError, match=words):
        light(write, text)


def test_a_key_says_what_time_a_sum_stands_for(write):
    assert light(write, "time,radiation\n" + HOURLY, light_unit="J/cm2/h") == approx([24, 48])
