"""From the content of a sediment to the concentration in its pore water, as TOXSWA relates them.

    content = porosity / density · C + organic matter · K_om · C_ref · (C / C_ref)^N

The content is in mg/kg and C in mg/L. K_om comes from the run's input file, `.txw`, or else from toxicant.txt.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...config.toxicant import Toxicant
from ...errors import InputError
from ...numerics.arithmetic import exp, log
from ..decoding.text import Document, find

OF_FOCUS = {"sediment_porosity": 0.6, "sediment_density": 0.8, "sediment_organic_matter": 0.09}
COLUMNS = {
    "thetasat": ("sediment_porosity", 1.0),
    "rho": ("sediment_density", 1e-3),
    "cntom": ("sediment_organic_matter", 1.0),
}
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"


class Sorption(NamedTuple):
    porosity: float
    density: float  # kg/L
    organic_matter: float
    K_om: float  # L/kg
    exponent: float  # Freundlich's N
    reference: float  # mg/L
    source: Document | None

    def pore_water(self, content: np.ndarray) -> np.ndarray:
        free, bound = self.porosity / self.density, self.organic_matter * self.K_om
        if self.exponent == 1:
            return content / (free + bound)
        high = log(np.maximum(content, 1e-200) / free)  # as if nothing were bound
        low = high - 400
        for _ in range(60):
            middle = (low + high) / 2
            held = free * exp(middle) + bound * self.reference * exp(self.exponent * (middle - log(self.reference)))
            low, high = np.where(held < content, middle, low), np.where(held < content, high, middle)
        return np.where(content > 0, exp(high), content)

    def __str__(self) -> str:
        exponent = f", Freundlich's exponent {self.exponent:g}" if self.exponent != 1 else ""
        return (
            f"K_om {self.K_om:g} L/kg{exponent}, porosity {self.porosity:g}, {self.density:g} kg/L and "
            f"{100 * self.organic_matter:g}% organic matter" + (f", by {self.source.name}" if self.source else "")
        )


def _number(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def _of_substance(run: Document, name: str, substance: str) -> float | None:
    """A record is a line of its value, its name and its unit."""
    for number, line in enumerate(run.lines, 1):
        if record := re.match(rf"(?i)\s*([^*\s]\S*)\s+{name}_{re.escape(substance)}(\s|$)", line):
            if not re.fullmatch(NUMBER, record[1]) or _number(record[1]) < 0:
                raise InputError(f"{name} is {record[1]}; expected a number from 0", run.at(number))
            return _number(record[1])
    return None


def _of_sediment(run: Document, toxicant: Toxicant) -> dict[str, float]:
    """From the table SedimentProperties, whose horizons must agree."""
    lines = [
        (n, line.partition("!")[0].lower().split())
        for n, line in enumerate(run.lines, 1)
        if line.strip()[:1] not in "*"
    ]
    start = next(
        (n for n, (_, words) in enumerate(lines) if words[:1] == ["table"] and "sedimentproperties" in words), None
    )
    if start is None or start + 1 == len(lines):
        return {}
    heading, found = lines[start + 1][1], dict[str, float]()
    for number, words in lines[start + 2 :]:
        if words == ["end_table"]:
            break
        is_row = len(words) == len(heading) and all(re.fullmatch(NUMBER, word) for word in words)
        for name in (name for name in COLUMNS if is_row and name in heading):
            key, value = COLUMNS[name][0], _number(words[heading.index(name)]) * COLUMNS[name][1]
            if getattr(toxicant, key) is None and found.setdefault(key, value) != value:
                raise InputError(f"the horizons differ in {name}; set {key} to that of the top layer", run.at(number))
    return found


def of(output: Document, substance: str, toxicant: Toxicant) -> Sorption | None:
    """For this TOXSWA output. None if K_om is unknown."""
    path = Path(output.name)
    beside = find(path.parent, path.stem + ".txw") if path.parent.is_dir() else None
    run = Document.read(beside) if beside else None
    values = OF_FOCUS | (_of_sediment(run, toxicant) if run else {})
    values |= {key: value for key in OF_FOCUS if (value := getattr(toxicant, key)) is not None}
    K_om, exponent, reference = (
        _of_substance(run, name, substance) if run else None for name in ("KomSed", "ExpFreSed", "ConLiqRefSed")
    )
    if K_om is None and toxicant.K_om is None:
        return None
    porosity, density, organic_matter = (
        values[f"sediment_{name}"] for name in ("porosity", "density", "organic_matter")
    )
    if run and (porosity <= 0 or density <= 0 or (exponent is not None and exponent <= 0)):
        raise InputError("has a porosity, a density or an exponent of 0; expected more", run.at())
    if K_om is None:
        return Sorption(porosity, density, organic_matter, toxicant.K_om or 0.0, 1.0, 1.0, run)
    return Sorption(porosity, density, organic_matter, K_om, exponent or 1.0, reference or 1.0, run)
