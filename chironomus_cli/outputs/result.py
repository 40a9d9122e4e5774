"""What a study returns: its tables as DataFrames, under the names of the command's files."""

import html
import io
import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import models
from ..config import limits
from ..errors import InputError, Place
from ..wording import aligned, number
from . import record as records
from . import tables
from .folder import ResultFolder, refuse_foreign_report

if TYPE_CHECKING:
    import pandas as pd


REPORTED_AT_ONCE = ("fit", "lpx", "endpoints", "assay", "assess")
NON_CHARACTERS = ("\ufffe".encode(), "\uffff".encode())


def frame(table: tables.Table) -> "pd.DataFrame":
    """With the digits that its file has, and its texts as they were given."""
    import pandas as pd

    found = pd.read_csv(io.BytesIO(tables.csv_bytes(table)), skip_blank_lines=False)
    texts = {name: list(column) for name, column in table.items() if any(isinstance(each, str) for each in column)}
    return found.assign(**texts) if texts else found


def refuse_foreign(
    folder: ResultFolder, files: Sequence[str], copies: Collection[str], plotted: Mapping[str, Any] | None
) -> None:
    """Before any work: neither these files, nor their copies, nor figures for these keys, may replace a user's."""
    names = [*files, *(tables.copy_name(name, kind) for kind in copies for name in files if tables.is_original(name))]
    if plotted and "model" in plotted:
        from . import figures

        ours = figures.names(models.named(plotted["model"]), plotted)
        names += [f"figures/{path.name}" for path in folder.out.glob("figures/*") if ours.fullmatch(path.name)]
    folder.refuse_foreign(names)


def refuse_wide(columns: int, copies: Collection[str]) -> None:
    if columns > limits.EXCEL_COLUMNS and "xlsx" in copies:
        cause = (
            f"a table would have {columns:,} columns; expected at most {limits.EXCEL_COLUMNS:,}, which a sheet holds"
        )
        raise InputError(cause, Place("--tables xlsx"))


def publish(folder: ResultFolder, record: dict[str, Any], copies: Collection[str], plot: bool) -> list[str]:
    """Add the copies and figures that were asked for, and put everything into OUT. Returns the notices."""
    ours = [path for path in sorted(folder.files.rglob("*.csv")) if tables.is_original(path.name)]
    for kind in copies:
        for path in ours:
            tables.COPIES[kind](path)
    notices = []
    if "xlsx" in copies:
        changed = (path.name for path in ours if any(mark in path.read_bytes() for mark in NON_CHARACTERS))
        notices = [
            f"a name in {name} has a character that no workbook can hold; the xlsx has a space" for name in changed
        ]
    if plot:
        from . import figures

        figures.save(folder.files, records.plain(record))
    return notices + folder.publish(record)


class Shown:
    """A summary of rows and remarks, for a terminal and for a notebook."""

    def __init__(self, rows: Sequence[Sequence[Any]], remarks: Sequence[str]) -> None:
        self.rows, self.remarks = rows, remarks

    def __repr__(self) -> str:
        return "\n".join(filter(None, [aligned(self.rows), *self.remarks]))

    def _repr_html_(self) -> str:
        rows = ("".join(f"<td>{html.escape(number(cell))}</td>" for cell in row) for row in self.rows)
        remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in self.remarks)
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>{remarks}"


class StudyResult(Shown):
    """`result.endpoints` is endpoints.csv, `result["low/summary"]` is low/summary.csv, and a JSON file is a dict."""

    def __init__(
        self,
        record: dict[str, Any],
        content: Mapping[str, tables.Table | bytes],
        rows: Sequence[Sequence[Any]],
        remarks: Sequence[str],
    ) -> None:
        super().__init__(rows, remarks)
        self.record, self._content = records.plain(record), content
        self.seed: int | None = record["seed"]
        self.notices = records.notices_of(record)
        self.names = [name.rpartition(".")[0] for name in content if name.endswith((".csv", ".json"))]

    def __getitem__(self, name: str) -> Any:
        if name not in self.names:
            raise KeyError(f"there is no table {name}; this result has {', '.join(self.names)}")
        content = self._content.get(f"{name}.csv") or self._content[f"{name}.json"]
        return json.loads(content) if isinstance(content, bytes) else frame(content)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self.__dict__.get("names", ()):
            raise AttributeError(
                f"there is no table {name}; this result has {', '.join(self.__dict__.get('names', ()))}"
            )
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *filter(str.isidentifier, self.names)]

    def _repr_html_(self) -> str:
        return super()._repr_html_() + "".join(f"<p><b>Note:</b> {html.escape(notice)}</p>" for notice in self.notices)

    def save(self, out: str | Path, plot: bool = False, tables: Collection[str] = ()) -> list[str]:
        """Write the folder that the command writes. `tables` may hold `xlsx` and `semicolon`. Returns notices."""
        copies = [tables] if isinstance(tables, str) else tables
        if not set(copies) <= {"xlsx", "semicolon"}:
            raise InputError(f"tables is {tables}; expected xlsx, semicolon or both")
        refuse_wide(max(len(each) for each in self._content.values() if not isinstance(each, bytes)), copies)
        with ResultFolder(Path(out), [each["path"] for each in self.record["inputs"].values()]) as folder:
            folder.refuse_unfinished()
            refuse_foreign(folder, list(self._content), copies, self.record["parameters"] if plot else None)
            if is_reported := self.record["command"] in REPORTED_AT_ONCE:
                refuse_foreign_report(folder.out)
            folder.begin(None, self.seed or 0)
            for name, content in self._content.items():
                write(folder.files / name, content)
            notices = publish(folder, self.record, copies, plot)
            if is_reported:
                from . import report

                report.write(folder.out)
        return notices


def write(path: Path, content: tables.Table | bytes) -> None:
    if isinstance(content, bytes):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    else:
        tables.write(path, content)
