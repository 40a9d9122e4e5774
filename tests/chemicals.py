"""Toxicants and profiles that several tests use."""

from chironomus_cli.config.toxicant import Toxicant
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.series import exposure
from chironomus_cli.toxicants import damage

SD = {"lethal": "SD", "k_d": 2.179, "m_w": 16.89, "b_w": 0.1237}  # propiconazole in Gammarus (EFSA 2018)
IT = {"lethal": "IT", "k_d": 0.7194, "m_w": 17.69, "beta": 6.7}
PULSES = "0,0\n2.1,0\n2.15,150\n2.3,0\n5,0\n5,30\n7,10\n7,0\n12,0\n"  # the first lasts under five hours


def profile(text, unit="ug/L", **keys):
    data = text if isinstance(text, bytes) else text.encode()
    return exposure.read(Document("e.txt", data), Hints(), Toxicant(unit=unit, **keys))


def course(text, rate):
    found = profile(text)
    return damage.course(found.times, found.values, rate)
