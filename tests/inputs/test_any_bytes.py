"""No bytes bring a reader down."""

import re
import warnings
from pathlib import Path

import pytest
from conftest import EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st
from test_scenario_files import FILES
from test_temperature import workbook

from chironomus_cli import InputError
from chironomus_cli.config.toxicant import Toxicant
from chironomus_cli.inputs.decoding import reader as tables
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.experiments import observations, results, treatments
from chironomus_cli.inputs.scenario import amp
from chironomus_cli.inputs.scenario.folder import Inputs
from chironomus_cli.inputs.series import exposure, food, light
from chironomus_cli.models.individuals.keys import PARAMETERS


def as_file(role):
    def read(document, folder):
        (folder / "file").write_bytes(document.data)
        return Inputs(EXAMPLES / "thiamethoxam", {role: folder / "file"}, []).scenario()

    return read


READERS = {role: as_file(role) for role in (*FILES, "toxicant", "exposure")} | {
    "food": lambda document, _: food.for_run(food.read(tables.read(document, Hints())), 9, 1, True, []),
    "light": lambda document, _: light.read(tables.read(document, Hints())),
    "treatments": lambda document, _: treatments.read(document, Hints(), PARAMETERS),
    "observations": lambda document, _: observations.read(document, {}, [treatments.ONLY], {"emerged_pct": "%"}),
    "profile": lambda document, _: exposure.read(document, Hints(), Toxicant(unit="ug/L")),
    "results": lambda document, folder: (
        (folder / "file").write_bytes(document.data) + 1 and results.read(folder / "file", {}, Hints())
    ),
    "amp": lambda document, _: amp.files(document),
}
SAMPLES = {
    role: (EXAMPLES / "thiamethoxam" / name).read_bytes()
    for role, name in (FILES | {"toxicant": "toxicant.txt"}).items()
}
SAMPLES |= {
    "temp": b"Date;Time;Temp \xb0F\n13/01/20;1:00 PM;50,5\n14/01/20;2:00 PM;51\n",
    "exposure": b"day,conc (ug/L)\n0,0\n1,5\n70,1\n",
    "light": b"day,light (W/m2)\n1,50\n3,75\n",
    "food": b"day,food\n1,5\n3,7.5\n",
    "treatments": b"treatment,weight,a,start_date\nx,1,0.5,2020-01-01\ny,2,,\n",
    "observations": b"day,emerged_pct\n1,5\n3,7.5%\n",
    "profile": b"* Unit for ConLiqWatLay is (g.m-3)\n0.0 01-Oct-1978-00h00 ConLiqWatLay_A 0.1 0.2\n"
    b"0.1 01-Oct-1978-01h00 ConLiqWatLay_A 1 2\n",
    "results": b"treatment,day,food\nx,1,5\nx,2,\n",
    "amp": b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM",
}
PIECES = [b" ", b"", *b'\n \r \t , ; : = " # . - / ( [ ] < > & \x00 \xff \xc2\xb2'.split(b" ")]
PIECES += b"0 1e999 1e300 -1 nan 99999999999999999999 1,045 2020-01-01 00:00".split()
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=4)), max_size=6
)


@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=150)
@given(
    noise=st.none() | st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join),
    edits=EDITS,
    xlsx=st.integers(0, 9),
)
def test_any_bytes_give_a_value_or_an_input_error(reader, tmp_path_factory, noise, edits, xlsx):
    data = noise if noise is not None else BOOK if xlsx == 9 else SAMPLES[reader]
    for where, length, piece in edits:
        position = int(where * len(data))
        data = data[:position] + piece + data[position + length :]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            assert READERS[reader](Document("file", data), Path(tmp_path_factory.getbasetemp())) is not None
    except InputError as error:
        assert re.search("file|thiamethoxam", str(error))


BOOK = workbook([["day", "value"], [1, 5], [2, 6]])
