"""Folder names for treatments: safe on every system, and always inside OUT."""

import re
from collections.abc import Iterable

DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)  # Windows reserves these
OURS = re.compile(r"figures|scenario|.*\.(csv|json|xlsx|html)", re.I)


def folder_names(names: Iterable[str]) -> list[str]:
    taken: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w .,+()=%-]", "_", name)[:60].strip(" .") or "_"
        stem = f"_{stem}_" if DEVICES.fullmatch(stem) or OURS.fullmatch(stem) else stem
        folder, count = stem, 1
        while folder.casefold() in taken:
            folder, count = f"{stem}_{count + 1}", count + 1
        taken[folder.casefold()] = folder
    return list(taken.values())
