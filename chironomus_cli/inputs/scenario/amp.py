"""Turns an Add-my-Pet result file (results_X.mat, as DEBtool saves it) into a scenario."""

import io
import math
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.io import loadmat

from ...config.checks import Checks
from ...config.scenario import Scenario
from ...config.site import Habitat, Map
from ...errors import InputError, quoted
from ...models.individuals.keys import PARAMETERS
from ...models.individuals.model import MODEL
from ...models.individuals.species import Species
from ..decoding.text import Document
from . import values, writer

TAKEN = "z F_m kap_X v kap kap_R kap_V p_M p_T k_J E_G E_Hb E_Hj E_Hp E_He E_Rj"
TAKEN += " h_a s_G del_M T_ref T_A T_L T_AL T_H T_AH d_E mu_E"
ATOMS = {"C": 12, "H": 1, "O": 16, "N": 14}  # g/mol
FOUNDERS = 100
MARK = "CHOOSE: "
MAP = Map((Habitat(1, "any", 1.0, "still"),), np.ones((1, 1), np.int32))


def _load(document: Document) -> tuple[dict[str, float], str, dict[str, Any]]:
    """The numeric parameters, the model type and the entry's description."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            content = loadmat(io.BytesIO(document.data), simplify_cells=True)
        numbers = {name: float(value) for name, value in content["par"].items() if isinstance(value, int | float)}
        return numbers, str(content["metaPar"]["model"]), dict(content.get("metaData", {}))
    except Exception as error:  # SciPy fails in many ways on a file that is not what it claims
        wanted = "expected a results_X.mat of Add-my-Pet, with par and metaPar, in MATLAB's format 7 or older"
        raise InputError(f"cannot be read ({quoted(error)}); {wanted}", document.at()) from None


def _credit(about: dict[str, Any], document: Document) -> str:
    authors = (str(name) for key, names in about.items() if key.startswith("author") for name in np.ravel(names))
    listed = ", ".join(dict.fromkeys(authors)) or "authors not named"
    version = "-".join(f"{part!s:0>2}" for part in np.ravel(about.get("date_acc", [])))
    return (
        f"DEB parameters: Add-my-Pet entry {about.get('species', '')} by {listed}"
        + (f", version of {version}" if version else "")
        + f".\nImported from a file with the SHA-256 {document.checksum}.\nValues marked CHOOSE are not from the entry."
    )


def _species(numbers: dict[str, float], model: str, about: dict[str, Any]) -> dict[str, Any]:
    taken = {name: numbers[name] for name in TAKEN.split() if math.isfinite(numbers.get(name, math.nan))}
    if math.isfinite(numbers.get("p_Am", math.nan)):  # DEBtool, too, prefers it to z
        taken = {name: value for name, value in taken.items() if name != "z"} | {"p_Am": numbers["p_Am"]}
    if taken.get("del_M", 1) <= 0:  # an entry without data on length may have any value here
        del taken["del_M"]
    with suppress(KeyError, ZeroDivisionError):  # DEBtool derives these from the chemical composition
        w_E, w_V = (math.fsum(weight * numbers[f"n_{atom}{part}"] for atom, weight in ATOMS.items()) for part in "EV")
        taken |= {
            "w_E": round(w_E, 6),
            "kap_G": min(1.0, round(numbers["mu_V"] * numbers["d_V"] / w_V / numbers["E_G"], 6)),
        }
    name = re.sub(r"[_\x00-\x1f]", " ", str(about.get("species", "")))
    rules = (
        {"pupation": "volume"} if model in ("hep", "hax") else {"aging": "h_a" in taken}
    )  # an insect's h_a is of the imago
    return {"species": name, "model": model, **taken, **rules, **({"pupa_keeps_s_M": True} if model == "hax" else {})}


def _placeholders(life: dict[str, Any], species: Species) -> dict[str, Any]:
    """Settings to the scale of the animal: room and ample food for the founders, until they breed."""
    L, s_M = life.get("L_i") or life.get("L_j") or life["L_b"], life.get("s_M") or 1.0
    area = max(0.01, FOUNDERS * 0.0025 * L * L / (species.del_M * species.del_M))  # five body lengths square for each
    food = 2 * FOUNDERS / area * species.assimilation_rate * s_M * L * L / species.kap_X
    grown = life.get("t_e") or (life.get("t_j") if species.emerges else life.get("t_p")) or 100
    rounded = {"cell_area": area, "larvae_per_m2": FOUNDERS / area, "food_per_day": food, "K_s": food / 20}
    return {name: float(f"{value:.2g}") for name, value in rounded.items()} | {
        "days": int(min(max(1.3 * grown, 21), 20_000)),
        "a": 0.0,
        "sigma_p_Am": 0.1,
        "female_fraction": 0.5,
        "starvation": "shrink",
        **({"adult_loss_rate": 1.0} if species.emerges else {}),
    }


def files(document: Document) -> dict[str, bytes]:
    """The five files by name."""
    numbers, model, about = _load(document)
    if model not in PARAMETERS["model"].choices:
        raise InputError(
            f"the entry is of the model type {quoted(model)}; expected {PARAMETERS['model'].allowed}", document.at()
        )
    entries = values.direct(values.from_python(_species(numbers, model, about), document.name), PARAMETERS)
    given = {name: entry.value for name, entry in entries.items()}
    needed = ("v", "kap", "p_M", "E_G", "E_Hb", "E_Hp", "T_A", "p_Am" if "p_Am" in given else "z")
    if lacking := [name for name in needed if name not in given]:
        raise InputError(f"the entry lacks {', '.join(lacking)}; expected all parameters of {model}", document.at())
    species = Species(**values.with_defaults(entries, PARAMETERS))
    MODEL.checks.keys(checks := Checks(species, PARAMETERS), species)
    for _, message in checks.complaints:
        raise InputError(message, document.at())
    alone = Scenario(MODEL, species, dict.fromkeys(PARAMETERS, document.at()))
    chosen = _placeholders(MODEL.life.history(alone, 1.0, 20.0, 1.0), species)
    texts = writer.parameter_files(
        PARAMETERS, given | chosen | {"seed": 1}, MAP, _credit(about, document), dict.fromkeys(chosen, MARK)
    )
    texts["settings.txt"] += writer.further_keys(PARAMETERS, "settings.txt", chosen | {"seed": 1})
    texts["temp.txt"] = f"# {MARK}the water temperature in °C, as one value or a table by day or date\n20\n"
    return {name: text.encode("utf-8", "replace") for name, text in texts.items()}
