"""Which medium a column of concentrations is of: the water, the pore water or the sediment."""

import re

import numpy as np

from ...config.toxicant import Toxicant
from ...errors import InputError
from ..decoding import describer, units
from ..decoding.describer import Column
from ..decoding.table import Table
from ..decoding.text import Document

PATTERNS = {
    "pore_water": r"pore|poren|benthic|interstitial|conliqsed",
    "sediment": r"sediment|cntsed",
    "water": r"water|wasser|overlying|conliqwat",
}
ABOVE_THE_SEDIMENT = r"overlying|water (column|layer|phase|above|over)|überstand|wasserphase"


def in_words(medium: str | None) -> str:
    return (medium or "water").replace("_", " ")


def named_in(text: str) -> str | None:
    """None if the text names no medium, or both the water and the sediment without saying which is meant."""
    named = [medium for medium, pattern in PATTERNS.items() if re.search(pattern, text, re.I)]
    if "pore_water" in named:
        return "pore_water"
    if re.search(ABOVE_THE_SEDIMENT, text, re.I):
        return "water"
    return named[0] if len(named) == 1 else None


def of_unit(unit: str) -> str | None:
    """Of a test that does not say. A dose per kilogram may be in a soil as well as in a sediment."""
    return None if "kg" in unit.lower() else "water"


def of_column(table: Table, column: Column) -> str | None:
    """None if neither its heading nor its legend says."""
    medium = named_in(" ".join([table.heading[column.index], *describer.legends(table, column.index)]))
    is_per_volume = any(unit.kind == "concentration" for unit in column.units) and not any(
        "kg" in unit.text.partition("/")[2] for unit in column.units
    )
    return "pore_water" if medium == "sediment" and is_per_volume else medium


def _with_media(table: Table) -> list[tuple[Column, str]]:
    columns = [
        column
        for column in describer.describe(table)
        if column.cells == "number" and column.quantity in ("concentration", None)
    ]
    return [
        (column, medium)
        for column in columns
        if column.role is not describer.Role.CLOCK and (medium := of_column(table, column))
    ]


def column_for(table: Table, toxicant: Toxicant) -> str | None:
    """As the key exposure_column would name it. None where the usual choice holds, which prefers the water."""
    found = [column for column, medium in _with_media(table) if medium == toxicant.medium] if toxicant.medium else []
    return str(found[0].index + 1) if len(found) == 1 else None


def require_its_unit(toxicant: Toxicant, document: Document) -> None:
    """No key may relabel a content per kilogram as a concentration per litre."""
    unit = units.parse(toxicant.unit or "")
    if not (unit and toxicant.medium):
        return
    if toxicant.medium == "sediment" and unit.kind == "concentration":
        cause = f"the parameters are in {toxicant.unit}, but the sediment's content is per kilogram"
        raise InputError(f"{cause}; expected medium = pore_water, or parameters per kilogram", document.at())
    if toxicant.medium != "sediment" and of_unit(unit.text) is None:
        cause = f"the parameters are in {toxicant.unit}, but the {in_words(toxicant.medium)} is measured per litre"
        raise InputError(f"{cause}; expected medium = sediment, or parameters per litre", document.at())


def require_match(table: Table, column: Column, toxicant: Toxicant) -> None:
    """A toxicant that states no medium is of the water. Scripts from before the key existed get a notice."""
    found, wanted = of_column(table, column), toxicant.medium or "water"
    cause = f"{column.label} is of the {in_words(found)}, and the toxicant's parameters are of the {in_words(wanted)}"
    if found not in (None, wanted) and toxicant.medium:
        raise InputError(f"{cause} (medium); expected a series of that medium", table.at())
    if found not in (None, wanted) and toxicant.unit != "mg/kg":
        table.notices.append(f"{table.document.at()}: {cause}, unless they were fitted to that medium; then set medium")
    if found is None and wanted != "water":
        table.notices.append(f"{table.document.at()}: states no medium; taken to be of the {in_words(wanted)}")


def others(table: Table, column: Column, factor: float, unit: str) -> list[str]:
    """The further media of a table with their peaks. `factor` turns the numbers of `column` into the `unit`."""
    found, own = dict[str, str](), of_column(table, column)
    for other, medium in _with_media(table):
        if own and medium != own:
            peak = np.nanmax(table.values(other.index, other.label, censored=True).numbers, initial=0)
            is_alike = [each.text for each in other.units] == [each.text for each in column.units]
            stated = (
                f"{peak * factor:.4g} {unit}"
                if is_alike
                else f"{peak:.4g} {other.units[0].text if other.units else ''}"
            )
            found.setdefault(medium, f"{in_words(medium)} (peak {stated.strip()})")
    return list(found.values())
