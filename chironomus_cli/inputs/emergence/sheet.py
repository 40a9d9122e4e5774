"""From the rows of a laboratory's sheet to its vessels."""

import re
from typing import NamedTuple

import numpy as np

from ...config import limits
from ...errors import InputError, quoted
from ..decoding import numbers, reader, units
from ..decoding.describer import Column, describe
from ..decoding.hints import Hints
from ..decoding.names import folded, split_unit
from ..decoding.table import Table
from ..decoding.text import Document
from ..experiments.treatments import SUMS
from ..series import clocks, exposure, measure, rows
from ..series.measure import Stated
from ..survival.groups import different_units
from ..survival.wide import CONTROL
from . import columns as roles

ZERO = ("", "-", "–")
CONDITIONS, BREEDING = ("oxygen", "pH", "temperature"), ("caged", "ropes", "fertile")


class Vessel(NamedTuple):
    treatment: str
    concentration: float | None
    name: str
    introduced: int
    days: np.ndarray  # of the inspections
    found: np.ndarray  # [inspection, males or females or of unknown sex]
    generation: str = ""
    outlier: str = ""  # `all`, or `development` if it is marked for that alone
    further: dict[str, np.ndarray] = {}  # by inspection: the conditions, and what was bred


class Sheet(NamedTuple):
    vessels: list[Vessel]
    unit: str | None
    table: Table
    line: str


def _heading(document: Document, hints: Hints) -> list[str] | None:
    return next((row for _, row in reader.rows_of(document, hints, False)[2][:200] if roles.is_raw(row)), None)


def recognises(document: Document, hints: Hints) -> bool:
    return _heading(document, hints) is not None


def _counts(table: Table, column: Column) -> np.ndarray:
    values, texts = table.numbers(column.index, column.label), list(table.cells[column.index])
    values = np.where([text in ZERO or text.lower() in table.listed_missing for text in texts], 0.0, values)
    for row in np.flatnonzero(~((values >= 0) & (values % 1 == 0) & (values <= limits.INDIVIDUALS)))[:1]:
        raise InputError(
            f"{column.label} is {quoted(texts[row])}; expected a whole number, or nothing for 0", table.at(row)
        )
    return values


def _concentrations(table: Table, column: Column, unit_key: str | None) -> tuple[np.ndarray, str | None]:
    texts = list(table.cells[column.index])
    plain = table.filled_with(
        (
            line,
            ["0" if n == column.index and CONTROL.fullmatch(cell) else cell for n, cell in enumerate(table.row(row))],
        )
        for row, line in enumerate(table.lines.tolist())
    )
    cells, columns, stated = (
        plain.values(column.index, "the concentration"),
        describe(plain),
        measure.key_unit(unit_key),
    )
    for row in np.flatnonzero(~(cells.numbers >= 0))[:1]:
        raise InputError(f"the concentration is {quoted(texts[row])}; expected 0 or more in every row", table.at(row))
    own = split_unit(table.heading[column.index])[1]
    if own and (parsed := units.parse(own)) is not None and parsed.kind != "concentration" and parsed.powers:
        return cells.numbers, own  # such as a dose in sediment
    in_sediment = Stated(*(stated or (None, None)), units.parse("mg/kg"))
    found = measure.of(plain, columns, columns[column.index], cells, exposure.QUANTITY, in_sediment)
    if len(named := different_units([each.text for each in found.units if each])) > 1:
        raise InputError(f"the concentrations are in {' and '.join(named)}; expected one unit", table.at())
    return cells.numbers * found.scale, named[0] if named else None


def _introduced(table: Table, column: Column, members: np.ndarray) -> int:
    """It may stand in one row only, and may have a remark in brackets."""
    texts = {table.cells[column.index][row]: row for row in members[::-1].tolist()}
    texts = {text: row for text, row in texts.items() if text} or texts
    values = {re.sub(r"\s*[(\[].*|[.,]0+$", "", text) for text in texts}
    if len(values) > 1 or not re.fullmatch("0*[1-9][0-9]{0,8}", min(values)):
        cause = f"{column.label} is {' and '.join(map(quoted, texts))} for this vessel"
        raise InputError(f"{cause}; expected one whole number of larvae", table.at(max(texts.values())))
    return int(min(values))


def _inspections(
    table: Table, members: np.ndarray, days: np.ndarray, counts: np.ndarray, again: list[int]
) -> np.ndarray:
    """One row for each day, in order. One that repeats a day with nothing in it goes to `again`."""
    members = members[np.lexsort((-counts[members].sum(axis=1), days[members]))]
    is_new = np.diff(days[members], prepend=-1) > 0
    for position in np.flatnonzero(~is_new):
        row, first = members[position], members[position - 1]
        if counts[row].any() or counts[first].any():
            cause = f"day {days[row]:g} of this vessel is on line {table.lines[min(first, row)]} already"
            raise InputError(f"{cause}; expected one row for each vessel and day", table.at(max(first, row)))
        again.append(int(table.lines[row]))
    return members[is_new]


def _outlier(remarks: set[str]) -> str:
    marks = [text for text in map(str.lower, remarks) if re.search(r"(?<!no )(?<!not an )(outlier|ausreißer)", text)]
    return (
        ""
        if not marks
        else "development"
        if all(re.search("development|entwicklung", each) for each in marks)
        else "all"
    )


def _labels(table: Table, found: dict[str, list[Column]], days: np.ndarray, doses: np.ndarray | None) -> list[str]:
    """Each row's treatment. Where vessels recur with other numbers of larvae, that number is part of it."""

    def texts(*names: str) -> list[tuple[str, ...]]:
        columns = [each for name in names for each in found.get(name, ())]
        return [tuple(table.cells[each.index][row] for each in columns) for row in range(len(table))]

    for column in found.get("treatment", ()) if doses is None else ():
        for row in [row for row, text in enumerate(table.cells[column.index]) if not text][:1]:
            raise InputError(f"{column.label} is empty; expected the treatment in every row", table.at(row))
    parts = texts("treatment")
    if doses is None:
        keys = list(zip(parts, texts("generation", "vessel"), days.tolist(), strict=True))
        if len(set(zip(keys, texts("introduced"), strict=True))) > 1.5 * len(set(keys)):
            parts = texts("treatment", "introduced")
        return [", ".join(each) or "all" for each in parts]
    named = [
        text if not numbers.split(text) else f"{dose:g}"
        for (text,), dose in zip(texts("concentration"), doses, strict=True)
    ]
    varying = [n for n, column in enumerate(zip(*parts, strict=True)) if len(set(map(folded, column))) > 1]
    return [
        ", ".join(filter(None, [*(each[n] for n in varying), name])) for each, name in zip(parts, named, strict=True)
    ]


def read(document: Document, hints: Hints, column_key: str | None = None, unit_key: str | None = None) -> Sheet:
    key_columns = [
        folded(split_unit(each)[0]) for each in _heading(document, hints) or () if roles.role_of(each) == "introduced"
    ]
    table, selected = rows.selected(reader.read(document, hints, *key_columns[:1]))
    keys = {"day": ("time_column", hints.time_column), "concentration": ("exposure_column", column_key)}
    found = roles.find(table, {role: table.pick(text, key) for role, (key, text) in keys.items() if text}, selected)
    table.used |= {"time_column"} if hints.time_column else set()
    one = {role: columns[0] for role, columns in found.items() if columns}
    if len(table) > 1 and any(cell.lower().rstrip(":") in SUMS for cell in table.row(len(table) - 1)):
        table.notices.append(f"{table.at(len(table) - 1)}: the last row is a sum, and is left out")
        table = table.only(np.arange(len(table)) < len(table) - 1)
    has_vessel = np.array([text.lower() not in table.missing for text in table.cells[one["vessel"].index]])
    if not has_vessel.any():
        raise InputError(f"{one['vessel'].label} is empty; expected the vessel in every row", table.at())
    if not has_vessel.all():
        lines = ", ".join(map(str, table.lines[~has_vessel][:10])) + " and more" * int((~has_vessel).sum() > 10)
        table.notices.append(f"{document.at()}: rows without a vessel are left out, on the lines {lines}")
        table = table.only(has_vessel)
    axis = clocks.counted(table, describe(table)[one["day"].index])
    for row in np.flatnonzero((axis.times < 0) | (axis.times > limits.DAYS) | (axis.kind != clocks.DAYS))[:1]:
        raise InputError(f"the day is {axis.times[row]:g}; expected days since the start", table.at(row))
    counted = [one.get(role) for role in (("males", "females", "unsexed") if "males" in one else ("", "", "emerged"))]
    counts = np.column_stack([_counts(table, each) if each else np.zeros(len(table)) for each in counted])
    doses, unit = _concentrations(table, one["concentration"], unit_key) if "concentration" in one else (None, None)
    further = {role: table.values(one[role].index, role).numbers for role in CONDITIONS if role in one}
    further |= {role: _counts(table, one[role]) for role in BREEDING if role in one}
    if "oxygen" in one and not any(each.kind == "share" for each in one["oxygen"].units):
        del further["oxygen"]  # only a share of saturation can be judged
    labels, groups = _labels(table, found, axis.times, doses), dict[tuple[str, ...], list[int]]()
    generations = list(table.cells[one["generation"].index]) if "generation" in one else [""] * len(table)
    for row, key in enumerate(zip(generations, labels, table.cells[one["vessel"].index], strict=True)):
        groups.setdefault(tuple(map(folded, key)), []).append(row)
    vessels, again, names = [], list[int](), dict[str, str]()
    for every in map(np.array, groups.values()):
        members, first = _inspections(table, every, axis.times, counts, again), every[0]
        own = counts[members]
        for n in (n for n, each in enumerate(counted) if each and roles.is_cumulative(table, each)):
            given = np.array([table.cells[counted[n].index][row] not in ZERO for row in members])  # type: ignore[union-attr]
            for row in members[given][1:][np.diff(own[given, n]) < 0][:1]:
                raise InputError("a cumulative count falls; expected it only to rise", table.at(row))
            own[:, n] = np.diff(np.maximum.accumulate(own[:, n]), prepend=0)
        for row in members[(axis.times[members] == 0) & own.any(axis=1)]:
            raise InputError("midges emerged on day 0; expected days since the start", table.at(row))
        vessels.append(
            Vessel(
                names.setdefault(folded(labels[first]), labels[first]),
                None if doses is None else float(doses[first]),
                table.cells[one["vessel"].index][first],
                _introduced(table, one["introduced"], every),
                axis.times[members],
                own,
                generations[first],
                _outlier({table.cells[each.index][row] for each in found.get("remark", ()) for row in every}),
                {role: values[members] for role, values in further.items()},
            )
        )
    for each in [each for each in vessels if 4 * len(each.days) < np.median([len(own.days) for own in vessels])][:3]:
        cause = f"the vessel {quoted(each.name)} of {quoted(each.treatment)} has only {len(each.days)} rows"
        table.notices.append(f"{document.at()}: {cause}; check that no name is mistyped")
    if again:
        table.notices.append(
            f"{document.at(min(again))}: {len(again)} rows repeat a day with nothing emerged, and count once"
        )
    if (
        "males" in one
        and "emerged" in one
        and not any(roles.is_cumulative(table, each) for each in (one["males"], one["emerged"]))
    ):
        for row in np.flatnonzero(np.nan_to_num(table.numbers(one["emerged"].index, "the sum")) > counts.sum(axis=1))[
            :1
        ]:
            table.notices.append(
                f"{table.at(row)}: {one['emerged'].label} is more than the sexes add up to; it is not used"
            )
    if counts.any(axis=1).all() and any(len(set(np.diff(each.days))) > 1 for each in vessels):
        table.notices.append(f"{document.at()}: days without emergence seem left out; a gap counts as one interval")
    unused = [each.label for role in ("other", "unknown") for each in found.get(role, ()) if table.heading[each.index]]
    line = (
        f"{document.name}: {' and '.join(each.label for each in counted if each)} against {axis.description}; "
        f"{len(vessels)} vessels in {len(names)} treatments, {sum(each.found.sum() for each in vessels):.0f} emerged "
        f"of {sum(each.introduced for each in vessels)}"
    )
    return Sheet(vessels, unit, table, line + f"; not used: {', '.join(unused)}" * bool(unused))
