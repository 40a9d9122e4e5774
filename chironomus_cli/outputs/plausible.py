"""The one check of a table before anyone sees it: every number is finite, and none is negative that cannot be."""

from collections.abc import Mapping

import numpy as np

from ..errors import RunError
from ..models.protocol import Model

SIGNED_UNITS = ("", "°C")
ROUNDING = 1e-9  # of a column's largest value, or of 1; a pool that empties may end this far below 0


class Implausible(RunError):
    """The model gave a number that cannot be."""


def checked(table: Mapping[str, np.ndarray], model: Model) -> dict[str, np.ndarray]:
    """A table by day that the model made. A column that the model does not declare need only be finite or empty."""
    for name, values in table.items():
        column, values = model.columns.get(name), np.asarray(values)
        if values.dtype.kind != "f" or not len(values):
            continue
        lowest, highest = values.min(), values.max()
        if lowest >= 0 and highest < np.inf:  # the usual case
            continue
        is_wrong = np.isinf(values) if column is None or column.may_be_empty else ~np.isfinite(values)
        if column and not column.may_be_negative and column.unit not in SIGNED_UNITS:
            is_wrong |= values < -ROUNDING * np.max(values, where=np.isfinite(values), initial=1.0)
        for row in np.flatnonzero(is_wrong)[:1]:
            found = "no number" if np.isnan(values[row]) else f"{values[row]:.4g}"
            day = f" on day {table['day'][row]}" if "day" in table else ""
            raise Implausible(
                f"{name} is {found}{day}, which cannot be. The parameters lie outside what the model can compute; "
                "check their values and units"
            )
    return dict(table)


def refuse_infinite(name: str, table: Mapping[str, object]) -> None:
    """For what a study has made of such tables."""
    for heading, values in table.items():
        if isinstance(values, np.ndarray):
            is_infinite = values.dtype.kind == "f" and bool(np.isinf(values).any())
        else:
            is_infinite = isinstance(values, list) and any(value in (np.inf, -np.inf) for value in values)
        if is_infinite:
            raise Implausible(f"{heading} of {name} would be infinite, which cannot be; check the inputs' units")
