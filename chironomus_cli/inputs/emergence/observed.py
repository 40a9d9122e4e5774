"""A laboratory's sheet as observations: each vessel's cumulative emergence, on each day that it was inspected."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, quoted
from ..decoding.names import split_unit
from ..decoding.table import Table
from ..experiments.observations import Observations
from ..experiments.treatments import ONLY, Treatment
from ..scenario.values import Entry
from ..sheets.doses import factor
from .sheet import Sheet, Vessel

VARIABLES = {"emerged_pct": slice(0, 3), "emerged_males_pct": slice(0, 1), "emerged_females_pct": slice(1, 2)}


def parts_of(name: str) -> list[str | float]:
    """`0.25 mg, 20 (180 cm2)` and `0.25mg-20-180cm2` have the same."""
    found = re.findall(r"([0-9]+(?:[.,][0-9]+)?)|([^\W\d_]+)", name.casefold())
    return [word or float(number.replace(",", ".")) for number, word in found]


def _dose(sheet: Sheet, vessel: Vessel, unit: str | None) -> float | None:
    """In the toxicant's unit."""
    if not (vessel.concentration and sheet.unit):
        return vessel.concentration
    if not (ratio := unit and factor(sheet.unit, unit)):
        cause = f"the concentrations are in {sheet.unit}, and the toxicant's unit is {unit or 'not named'}"
        raise InputError(
            f"{cause}; expected units that convert, or --treatments with the sheet's names", sheet.table.at()
        )
    return float(f"{vessel.concentration * ratio:.12g}")


def design_of(sheet: Sheet, unit: str | None) -> list[Treatment]:
    """Without a file of treatments, each concentration is one."""
    firsts = {each.treatment: each for each in sheet.vessels}
    if all(not each.concentration for each in firsts.values()):
        if len(firsts) > 1 and sheet.vessels[0].concentration is None:
            raise InputError(
                f"has {len(firsts)} treatments; expected --treatments, with what differs", sheet.table.at()
            )
        return [ONLY]
    place = sheet.table.at()
    return [
        Treatment(name, 1.0, {"concentration": Entry(_dose(sheet, each, unit), place)}) for name, each in firsts.items()
    ]


def with_measured(design: Sequence[Treatment], sheet: Sheet, measured: Table) -> list[Treatment]:
    """Each treatment gets the column whose heading names it, or its nominal concentration."""
    nominal = {each.treatment: each.concentration for each in sheet.vessels}

    def columns_of(name: str) -> list[int]:
        return [
            n + 1
            for n, heading in enumerate(measured.heading)
            if (parts := parts_of(split_unit(heading)[0])) == parts_of(name)
            or [part for part in parts if isinstance(part, float)] == [nominal[name]]
        ]

    columns, place, found = {each.name: columns_of(each.name) for each in design}, measured.at(), []
    for treatment in design:
        own = columns[treatment.name]
        if len(own) == 1:
            changes = {"exposure_column": Entry(measured.heading[own[0] - 1], place)}
        elif not own and not nominal[treatment.name]:
            changes = treatment.changes
        else:
            cause = (
                f"found {len(own)} columns for the treatment {quoted(treatment.name)}; expected one with that heading"
            )
            raise InputError(f"{cause}, or --treatments with a column exposure_column", place)
        found.append(treatment._replace(changes=changes))
    return found


def _position(sheet: Sheet, vessel: Vessel, design: Sequence[Treatment], unit: str | None) -> int | None:
    found = [n for n, each in enumerate(design) if each is ONLY or parts_of(each.name) == parts_of(vessel.treatment)]
    if not found and vessel.concentration is not None:
        dosed = {
            n: each.changes["concentration"].value for n, each in enumerate(design) if "concentration" in each.changes
        }
        found = [n for n, value in dosed.items() if value == _dose(sheet, vessel, unit)]
    if len(found) > 1:
        raise InputError(f"{quoted(vessel.treatment)} fits several treatments; expected one", sheet.table.at())
    return found[0] if found else None


def observations(sheet: Sheet, design: Sequence[Treatment], keys: Mapping[str, Any]) -> Observations:
    table, is_apart = sheet.table, keys.get("observed_sexes") == "apart"
    if len({each.generation for each in sheet.vessels}) > 1:
        raise InputError("has several generations; pick one with select = generation:NAME", table.at())
    if is_apart and any(each.found[:, 2].any() for each in sheet.vessels):
        raise InputError("has midges of unknown sex; expected none with observed_sexes = apart", table.at())
    table.used |= {"observed_sexes", "observed_outliers"}
    vessels = [each for each in sheet.vessels if not (each.outlier and keys.get("observed_outliers") == "drop")]
    positions = [_position(sheet, each, design, keys.get("unit")) for each in vessels]
    left_out = dict.fromkeys(quoted(each.treatment) for each, n in zip(vessels, positions, strict=True) if n is None)
    if all(each is None for each in positions):
        raise InputError(
            f"no treatment matches; expected names like {', '.join([*left_out][:3])} in --treatments", table.at()
        )
    place, marked = table.document.at(), sum(bool(each.outlier) for each in vessels)
    table.notices += [f"{place}: left out, as no treatment matches: {', '.join(left_out)}"] * bool(left_out)
    table.notices += [f"{place}: {marked} vessels that are marked as outliers are used (observed_outliers)"] * bool(
        marked
    )
    if surplus := sum(each.found.sum() > each.introduced for each in vessels):
        table.notices.append(f"{place}: in {surplus} vessels more emerged than were introduced; they count as 100%")
    parts = [
        (
            np.full(len(each.days), n),
            each.days,
            np.full(len(each.days), name),
            np.minimum(100 * np.cumsum(each.found[:, sexes].sum(axis=1)) / each.introduced, 100),
        )
        for each, n in zip(vessels, positions, strict=True)
        for name, sexes in VARIABLES.items()
        if n is not None and (name != "emerged_pct") == is_apart
    ]
    merged = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.lexsort([merged[n] for n in (3, 1, 2, 0)])
    return Observations(*(column[order] for column in merged))
