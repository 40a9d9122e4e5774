"""From the depths of a soil table, which are sensors or layers, to the layers of the model."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..decoding.describer import Column
from ..sheets.roles import LongTable
from . import columns

RANGE = re.compile(r"(?:>=? ?|≥ ?)?(-?[0-9.,]+) ?(?:(?:[-–…]+|to|bis) ?-?[0-9.,]+|\+)? ?(.*)")
US_INCHES = {2, 4, 8, 20, 40}  # at which the networks of the USA have their sensors


class Depths(NamedTuple):
    of_row: np.ndarray  # in cm
    are_tops: bool  # of layers; otherwise sensors lie there
    unit: str  # that they had, if any is stated

    def tops(self, depths: np.ndarray) -> np.ndarray:
        """Of the layers for these rising depths. A sensor stands for the soil that is nearest to it."""
        return np.r_[0.0, depths[1:] if self.are_tops else (depths[1:] + depths[:-1]) / 2]

    def nearest(self, own: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """For each of the `wanted` depths, which of a quantity's `own` holds there."""
        return np.searchsorted(self.tops(own), wanted, "right") - 1


def column_of(sheet: LongTable) -> Column | None:
    """A layer with a name or a number is no depth."""
    for column in sheet.all("top_cm") if "top_cm" not in sheet.given else ():
        is_layer = re.search("(?i)layer|schicht|horizon", sheet.heading(column))
        is_length = re.search(r"(?i)depth|tiefe|top|\b[cm]?m\b|_cm|\bin\b", sheet.heading(column))
        if (
            is_layer
            and not is_length
            and not sheet.table.holds(column.index, re.compile("[0-9] ?([-–]|[cm]?m)").search)
        ):
            sheet.roles[column.index] = None
    sheet.prefer("top_cm", lambda each: re.search("(?i)top|upper|oben|from|von", sheet.heading(each)))
    return sheet.optional("top_cm")


def _require_centimetres(sheet: LongTable, column: Column, depths: np.ndarray) -> None:
    """Of depths that state no unit."""
    table, listed = sheet.table, ", ".join(f"{depth:g}" for depth in depths[:6])
    if sheet.across and depths[0] <= 1 and depths[-1] < 1.5 * len(depths) + 1 and not (depths % 1).any():
        raise InputError(
            f"the headings have the numbers {listed}, which seem to count sensors; give each its depth, as columns = "
            "temperature 5 cm:COLUMN; temperature 20 cm:COLUMN",
            table.at(),
        )
    are_metres = 0 < depths[-1] <= 1 or (depths[-1] <= 3 and (depths % 0.5).any())
    if are_metres or (len(depths) > 2 and set(depths) <= US_INCHES):
        cause = f"{column.label} has {listed} and no unit, so it may be in {'metres' if are_metres else 'inches'}"
        raise InputError(f"{cause}; set soil_units = top_cm:UNIT, with cm, m or in", table.at())


def of(sheet: LongTable, column: Column | None, stated: str | None) -> Depths:
    if column is None:
        return Depths(np.zeros(len(sheet.table)), True, "")
    texts, codes = sheet.table.cells[column.index].distinct()
    tops = [f"{match[1]} {match[2]}".strip() if (match := RANGE.fullmatch(text)) else text for text in texts]
    are_ranges = any(len(re.findall("[0-9][0-9.,]*", text)) > 1 for text in texts)
    table = sheet.table.with_cells(column.index, (tops[code] for code in codes.tolist()))
    read = columns.values(table, column, "top_cm", stated, np.zeros(len(table), bool))
    for row in np.flatnonzero(np.isnan(read.numbers))[:1]:
        raise InputError("the depth is missing; expected one in every row", table.at(row))
    if read.numbers.min() < 0 < read.numbers.max():
        cause = f"{column.label} has depths above and below 0; leave out those in the air"
        raise InputError(f"{cause} with select = {sheet.heading(column)}:not DEPTH", table.at(np.argmin(read.numbers)))
    depths = np.abs(read.numbers)
    if not read.unit:
        _require_centimetres(sheet, column, np.unique(depths))
    is_named = re.search("(?i)top|upper|oben|from|von", sheet.heading(column))
    return Depths(depths, bool(are_ranges or is_named or depths.min() == 0), read.unit)
