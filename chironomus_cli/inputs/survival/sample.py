"""sample.csv: the sets of GUTS parameters that `fit` found in the confidence region."""

from dataclasses import replace

import numpy as np

from ...arithmetic import exp
from ...config import limits
from ...config.toxicant import Toxicant
from ...errors import InputError
from ...toxicants import effects
from ...toxicants.guts import LN_39
from ..decoding import reader
from ..decoding.hints import Hints
from ..decoding.text import Document
from ..scenario.toxicant import PARAMETERS

SAME = 1e-3  # so that a toxicant.txt with four digits still goes with its sample


def read(document: Document, toxicant: Toxicant) -> list[Toxicant]:
    """The toxicant with each row's parameters."""
    table, is_IT = reader.read(document, Hints(), "k_d"), toxicant.lethal == "IT"
    names, columns = ("k_d", "m_w", "F_s" if is_IT else "b_w"), []
    if toxicant.lethal == "none" or len(table) > limits.SAMPLES:
        cause = (
            "the toxicant has no lethal model" if toxicant.lethal == "none" else f"it has over {limits.SAMPLES:,} rows"
        )
        raise InputError(f"cannot be used, as {cause}", document.at())
    for name in names:
        if (index := table.named(name)) is None:
            raise InputError(
                f"has no column {name}; expected a sample of the toxicant's model, {toxicant.lethal}", table.at()
            )
        columns.append(values := table.numbers(index, name))
        low, high = PARAMETERS[name].limits
        for row in np.flatnonzero(~((values >= low) & (values <= high) & (values > 0)))[:1]:
            raise InputError(
                f"{name} is {values[row]:g}; expected {PARAMETERS[name].allowed}, and not 0", table.at(row)
            )
    own = toxicant.k_d, toxicant.m_w, exp(LN_39 / effects.shape(toxicant)) if is_IT else toxicant.b_w
    for name, value, column in zip(names, own, columns, strict=True):
        if abs(column[0] - (value or 0)) > SAME * column[0]:
            cause = f"{name} is {column[0]:.6g} here but {value:.6g} in the toxicant"
            raise InputError(f"{cause}; expected the sample that was fitted with it", table.at(0))
    rows = np.column_stack(columns).tolist()[1:]
    return [toxicant, *(replace(toxicant, beta=None, **dict(zip(names, row, strict=True))) for row in rows)]
