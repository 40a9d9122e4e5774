"""Headings for the files of two networks of soil stations, which publish them without any."""

import re
from dataclasses import replace

from ..decoding.table import Table

# A file of the International Soil Moisture Network has one sensor, whose quantity only the file's name tells.
ISMN_NAME = re.compile(r"_(sm|ts|su)_-?[0-9.]+_-?[0-9.]+_")
ISMN_QUANTITIES = {"sm": "moisture (m3/m3)", "ts": "temperature (°C)", "su": "suction (kPa)"}
ISMN_LONG_ROW = 12  # columns, in the form that repeats the station in every row
# The US Climate Reference Network ends its daily and its hourly files with these columns.
USCRN = [f"soil {what} {cm} cm" for what in ("moisture (m3/m3)", "temperature (°C)") for cm in (5, 10, 20, 50, 100)]
USCRN_CLOCKS = {28: {1: "date"}, 38: {3: "date", 4: "time (hhmm)"}}  # by the number of columns; local time


def _with_only(table: Table, names: dict[int, str]) -> Table:
    return replace(table, heading=list(names.values()), cells=[table.cells[index] for index in names])


def named(table: Table) -> Table:
    """Such a file with the columns that matter, and their names. Any other table stays as it is."""
    name, width = re.split(r"[\\/]", table.document.name)[-1], len(table.heading)
    if name.lower().endswith(".stm") and not any(table.heading) and width > 2:
        match, value = ISMN_NAME.search(name), 10 if width >= ISMN_LONG_ROW else 1
        return _with_only(table, {0: "date", value: ISMN_QUANTITIES[match[1]] if match else "value", value + 1: "flag"})
    is_uscrn = table.heading[0] == "WBANNO" or (name.startswith("CRN") and not any(table.heading))
    if is_uscrn and width in USCRN_CLOCKS and not table.hints.columns:
        return _with_only(table, USCRN_CLOCKS[width] | dict(enumerate(USCRN, width - len(USCRN))))
    return table
