"""run.json: what was run, on what, and which files came of it."""

import json
import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from ..errors import InputError, Place
from ..notices import Code, Notice

FORMAT = 1  # of run.json, the tables that it lists, and unfinished work
NAME = "run.json"


def plain(value: Any) -> Any:
    """The value in the types of JSON, with NaN as null."""
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, date | Path) else value


def notices_of(record: Mapping[str, Any]) -> list[Notice]:
    """A result of an earlier release has no codes. Its notices all count as warnings about the reading."""
    codes = record.get("notice_codes") or [Code.READING] * len(record["notices"])
    return [Notice(code, text) for code, text in zip(codes, record["notices"], strict=True)]


def as_bytes(content: dict[str, Any]) -> bytes:
    text = json.dumps(plain({"format": FORMAT, **content}), indent=2, ensure_ascii=False)
    return text.encode("utf-8", "replace") + b"\n"


def write(path: Path, content: dict[str, Any]) -> None:
    path.write_bytes(as_bytes(content))


def read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
        found = content["format"]
    except FileNotFoundError:
        raise InputError(f"has no {path.name}; expected a folder of results", Place(str(path.parent))) from None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError("cannot be read; expected the JSON file that chiro wrote", Place(str(path))) from None
    if found != FORMAT:
        raise InputError(f"has format version {found}; expected {FORMAT}. A newer chiro may read it", Place(str(path)))
    return content


def kind_of(record: dict[str, Any]) -> str:
    """The command, with the variant of it that has figures and a report of its own."""
    return " ".join(filter(None, [record.get("variant"), record["command"]]))
