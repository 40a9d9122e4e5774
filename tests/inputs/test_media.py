"""The medium of a toxicant chooses its series."""

import pytest
from chemicals import profile
from conftest import public
from pytest import approx

from chironomus_cli import InputError
from chironomus_cli.config.toxicant import Toxicant
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.series import exposure

HEAD = "* Unit for ConLiqWatLay is (g.m-3)\n* Unit for CntSedTgt is (g.kg-1)\n"
RUN = HEAD + "".join(
    f"{n}.0 0{n + 1}-May-1990-00h00 {name}_X {value * n}\n"
    for n in (0, 1)
    for name, value in (("ConLiqWatLay", 0.04), ("CntSedTgt", 6e-6))
)
TXW = (
    "table horizon SedimentProperties\nNr Rho CntOm ThetaSat CofDifRel\n (kg.m-3)\n1 1000. 0.05 0.5 0.6\n2 {} 0.05 "
    "0.5 0.6\nend_table\n"
)
TXW += "100. KomSed_X (L.kg-1) ! a remark\n1. ConLiqRefSed_X (mg.L-1)\n0.9 ExpFreSed_X (-)\n"
TABLE = "day,overlying water (ug/L),pore water (ug/L)\n0,0,0\n1,40,2\n"


def read(path, unit="ug/L", **keys):
    return exposure.read(Document.read(path), Hints(), Toxicant(unit=unit, **keys))


def test_the_peaks_of_real_files():
    run = public("exposure/toxswa553_R1_stream_sediment_d50_75.out")
    assert read(run, "ug/kg", medium="sediment").values.max() == approx(5.338, rel=1e-3)
    assert read(run, medium="pore_water", K_om=58).values.max() == approx(0.894, rel=1e-3)
    assert "sediment (peak 5.338 ug/kg)" in read(run).line
    pwc = public("exposure/pwc_vvwm_CAalmond_Parent_daily.csv")
    assert read(pwc, medium="pore_water").values.max() == approx(0.8033, rel=1e-3)
    assert (
        read(pwc, medium="water").values.max() == approx(35.91, rel=1e-3)
        and "pore water (peak 0.8033" in read(pwc).line
    )


def test_pore_water_follows_from_the_content(write):
    run = write("1.out", RUN)
    assert read(run, medium="pore_water", K_om=58).values.max() == approx(6 / (0.75 + 0.09 * 58))
    with pytest.raises(InputError, match="K_om"):
        read(run, medium="pore_water")
    write("1.txw", TXW.format(1000))
    C = read(run, "mg/L", medium="pore_water").values.max()
    assert approx(0.006) == 0.5 * C + 0.05 * 100 * C**0.9
    write("1.txw", TXW.format(1200))
    with pytest.raises(InputError, match="line 5.*sediment_density"):
        read(run, medium="pore_water")
    printed = write("2.out", RUN + "".join(f"{n}.0 0{n + 1}-May-1990-00h00 ConLiqSedTgt_X 0.00{n}\n" for n in (0, 1)))
    assert read(printed, medium="pore_water").values.max() == approx(1)


def test_a_table_gives_the_column_of_the_medium():
    assert [profile(TABLE, medium=medium).values.max() for medium in (None, "water", "pore_water")] == [40, 40, 2]
    assert "pore water (peak 2 ug/L)" in profile(TABLE).line
    assert "states no medium" in profile("0,0\n1,3\n", medium="pore_water").table.notices[0]


@pytest.mark.parametrize(
    "text, keys, message",
    [
        (TABLE, {"medium": "water", "exposure_column": "3"}, "is of the pore water"),
        ("day,water (ug/L)\n0,1\n1,2\n", {"medium": "pore_water"}, "is of the water"),
        (
            "".join(line for line in RUN.splitlines(True) if "Cnt" not in line),
            {"medium": "pore_water"},
            "without ConLiqSedTgt",
        ),
        ("".join(line for line in RUN.splitlines(True) if "Wat" not in line), {}, "without ConLiqWatLay"),
        (RUN.replace(HEAD, ""), {"medium": "sediment", "unit": "ug/kg"}, "states no unit"),
    ],
)
def test_another_medium_is_refused(text, keys, message):
    with pytest.raises(InputError, match=message):
        profile(text, **keys)


def test_a_script_without_a_medium_goes_on_with_a_notice():
    assert "unless they were fitted" in profile(TABLE, exposure_column="3").table.notices[0]
