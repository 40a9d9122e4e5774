"""sample.csv: sets of a toxicant's parameters, such as those that `fit` found in the confidence region."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...config import limits
from ...config.toxicant import Toxicant
from ...errors import InputError, quoted
from ...numerics.arithmetic import exp
from ...toxicants import effects
from ...toxicants.guts import LN_39
from ..decoding import reader
from ..decoding.hints import Hints
from ..decoding.names import folded, nearest, split_unit
from ..decoding.table import Table
from ..decoding.text import Document
from ..scenario.toxicant import PARAMETERS
from ..scenario.values import GUTS_NAMES

SAME = 1e-3  # so that a toxicant.txt with four digits still goes with its sample
EFFECTS_OF = {  # the keys that a sample may vary
    **dict.fromkeys(("k_d", "T_A_kd"), ("survival", "sublethal")),
    **dict.fromkeys(("m_w", "b_w", "F_s", "beta"), ("survival",)),
    **dict.fromkeys(("c_0", "c_T"), ("sublethal",)),
    **dict.fromkeys(("egg_k_d", "egg_m_w", "egg_beta"), ("hatching",)),
    **dict.fromkeys(("ssd_scale", "ssd_shape"), ("food",)),
    "exposure_factor": ("survival", "sublethal", "hatching", "food"),
}
OF_THE_FIT = ("h_b", "hb", "minus_log_likelihood", "sample")  # and not of the toxicant


def _keys(table: Table) -> dict[str, int]:
    """The column of each key."""
    known, found = {folded(key): key for key in EFFECTS_OF} | GUTS_NAMES, dict[str, int]()
    for index, heading in enumerate(table.heading):
        name = folded(split_unit(heading)[0])
        if name in OF_THE_FIT or not (name or any(table.cells[index])):
            continue
        if name not in known:
            close = nearest(name, EFFECTS_OF)
            hint = f"did you mean {close}?" if close else f"expected any of {', '.join(EFFECTS_OF)}"
            raise InputError(f"the column {quoted(heading)} is no parameter of a toxicant; {hint}", table.at())
        if found.setdefault(known[name], index) != index:
            raise InputError(f"two columns hold {known[name]}; expected one", table.at())
    if "beta" in found and "F_s" in found:  # they say the same
        del found["beta"]
    return found


def _own_value(toxicant: Toxicant, name: str) -> float | None:
    """None if the toxicant has no use for this key."""
    if name in ("F_s", "beta"):
        shape = effects.shape(toxicant) if toxicant.lethal == "IT" else None
        return shape and (shape if name == "beta" else exp(LN_39 / shape))
    is_idle = (name == "b_w" and toxicant.lethal != "SD") or (name == "m_w" and toxicant.lethal == "none")
    return None if is_idle else getattr(toxicant, name)


def read(document: Document, toxicant: Toxicant) -> tuple[list[Toxicant], list[str]]:
    """The toxicant with each row's parameters, and their names."""
    table = reader.read(document, Hints(), *EFFECTS_OF, *GUTS_NAMES)
    if len(table) > limits.SAMPLES:
        raise InputError(f"cannot be used, as it has over {limits.SAMPLES:,} rows", document.at())
    columns: dict[str, np.ndarray] = {}
    for name, index in _keys(table).items():
        if (own := _own_value(toxicant, name)) is None:
            cause = f"has the column {name}, which the toxicant has no use for"
            raise InputError(f"{cause}; expected a sample of the toxicant's model, {toxicant.lethal}", table.at())
        values, (low, high) = table.numbers(index, name), PARAMETERS[name].limits
        is_allowed = (values >= low) & (values <= high) & ((values > 0) | (name != "m_w") | (toxicant.lethal != "IT"))
        for row in np.flatnonzero(~is_allowed)[:1]:
            raise InputError(f"{name} is {values[row]:g}; expected {PARAMETERS[name].allowed}", table.at(row))
        if abs(values[0] - own) > SAME * values[0]:
            cause = f"{name} is {values[0]:.6g} here but {own:.6g} in the toxicant"
            raise InputError(f"{cause}; expected the sample that was fitted with it", table.at(0))
        columns[name] = values
    other_spread: dict[str, Any] = {"F_s": None, "beta": None} if columns.keys() & {"F_s", "beta"} else {}
    rows = (dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()[1:])
    return [toxicant, *(replace(toxicant, **(other_spread | row)) for row in rows)], list(columns)
