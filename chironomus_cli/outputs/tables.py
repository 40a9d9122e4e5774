"""Writes tables: UTF-8 CSV with a decimal point, and copies for spreadsheets."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

from .plausible import refuse_infinite

Table = Mapping[str, Any]  # a sequence of values for each column
FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")
TEXT_COLUMNS = (
    "treatment",
    "profile",
    "case",
    "mode",
    "file",
    "group",
    "vessel",
    "generation",
    "left_out",
)  # hold names from the user's files
NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
EXCEL_ROWS = 1_048_576
CELLS_AT_ONCE = 100_000  # as text, a cell takes ten times the memory of a number


def _cell(value: Any) -> str:
    if isinstance(value, str):
        is_formula = value.startswith(FORMULA) and value != "="  # a spreadsheet takes the bare sign as text
        text = "'" + value if is_formula else value
        return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\n\r]', text) else text
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.15g}"  # adding 0 takes the sign off a zero
    return "" if value is None else str(value)


def _texts(column: Sequence[Any] | np.ndarray) -> list[Any]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiM":  # counts repeat, so each is formatted once
        distinct, positions = np.unique(column, return_inverse=True)
        if column.dtype.kind == "f":  # as `_cell`, but quicker
            texts = np.array([f"{value:.15g}" for value in (distinct + 0.0).tolist()], object)
            texts[np.isnan(distinct)] = ""
        else:
            texts = np.array([_cell(value) for value in distinct.tolist()], object)
        return texts[positions.reshape(column.shape)].tolist()
    return [_cell(value) for value in column]


def csv_bytes(table: Table, heading: bool = True) -> bytes:
    texts: list[list[str]] = []
    for is_real, group in groupby(table.values(), lambda each: isinstance(each, np.ndarray) and each.dtype == float):
        columns = list(group)
        texts += _texts(np.array(columns)) if is_real else map(_texts, columns)  # the runs of a study share values
    rows = zip(*texts, strict=True)
    lines = ([",".join(map(_cell, table))] if heading else []) + [",".join(row) for row in rows]
    return "".join(line + "\n" for line in lines).encode()


def write(path: Path, table: Table) -> None:
    [length] = set(map(len, table.values())) or [0]
    rows = max(1, CELLS_AT_ONCE // max(1, len(table)))
    starts = range(0, max(1, length), rows)
    write_pieces(path, ({name: each[first : first + rows] for name, each in table.items()} for first in starts))


def write_pieces(path: Path, pieces: Iterable[Table]) -> None:
    """Tables with the same columns, one under the other."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        for number, piece in enumerate(pieces):
            refuse_infinite(path.name, piece)
            file.write(csv_bytes(piece, heading=number == 0))


def joined(pieces: Sequence[Table]) -> Table:
    return {
        name: np.concatenate(parts) if isinstance(parts[0], np.ndarray) else [*chain(*parts)]
        for name in pieces[0]
        for parts in [[piece[name] for piece in pieces]]
    }


def from_rows(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def _typed_rows(path: Path) -> Iterator[list[tuple[str, bool]]]:
    """The rows of one of our CSV files, each cell with whether it is a number."""
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        heading = next(reader)
        yield [(name, False) for name in heading]
        is_number = re.compile(r"-?[0-9.]+(e[-+][0-9]+)?").fullmatch
        for row in reader:
            yield [
                (cell, name not in TEXT_COLUMNS and bool(is_number(cell)))
                for name, cell in zip(heading, row, strict=True)
            ]


def copy_with_semicolons(path: Path) -> None:
    """For an Excel that expects decimal commas. The byte-order mark tells it the encoding."""
    with path.with_suffix(".semicolon.csv").open("w", encoding="utf-8-sig", newline="") as file:
        rows = ([cell.replace(".", ",") if number else cell for cell, number in row] for row in _typed_rows(path))
        csv.writer(file, delimiter=";").writerows(rows)


def copy_as_xlsx(path: Path) -> None:
    """A table too long for one sheet continues on the next."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def text(content: str) -> Any:
        cell = WriteOnlyCell(sheet, NOT_IN_XML.sub(" ", content.removeprefix("'")))
        cell.data_type = "s"
        return cell if content else None

    book, rows = Workbook(write_only=True), _typed_rows(path)
    heading = [name for name, _ in next(rows)]
    for count, row in enumerate(rows):
        if count % (EXCEL_ROWS - 1) == 0:
            sheet = book.create_sheet(f"{path.stem[:24]} {len(book.worksheets) + 1}")
            sheet.freeze_panes = "A2"
            sheet.append([text(name) for name in heading])
        sheet.append([
            float(cell) if number else datetime.fromisoformat(cell).date() if name == "date" and cell else text(cell)
            for name, (cell, number) in zip(heading, row, strict=True)
        ])  # fmt: skip
    book.save(packed := io.BytesIO())
    # The same table gives the same bytes, so the times of saving go.
    with zipfile.ZipFile(packed) as source, zipfile.ZipFile(path.with_suffix(".xlsx"), "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "docProps/core.xml":
                part = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", part)
            target.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)


COPIES = {"xlsx": copy_as_xlsx, "semicolon": copy_with_semicolons}


def copy_name(name: str, kind: str) -> str:
    return name.removesuffix(".csv") + (".xlsx" if kind == "xlsx" else ".semicolon.csv")


def is_original(name: str) -> bool:
    """Whether this file of a result is a table, and no copy of one."""
    return name.endswith(".csv") and not name.endswith(".semicolon.csv")
