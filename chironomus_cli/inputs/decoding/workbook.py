"""The cells of an xlsx sheet, as the text that a CSV file would hold."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any, NamedTuple

from ...config import limits
from ...errors import InputError, quoted
from . import numbers
from .names import folded
from .text import Document, plain

Rows = list[tuple[int, list[str]]]


class Sheet(NamedTuple):
    name: str
    rows: Rows
    epoch: int  # the day that the workbook's date 0 is
    was_named: bool


def _number(value: float, form: str) -> str:
    """As it is stored, followed by the unit that its format shows."""
    first = re.sub(r"\[[^\]]*\]|[_*].", "", form.split(";")[0])
    literal = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return f"{value * 100:.15g}%"
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if text[-4:-3] == "." and "e" not in text:
        text += "0"  # 1.0450 cannot be taken for thousands
    shown = f"{literal}{text}" if literal == "<" else f"{text} {literal}" if literal != "%" else f"{text}%"
    return shown if literal and numbers.split(shown) else text


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return _number(value.total_seconds() / 3600, '0"h"')
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, cell.number_format or "")
    return plain(str(value)).replace("\x00", " ").strip()


def _rows(sheet: Any, document: Document) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, size = [], 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if (size := size + len(cells) + 1) > limits.TABLE_CELLS:
            raise InputError(f"has more than the limit of {limits.TABLE_CELLS:,} cells", document.at())
        rows.append((number, [_text(cell) for cell in cells]))
    return rows


def _mark_uncalculated(rows: Rows, values: Any, formulas: Any) -> None:
    """Libraries that write workbooks calculate nothing: they save no value for a formula, or 0 for each."""
    formulas.reset_dimensions()
    found = [
        (texts, n, formula.coordinate, value)
        for (_, texts), *cells in zip(rows, formulas.iter_rows(), values.iter_rows(), strict=True)
        for n, (formula, value) in enumerate(zip(*cells, strict=True))
        if formula.data_type == "f"
    ]
    asks_to_calculate = getattr(formulas.parent.calculation, "fullCalcOnLoad", False)
    all_zero = asks_to_calculate and all(value.value == 0 for *_, value in found)
    for texts, n, coordinate, value in found:
        if all_zero or (value.value is None and value.data_type == "n"):
            texts[n] = numbers.UNCALCULATED.format(coordinate)


def _count_data(rows: Rows) -> int:
    return sum(any(cell.lstrip("-")[:1].isdigit() for cell in cells) for _, cells in rows)


def _read(document: Document, wanted: str | None, must_exist: bool) -> Sheet:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(document.data))
    if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
        raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB", document.at())
    book = openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=True)
    named = [worksheet for worksheet in book.worksheets if wanted and worksheet.title == wanted]
    named = named or [
        worksheet for worksheet in book.worksheets if wanted and folded(worksheet.title) == folded(wanted)
    ]
    candidates = named or [worksheet for worksheet in book.worksheets if worksheet.sheet_state == "visible"]
    sheets = {candidate.title: _rows(candidate, document) for candidate in candidates}
    names = list(sheets) if named else []
    for least in (2, 1):
        names = names or [name for name, rows in sheets.items() if _count_data(rows) >= least]
    if wanted and not named and (must_exist or len(names) > 1):
        listed = ", ".join(map(quoted, book.sheetnames))
        raise InputError(f"sheet is {quoted(wanted)}; expected one of {listed}", document.at())
    if len(names) != 1:
        found = f"data on the sheets {', '.join(map(quoted, names))}; name one with the key sheet"
        raise InputError(f"has {found if names else 'no sheet with numbers'}", document.at())
    rows = sheets[names[0]]
    if any(re.search(rb"<(\w+:)?f[ >/]", archive.read(part)) for part in archive.namelist() if part.endswith(".xml")):
        formulas = openpyxl.load_workbook(io.BytesIO(document.data), read_only=True)
        _mark_uncalculated(rows, book[names[0]], formulas[names[0]])
    return Sheet(names[0], [row for row in rows if any(row[1])], book.epoch.toordinal(), bool(named))


def read(document: Document, wanted: str | None, must_exist: bool) -> Sheet:
    """The `wanted` sheet, even if it is hidden, or else the one visible sheet that holds data."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return _read(document, wanted, must_exist)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in the zip, XML or workbook layer, each in its own way
        raise InputError(f"is no readable xlsx workbook ({quoted(error)})", document.at()) from None
