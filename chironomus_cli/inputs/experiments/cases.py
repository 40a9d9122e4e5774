"""The cases of an assessment: a table, or a folder of TOXSWA runs such as a SWASH project."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...config import limits
from ...errors import InputError, Place
from ..decoding.hints import Hints
from ..decoding.text import Document, find
from ..scenario import values
from ..scenario.folder import Inputs
from ..scenario.values import Entries
from . import treatments

HEAD = 20_000  # bytes in which a run of TOXSWA shows itself
OF_TOXSWA = re.compile(rb"TOXSWA|ConLiqWatLay|CntSedTgt|ConLiqSedTgt")
HEADING_WITH_COMMAS = re.compile(r'(?im)^[ "]*case[ "]*,[^;\t\n]*$')
NAMING = ("Location", "WaterbodyID", "CropName")  # records of a .txw


class Case(NamedTuple):
    name: str
    files: dict[str, list[Path]]  # by role
    changes: Entries


def _is_run(path: Path) -> bool:
    """A SWASH project also has the `.out` files of its other models. One that cannot be judged counts as a run."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD).replace(b"\0", b"")
    except OSError:
        return True
    is_of_another_model = any(part.lower() in ("przm", "macro") for part in path.parts[-4:-1])
    return bool(OF_TOXSWA.search(head)) or not is_of_another_model


def _name_of(path: Path) -> str:
    """The file's own, with the scenario, the water body and the crop where the `.txw` beside it has them."""
    if not (beside := find(path.parent, path.stem + ".txw")):
        return path.stem
    text = beside.read_bytes().decode("windows-1252", "replace")
    records = (re.search(rf"(?m)^\s*([^*!\s][^!\n]*?)\s+{name}\b", text) for name in NAMING)
    return " ".join([path.stem, *(record[1] for record in records if record)])


def _of_folder(folder: Path, takes_temperature: bool) -> list[Case]:
    paths = [path for path in folder.rglob("*") if path.suffix.lower() == ".out" and path.is_file() and _is_run(path)]
    paths.sort(
        key=lambda path: [
            int(part) if part.isdecimal() else part for part in re.split("([0-9]+)", path.as_posix().lower())
        ]
    )
    if not paths:
        raise InputError(
            "has no .out file of TOXSWA; expected a folder of its runs, or a table of cases", Place(str(folder))
        )
    names, found = [_name_of(path) for path in paths], []
    counts = Counter(map(str.casefold, names))
    for path, name in zip(paths, names, strict=True):
        temperatures = find(path.parent, path.stem + ".tem") if takes_temperature else None
        unique = name if counts[name.casefold()] == 1 else path.relative_to(folder).with_suffix("").as_posix()
        found.append(Case(unique, {"exposure": [path]} | ({"temp": [temperatures]} if temperatures else {}), {}))
    return found


def _of_table(document: Document, inputs: Inputs) -> list[Case]:
    """In a mixture, `exposure` is one file for all, or one for each substance with semicolons between them."""
    of_text, folder, found = inputs.parameters["temp_column"], Path(document.name).parent, []
    roles = ("exposure", *(["temp"] if "temp" in inputs.model.files else []))
    catalogue = {**inputs.parameters} | {role: replace(of_text, name=role) for role in roles}
    hints = Hints.of(values.plain(inputs.merged()), "treatments")
    if not document.is_workbook and HEADING_WITH_COMMAS.search(document.text):
        hints = hints._replace(separator=",")  # the semicolons are between files
    listed, table, _ = treatments.read(document, hints, catalogue, "case")
    for row, (name, _, changes) in enumerate(listed):
        if "exposure" not in changes and not any(key.endswith("concentration") for key in changes):
            raise InputError(f"the case {name} has no exposure; expected a file in the column exposure", table.at(row))
        texts = {role: changes.pop(role).value.split(";") for role in roles if role in changes}
        found.append(
            Case(
                name,
                {role: [folder / text.strip().replace("\\", "/") for text in own] for role, own in texts.items()},
                changes,
            )
        )
    return found


def read(source: Path, inputs: Inputs) -> tuple[list[Case], Document | None]:
    """The cases, and their table if there is one."""
    document = None if source.is_dir() else Document.read(source)
    found = _of_table(document, inputs) if document else _of_folder(source, "temp" in inputs.model.files)
    if len(found) > limits.CASES:
        raise InputError(f"has {len(found):,} cases; expected at most {limits.CASES:,}", Place(str(source)))
    return found, document
