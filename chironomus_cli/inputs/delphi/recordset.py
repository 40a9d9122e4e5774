"""An ADO recordset, as Microsoft's "persisting records in XML format" describes it: a schema, and then rows."""

import re
from typing import NamedTuple

from lxml import etree

from ...errors import InputError
from ..decoding.text import Document
from ..scenario import spec

ROWSET = "urn:schemas-microsoft-com:rowset"


class Value(NamedTuple):
    text: str
    line: int


Row = dict[str, Value]  # by the true name of the column; an empty value is left out


def recognises(document: Document) -> bool:
    try:
        return bool(re.search(rf"""xmlns(:\w+)?\s*=\s*["']({ROWSET}|#RowsetSchema)""", document.text[:20_000]))
    except InputError:
        return False


def _name(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2].lower()


def _line_of(document: Document, attribute: str, element: etree._Element) -> int:
    """The parser knows only the line on which a tag ends, and a row spans a dozen."""
    for line in range(min(element.sourceline, len(document.lines)), 0, -1):
        if re.search(rf"(^|\s){re.escape(attribute)}\s*=", document.lines[line - 1]):
            return line
        if "<" in document.lines[line - 1]:
            break
    return int(element.sourceline)


def _row(document: Document, element: etree._Element, true_names: dict[str, str]) -> Row:
    return {
        true_names.get(attribute, attribute): Value(text.strip(), _line_of(document, attribute, element))
        for attribute, text in element.attrib.items()
        if "}" not in attribute
    }


def _updated(document: Document, update: etree._Element, true_names: dict[str, str]) -> list[Row]:
    """Each changed row follows its original, and has only what changed."""
    rows: list[Row] = []
    for element in update:
        if _name(element) == "original":
            rows += [_row(document, original, true_names) for original in element]
        elif not rows:
            cause = "found a changed row without its original; expected rs:original before it"
            raise InputError(cause, document.at(element.sourceline))
        else:
            rows[-1] |= _row(document, element, true_names)
            for emptied in element.get(f"{{{ROWSET}}}forcenull", "").split():
                rows[-1].pop(true_names.get(emptied, emptied), None)
    return rows


def read(document: Document) -> list[Row]:
    """The rows as they stand after all pending changes."""
    root = spec.parse(document)
    columns = [element for element in root.iter() if _name(element) == "attributetype"]
    true_names = {column.get("name"): column.get(f"{{{ROWSET}}}name", column.get("name")) for column in columns}
    data = next((element for element in root.iter() if _name(element) == "data"), None)
    if data is None:
        raise InputError("has no rs:data; expected a row for each species", document.at(root.sourceline))
    rows: list[Row] = []
    for element in data:
        if _name(element) == "update":
            rows += _updated(document, element, true_names)
        elif _name(element) == "insert":
            rows += [_row(document, inserted, true_names) for inserted in element]
        elif _name(element) != "delete":
            rows.append(_row(document, element, true_names))
    return [{name: value for name, value in row.items() if value.text} for row in rows]
