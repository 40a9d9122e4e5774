"""The command that repeats a result, and the files that it needs."""

import hashlib
import re
from pathlib import Path
from typing import Any

from .parts import Table


def commands(out: Path, record: dict[str, Any]) -> dict[str, str]:
    """By shell. Within single quotes, the shells of Unix and PowerShell differ only in how they write one."""
    name = "repeated-" + hashlib.sha256(repr(record["arguments"]).encode("utf-8", "replace")).hexdigest()[:6]
    while name == out.name or Path(name).exists():
        name += "-again"
    words = [*record["arguments"], "-o", name]

    def line(apostrophe: str) -> str:
        return " ".join(
            word if re.fullmatch(r"[\w./:=+-]+", word, re.A) else "'" + word.replace("'", apostrophe) + "'"
            for word in words
        )

    unix, windows = line("'\"'\"'"), line("''")
    return {"a Unix shell or PowerShell": unix} if unix == windows else {"a Unix shell": unix, "PowerShell": windows}


def files(record: dict[str, Any]) -> Table:
    rows = [(role.partition(":")[0], each["path"], each["sha256"]) for role, each in record["inputs"].items()]
    return Table("Input files", ("Role", "Path", "SHA-256"), rows, folded=False)
