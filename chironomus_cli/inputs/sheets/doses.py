"""The concentrations of a test, in one unit, and which of its groups are controls."""

import re

import numpy as np

from ...errors import InputError, quoted
from ..decoding import describer, numbers, units
from ..decoding.describer import Column
from ..decoding.names import folded, split_unit
from ..decoding.table import Table
from ..series import exposure, marks, measure
from ..series.measure import Stated
from .roles import LongTable
from .toxicity_test import Keys
from .words import CONTROL, CONTROL_WORDS, MAY_BE_POSITIVE, POSITIVE_CONTROL, SOLVENT_WORDS, UNEXPOSED


def factor(source: str, target: str) -> float | None:
    """Between two units. One that is not understood converts only to itself."""
    first, second = units.parse(source), units.parse(target)
    return 1.0 if folded(source) == folded(target) and not first else first and second and first.factor_to(second)


def converted(values: np.ndarray, factors: np.ndarray | float) -> np.ndarray:
    """Without the last digits that the product leaves, so that 1.2 mg/L is 1200 ug/L."""
    return np.array([float(f"{each:.14g}") for each in (values * factors).tolist()])


def _is_control(text: str) -> bool:
    return bool(CONTROL.fullmatch(text) or re.search(CONTROL_WORDS, text, re.I)) and not POSITIVE_CONTROL.search(text)


def without_positive_controls(sheet: LongTable) -> LongTable:
    """They get another substance. A `reference` is the control only where there is no other."""
    table, names = sheet.table, dict[str, None]()
    if not sheet.all("concentration") or "all" in sheet.constant("controls"):
        return sheet
    is_positive, is_control = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for column in sheet.all("concentration", "treatment", "test", None):
        (texts, codes), role = table.cells[column.index].distinct(), sheet.roles[column.index]
        is_named = np.array(
            [bool(POSITIVE_CONTROL.search(text) or (role and MAY_BE_POSITIVE.fullmatch(text))) for text in texts]
        )
        is_control |= np.array(
            [_is_control(text) or (role == "concentration" and not text.strip("0.,")) for text in texts]
        )[codes]
        if not is_named.all():
            is_positive |= is_named[codes]
            names |= dict.fromkeys(quoted(text) for text, named in zip(texts, is_named, strict=True) if named)
    is_plainly_named = any(map(POSITIVE_CONTROL.search, names))
    if not is_positive.any() or is_positive.all() or not (is_plainly_named or (is_control & ~is_positive).any()):
        return sheet
    table.notices.append(
        f"{table.at(np.argmax(is_positive))}: {' and '.join(names)} is left out, as a positive or reference control is "
        "no control. columns = controls:=all keeps it"
    )
    return sheet.only(~is_positive)


def require_like_controls(sheet: LongTable, doses: np.ndarray) -> None:
    """Ask if a group without the substance has a name that no control has, beside one that is called control."""
    for column in sheet.all("treatment") if not sheet.constant("controls") else ():
        rows = {text: row for row, text in enumerate(sheet.texts(column)) if doses[row] == 0 and text}
        dosed = {text for row, text in enumerate(sheet.texts(column)) if doses[row] > 0}
        strangers = [name for name in rows if not UNEXPOSED.search(name) and name not in dosed]
        if strangers and any(map(_is_control, rows)):
            raise InputError(
                f"{quoted(strangers[0])} has the concentration 0, and may be a positive control. Leave it out with "
                f"select = {sheet.heading(column)}:not {strangers[0]}, or pool it with columns = controls:=all",
                sheet.table.at(rows[strangers[0]]),
            )


def _with_controls_at_zero(sheet: LongTable, column: Column) -> Table:
    def names_a_control(text: str) -> bool:
        return not numbers.split(text) and (_is_control(text) or bool(re.fullmatch(SOLVENT_WORDS, text, re.I)))

    texts = ["0" if names_a_control(text) else text for text in sheet.texts(column)]
    for treatment in sheet.all("treatment"):
        for row, name in enumerate(sheet.texts(treatment)):
            if texts[row].lower() in ("", "-", "–", "na", "n/a") and _is_control(name):
                texts[row] = "0"
    return sheet.table.with_cells(column.index, texts)


def of(
    sheet: LongTable, column: Column, keys: Keys, usual: str, own: str | None = None
) -> tuple[np.ndarray, str | None]:
    """The values, with NaN where one is missing, and their unit. `own` is that of the numbers that state none."""
    table = _with_controls_at_zero(sheet, column)
    cells, columns = (
        table.values(column.index, "the concentration", censored=True, any_unit=True),
        describer.describe(table),
    )
    beside = [each for each in columns if sheet.roles[each.index] in (None, "remark") or each.index == column.index]
    marked = marks.of(table, beside, columns[column.index], ~np.isnan(cells.numbers), censored=True)
    for index in marked.columns:
        sheet.roles[index] = "remark"
    values = exposure.below_limits(table, column.index, cells.numbers, cells.below | marked.below, keys.below_detection)
    if (stated := measure.key_unit(keys.exposure_unit)) is None:
        raise InputError(f"exposure_unit is {quoted(keys.exposure_unit)}; expected a unit such as ug/L", table.at())
    bracketed = split_unit(sheet.heading(column))[1] or ""
    parsed = units.parse(bracketed)
    if bracketed and (
        folded(bracketed) == folded(usual) or parsed and parsed.powers and parsed.kind != "concentration"
    ):
        own = bracketed  # such as a dose in sediment
    if own and not cells.suffix.any():
        return values, own
    expected = units.parse(cells.suffixes[-1] or usual)
    said = measure.of(table, columns, columns[column.index], cells, exposure.QUANTITY, Stated(*stated, expected))
    named = [said.units[code] for code in np.unique(said.of_row[values > 0])] or said.units
    common = stated[0] or next(filter(None, named), None)
    factors = [unit.factor_to(common) or np.nan if unit and common else 1.0 for unit in said.units]
    for row in np.flatnonzero(np.isnan(np.array(factors)[said.of_row]) & (values > 0))[:1]:
        cause = f"{quoted(table.cells[column.index][row])} cannot be converted into {common and common.text}"
        raise InputError(f"{cause}; expected one kind of unit", table.at(row))
    by_row = np.nan_to_num(factors, nan=1.0)[said.of_row]
    scaled = values * said.scale
    return scaled if (by_row == 1).all() else converted(scaled, by_row), common and common.text
