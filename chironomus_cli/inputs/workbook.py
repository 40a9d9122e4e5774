"""The cells of an xlsx sheet, as the text that a CSV file would hold."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from ..config import limits
from ..errors import InputError, quoted
from .text import Document, plain

Rows = list[tuple[int, list[str]]]
MOST_CELLS = 30_000_000


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, int | float) and "%" in (cell.number_format or ""):
        return f"{value * 100:.15g}%"
    if isinstance(value, float):
        text = f"{value:.15g}"
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.0450 cannot be taken for thousands
    return plain(str(value)).strip()


def _sheets(document: Document) -> dict[str, Rows]:
    import openpyxl

    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(document.data)).infolist()) > limits.FILE_BYTES:
        raise InputError(f"unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB", document.at())
    sheets: dict[str, Rows] = {}
    size = 0
    for sheet in openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # some programs state them wrongly
        rows = sheets[sheet.title] = []
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if (size := size + len(cells) + 1) > MOST_CELLS:
                raise InputError(f"has more than the limit of {MOST_CELLS:,} cells", document.at())
            if any(texts := [_text(cell) for cell in cells]):
                rows.append((number, texts))
    return sheets


def read(document: Document, wanted: str | None) -> tuple[str, Rows]:
    """The name and the numbered rows of the one sheet that holds data, or of the `wanted` one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            sheets = _sheets(document)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in the zip, XML or workbook layer, each in its own way
        raise InputError(f"is no readable xlsx workbook ({quoted(error)})", document.at()) from None
    names = [name for name in sheets if wanted and name.lower() == wanted.lower()]
    for least in (2, 1):
        names = names or [
            name
            for name, rows in sheets.items()
            if sum(any(cell.lstrip("-")[:1].isdigit() for cell in cells) for _, cells in rows) >= least
        ]
    if len(names) != 1:
        found = f"data on the sheets {', '.join(map(quoted, names))}; name one with the key sheet"
        raise InputError(f"has {found if names else 'no sheet with numbers'}", document.at())
    return names[0], sheets[names[0]]
