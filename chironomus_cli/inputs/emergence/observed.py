"""A laboratory's sheet as observations: each vessel's cumulative emergence, on each day that it was inspected."""

import re
from collections.abc import Sequence

import numpy as np

from ...config.declare import ParameterValues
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
    firsts = {vessel.treatment: vessel for vessel in sheet.vessels}
    if all(not vessel.concentration for vessel in firsts.values()):
        if len(firsts) > 1 and sheet.vessels[0].concentration is None:
            raise InputError(
                f"has {len(firsts)} treatments; expected --treatments, with what differs", sheet.table.at()
            )
        return [ONLY]
    place = sheet.table.at()
    return [
        Treatment(name, 1.0, {"concentration": Entry(_dose(sheet, vessel, unit), place)})
        for name, vessel in firsts.items()
    ]


def with_measured(design: Sequence[Treatment], sheet: Sheet, measured: Table) -> list[Treatment]:
    """Each treatment gets the column whose heading names it, or its nominal concentration."""
    nominal = {vessel.treatment: vessel.concentration for vessel in sheet.vessels}

    def columns_of(name: str) -> list[int]:
        return [
            n + 1
            for n, heading in enumerate(measured.heading)
            if (parts := parts_of(split_unit(heading)[0])) == parts_of(name)
            or [part for part in parts if isinstance(part, float)] == [nominal[name]]
        ]

    columns, place, treatments = {treatment.name: columns_of(treatment.name) for treatment in design}, measured.at(), []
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
        treatments.append(treatment._replace(changes=changes))
    return treatments


def _position(sheet: Sheet, vessel: Vessel, design: Sequence[Treatment], unit: str | None) -> int | None:
    found = [
        n
        for n, treatment in enumerate(design)
        if treatment is ONLY or parts_of(treatment.name) == parts_of(vessel.treatment)
    ]
    if not found and vessel.concentration is not None:
        dosed = {
            n: treatment.changes["concentration"].value
            for n, treatment in enumerate(design)
            if "concentration" in treatment.changes
        }
        found = [n for n, value in dosed.items() if value == _dose(sheet, vessel, unit)]
    if len(found) > 1:
        raise InputError(f"{quoted(vessel.treatment)} fits several treatments; expected one", sheet.table.at())
    return found[0] if found else None


def observations(sheet: Sheet, design: Sequence[Treatment], keys: ParameterValues) -> Observations:
    table, is_apart = sheet.table, keys.get("observed_sexes") == "apart"
    if len({vessel.generation for vessel in sheet.vessels}) > 1:
        raise InputError("has several generations; pick one with select = generation:NAME", table.at())
    if is_apart and any(vessel.found[:, 2].any() for vessel in sheet.vessels):
        raise InputError("has midges of unknown sex; expected none with observed_sexes = apart", table.at())
    table.used |= {"observed_sexes", "observed_outliers"}
    vessels = [vessel for vessel in sheet.vessels if not (vessel.outlier and keys.get("observed_outliers") == "drop")]
    positions = [_position(sheet, vessel, design, keys.get("unit")) for vessel in vessels]
    left_out = dict.fromkeys(
        quoted(vessel.treatment) for vessel, n in zip(vessels, positions, strict=True) if n is None
    )
    if all(position is None for position in positions):
        raise InputError(
            f"no treatment matches; expected names like {', '.join([*left_out][:3])} in --treatments", table.at()
        )
    place, marked = table.document.at(), sum(bool(vessel.outlier) for vessel in vessels)
    if left_out:
        table.notices.append(f"{place}: left out, as no treatment matches: {', '.join(left_out)}")
    if marked:
        table.notices.append(f"{place}: {marked} vessels that are marked as outliers are used (observed_outliers)")
    if surplus := sum(vessel.found.sum() > vessel.introduced for vessel in vessels):
        table.notices.append(f"{place}: in {surplus} vessels more emerged than were introduced; they count as 100%")
    parts = [
        (
            np.full(len(vessel.days), n),
            vessel.days,
            np.full(len(vessel.days), name),
            np.minimum(100 * np.cumsum(vessel.found[:, sexes].sum(axis=1)) / vessel.introduced, 100),
        )
        for vessel, n in zip(vessels, positions, strict=True)
        for name, sexes in VARIABLES.items()
        if n is not None and (name != "emerged_pct") == is_apart
    ]
    merged = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.lexsort([merged[n] for n in (3, 1, 2, 0)])
    return Observations(*(column[order] for column in merged))
