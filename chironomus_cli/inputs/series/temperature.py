"""temp.txt: from a logger's or an agency's table to daily means in °C."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..decoding import units
from ..decoding.table import Table
from . import daily, reading
from .choice import Quantity
from .daily import MISSING_CODES, Series
from .measure import Stated
from .reading import Reading

QUANTITY = Quantity("temperature", "t", "temp_column", "temp_unit", "C, F or K", 400)
COLDEST, WARMEST = -40.0, 50.0
FAR = 10.0  # °C from all other values


def _celsius(found: Reading) -> np.ndarray:
    table, measure = found.table, found.measure
    codes = [code for code in MISSING_CODES if code != -99 or measure.scale == 1]
    raw = np.where(np.isin(found.values, codes), np.nan, found.values)
    scales = np.array([unit.powers[0][0] if unit else "C" for unit in measure.units])[measure.of_row]
    values: np.ndarray = raw * measure.scale
    if measure.scale != 1 or (scales != "C").any():
        values = units.tidied(np.where(scales == "F", (values - 32) / 1.8, values - 273.15 * (scales == "K")))
    if np.isnan(values).all():
        raise InputError(f"{found.column.label} has only missing values; expected temperatures", table.at())
    for row in np.flatnonzero((values < COLDEST) | (values > WARMEST))[:1]:
        raise InputError(
            f"the temperature is {raw[row]:g} {measure.text or 'with no unit'}; expected {COLDEST:g} to {WARMEST:g} "
            "°C. For another unit set temp_unit, and for tenths of a degree temp_scale. "
            "If it marks a missing value, list it in missing_values",
            table.at(row),
        )
    if not any(measure.units) and 32 <= np.nanmin(values) < np.nanmax(values) > 35:
        cause = f"{found.column.label} states no unit, and runs from {np.nanmin(values):g} to {np.nanmax(values):g}"
        raise InputError(f"{cause}, as Fahrenheit would; set temp_unit", table.at())
    suspects = found.like_codes()
    if suspects.any() and not np.isnan(rest := values[~suspects]).all():
        found.refuse_codes(suspects, values, np.nanmin(rest) - FAR, np.nanmax(rest) + FAR)
    return values


def read(table: Table, column: str | None = None, unit: str | None = None, scale: float | None = None) -> Series:
    found = reading.read(
        table, QUANTITY, column, Stated(units.parse(f"°{unit}") if unit else None, scale, units.parse("°C"))
    )
    return daily.of(replace(found, values=_celsius(found)), "temperature", "°C")
