"""A table's column of temperatures. It either tells treatments apart, or logs the one temperature of the test."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ...numerics.arithmetic import mean
from ..decoding.hints import Hints
from ..decoding.text import Document
from ..sheets import headings, long_form
from ..sheets.roles import Form, LongTable

COLDEST, HOTTEST = -2.0, 45.0  # °C
APART = 3.0  # temperatures that differ by less are taken as those of one test, unless its treatments recur
WIDEST_LOG, FEW = 6.0, 3  # a log that spans more is refused, and one with so few values is none


class Part(NamedTuple):
    select: str  # the item of the key `select` that picks its rows; empty for all
    celsius: float | None


def _tells_treatments_apart(sheet: LongTable, celsius: np.ndarray) -> bool:
    def has_several(*roles: str) -> bool:
        labels = list(zip(*map(sheet.texts, sheet.all(*roles)), [""] * len(celsius), strict=True))
        return len(set(zip(labels, celsius.tolist(), strict=True))) > len(set(labels))

    groups = ("treatment", "concentration", "vessel")
    are_set = not has_several(*groups) or len(set(celsius.tolist())) <= FEW
    return has_several(*groups, "day", "date") or (are_set and np.ptp(celsius) >= APART)


def parts(document: Document, hints: Hints, form: Form) -> list[Part]:
    """`form` has the role temperature."""
    sheet = long_form.of(headings.read(document, hints, form), form)
    if not (column := sheet.optional("temperature")):
        return [Part("", None)]
    table, texts = sheet.table, sheet.texts(column)
    celsius = table.values(column.index, "the temperature").numbers
    for row in np.flatnonzero((celsius < COLDEST) | (celsius > HOTTEST))[:1]:
        raise InputError(f"the temperature is {quoted(texts[row])}; expected one in °C", table.at(row))
    if not len(known := celsius[~np.isnan(celsius)]):
        return [Part("", None)]
    if len(known) == len(celsius) and _tells_treatments_apart(sheet, celsius):
        spelt = dict(zip(celsius.tolist(), texts, strict=True))
        return [Part(f"{sheet.heading(column)}={text}", value) for value, text in sorted(spelt.items())]
    if np.ptp(known) > WIDEST_LOG:
        cause = f"{column.label} goes from {known.min():g} to {known.max():g}, but tells no treatments apart"
        raise InputError(f"{cause}; expected each treatment's one temperature in every row", table.at())
    return [Part("", round(mean(known), 2))]
