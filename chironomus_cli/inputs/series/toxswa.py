"""The files of FOCUS TOXSWA 4 and 5: its monthly temperatures, and its `.out` file of concentrations.

That has lines of time, date, variable_substance and a value for each segment. TOXSWA 4 writes midnight as a bare date.
As in the program's own summary, the dissolved concentration at the end of each hour in the last segment is used.
TOXSWA 4 calls it ConLiqWatLayCur and TOXSWA 5 ConLiqWatLay (see the manual of the R package pfm, read.TOXSWA_cwa).
"""

import re

from ...errors import InputError, quoted
from ..decoding import reader
from ..decoding.hints import Hints
from ..decoding.table import Table
from ..decoding.text import Document

VARIABLES = ("ConLiqWatLayCur", "ConLiqWatLay")
RECORD = re.compile(
    r"[\s\"]*[0-9.,]+[\s;,\"]+([0-9]{2}-[A-Za-z]{3}-[0-9]{4}(?:-[0-9]{2}[h:][0-9]{2})?)[\s;,\"]+([A-Za-z]+)_(\S+)\s+(.*)"
)


def recognises(document: Document) -> bool:
    return not document.is_workbook and any(RECORD.match(line) for line in document.text[:500_000].split("\n")[:300])


def as_table(document: Document, hints: Hints, substance: str | None, segment: str | None) -> Table:
    """A table of the date and one concentration."""
    found: dict[tuple[str, str], list[tuple[int, str, str]]] = {}
    for number, line in enumerate(document.lines, 1):
        if VARIABLES[1] in line and not line.lstrip().startswith("*"):
            if not (record := RECORD.match(line)):
                raise InputError(
                    f"found {quoted(line.strip())}; expected time, date, name and values", document.at(number)
                )
            found.setdefault((record[2], record[3]), []).append((number, record[1], record[4]))
    variable = next((name for name in VARIABLES if any(key[0] == name for key in found)), None)
    if variable is None:
        raise InputError(
            "is TOXSWA output without ConLiqWatLay; expected a run with that output switched on", document.at()
        )
    substances = [name for each, name in found if each == variable]
    chosen = [name for name in substances if substance is None or name.lower() == substance.lower()]
    if len(chosen) != 1:
        raise InputError(f"holds the substances {', '.join(substances)}; set exposure_substance to one", document.at())
    records = found[variable, chosen[0]]
    segments = len(records[0][2].split())
    if segment and not (re.fullmatch("[0-9]{1,6}", segment) and 1 <= int(segment) <= segments):
        raise InputError(
            f"exposure_column is {quoted(segment)}; expected a segment from 1 to {segments}", document.at()
        )
    rows, position = [], int(segment or segments)
    for number, moment, text in records:
        if len(values := text.split()) != segments or not values:
            raise InputError(
                f"found {len(values)} values; expected one for each of {segments} segments", document.at(number)
            )
        value = re.sub(r"(?<=[0-9])(-[0-9]{3})$", r"E\1", values[position - 1])  # Fortran drops this E
        rows.append((number, [moment, value]))
    units = [line for line in document.lines if re.match(rf"\s*\* Unit for {variable} is", line)]
    unit = units[0].partition(" is")[2].partition(")")[0].strip(" (") if units else "g/m3"
    part = f"TOXSWA output for {chosen[0]}, segment {position} of {segments}"
    layout = f"{document.encoding}, {part}"
    table = Table(
        document, hints, layout, ["date", f"{variable} ({unit})"], None, [], used={"exposure_substance"}, part=part
    )
    return table.filled_with(rows)


def temperatures(document: Document, hints: Hints) -> Table:
    """Any table of temperatures. A `.met` file has no heading over its years, months and monthly means."""
    table = reader.read(document, hints)
    if len(table.heading) == 3 and not any(table.heading):
        years, months = (table.cells[n].distinct()[0] for n in (0, 1))
        is_monthly = {text.lstrip("0") for text in months} == set(map(str, range(1, 13))) or any(
            "TOXSWA" in line for line in table.notes
        )
        if is_monthly and all(re.fullmatch("(19|2[01])[0-9]{2}", text) for text in years):
            table.heading = ["year", "month", "temperature"]
    return table
