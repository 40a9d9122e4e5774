"""light.txt: from a table of global radiation to daily values in MJ/m²/d."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, quoted
from ..decoding import units
from ..decoding.table import Table
from . import daily, measure, reading
from .choice import Quantity
from .daily import Series
from .measure import Stated

QUANTITY = Quantity("light", "q", "light_column", "light_unit", "MJ/m2/d or W/m2", np.inf, kinds=("light", "food"))
USUAL = units.parse("MJ/m2/d")
BRIGHTEST = 50.0  # MJ/m²/d; no day has that much, even above the air


def read(table: Table, column: str | None = None, unit: str | None = None) -> Series:
    stated = measure.key_unit(unit)
    if stated is None or (stated[0] and not QUANTITY.takes(stated[0].kind)):
        raise InputError(f"light_unit is {quoted(unit)}; expected {QUANTITY.example}", table.document.at())
    found = reading.read(table, QUANTITY, column, Stated(*stated, USUAL))
    table, given = found.table, found.measure.units
    sizes = np.array([own.size * (86400 if own.kind == "light" else 1) / 1e6 if own else 1.0 for own in given])
    raw = np.where(np.isin(found.values, [code for code in daily.MISSING_CODES if code < 0]), np.nan, found.values)
    values = units.tidied(raw * sizes[found.measure.of_row] * found.measure.scale)
    if np.isnan(values).all():
        raise InputError(f"{found.column.label} has only missing values; expected the light", table.at())
    for row in np.flatnonzero(values < 0)[:1]:
        cause = f"the light is {found.cell(row)}; expected 0 or more, or a code listed in missing_values"
        raise InputError(cause, table.at(row))
    suspects = found.like_codes() & (raw > 90)
    if suspects.any() and not np.isnan(rest := values[~suspects]).all():
        found.refuse_codes(suspects, values, 0, 1.5 * np.nanmax(rest))
    series = daily.of(replace(found, values=values), "light", "MJ/m2/d")
    is_rate = [unit is not None and (unit.kind == "light" or ("d", -1) in unit.powers) for unit in given]
    if series.most_a_day > 1 and not np.array(is_rate)[found.measure.of_row][~np.isnan(values)].all():
        raise InputError(
            f"{found.column.label} has several values a day, in no unit that is a rate; set light_unit to one that "
            "says what time each stands for, such as W/m2 or J/cm2/h",
            table.at(),
        )
    if np.nanmax(series.values) > BRIGHTEST:
        raise InputError(
            f"a day's light comes to {np.nanmax(series.values):.4g} MJ/m2; expected at most {BRIGHTEST:g}. "
            "For another unit set light_unit",
            table.at(int(np.nanargmax(values))),
        )
    return series
