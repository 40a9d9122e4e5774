"""What the counts of a test are: animals or percentages, new at each inspection or cumulative."""

import re
from collections.abc import Sequence

import numpy as np

from ...config import limits
from ...errors import InputError, quoted
from ..decoding.describer import Column
from .roles import LongTable

SO_FAR = re.compile(r"(?i)(?<![a-z]c)cumul|kumul|\bcum\b|cum_|so far|to date|running total|\baccumulated|aufsummiert")
NEW = re.compile(r"(?i)\b(daily|new|newly|neu|täglich)\b|per day|since (the )?last")
PERCENT = re.compile(r"(?i)(?<![0-9] )(?<![0-9])%|percent|prozent|pct\b")
FRACTION = re.compile(r"(?i)fraction|proportion|anteil")
WORDS = {"daily", "cumulative", "animals", "percent", "fraction", "alive", "dead"}
_ANIMALS = r"(?:larv(?:ae|en)|animals|organisms|individuals|tiere|daphnids|fish|worms|midges)"
_VESSEL = r"(?:per|/|je|pro|in each) ?(?:test )?(?:vessel|rep\w*|beaker|jar|group|tank|\w*gefäß|becher\w*|glas)"
STATED_SIZE = re.compile(
    rf"(?i)([0-9]+) (?:[\w-]+ ){{0,2}}?(?:{_ANIMALS} (?:introduced |added )?{_VESSEL})"
    rf"|{_ANIMALS} (?:introduced |added )?{_VESSEL}\W+([0-9]+)\s*$|\bn ?= ?([0-9]+) (?:{_ANIMALS} )?{_VESSEL}"
)
FEW_FALLS = 0.1  # the share of steps up to which falls may be slips in a cumulative count


def stated(sheet: LongTable) -> set[str]:
    """What `columns = counts:=...` says."""
    if unknown := (words := set(sheet.constant("counts").split())) - WORDS:
        raise InputError(f"counts is {quoted(min(unknown))}; expected {', '.join(sorted(WORDS))}", sheet.table.at())
    return words


def title(sheet: LongTable) -> str:
    return "\n".join(line.lstrip("#*/% \t").rstrip() for line in sheet.table.notes[:2000])


def introduced(sheet: LongTable, groups: Sequence[np.ndarray]) -> list[int]:
    """For each group of rows. It may stand in one row only, with a remark in brackets, or above the table.

    The list is empty if the sheet does not say.
    """
    table, column, result = sheet.table, sheet.optional("introduced"), []
    if column is None:
        sizes = {int("".join(each)) for line in title(sheet).split("\n") for each in STATED_SIZE.findall(line)}
        return [min(sizes)] * len(groups) if len(sizes) == 1 and min(sizes) > 0 else []
    cells = sheet.texts(column)
    if len(set(cells) - {""}) == 1 and cells[0]:
        cells = cells[:1] * len(cells)
    for members in groups:
        texts = {cells[row]: row for row in members[::-1].tolist()}
        texts = {text: row for text, row in texts.items() if text} or texts
        values = {re.sub(r"\s*[(\[].*|[.,]0+$", "", text) for text in texts}
        if len(values) > 1 or not re.fullmatch("0*[1-9][0-9]{0,8}", min(values)):
            cause = f"{column.label} is {' and '.join(map(quoted, texts))} for this vessel"
            raise InputError(
                f"{cause}; expected one whole number of animals, or columns = introduced:=N",
                table.at(max(texts.values())),
            )
        result.append(int(min(values)))
    return result


def whole_of(sheet: LongTable, column: Column) -> float | None:
    """What the column has for all of a group's animals: 100 or 1. None if it says nothing of shares."""
    if words := stated(sheet) & {"animals", "percent", "fraction"}:
        return {"percent": 100.0, "fraction": 1.0}.get(min(words))
    if FRACTION.search(sheet.heading(column)):
        return 1.0
    is_share = PERCENT.search(sheet.heading(column)) or any(unit.kind == "share" for unit in column.units)
    return 100.0 if is_share else None


def as_animals(sheet: LongTable, column: Column, shares: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """`shares` are of 1, and `sizes` are the animals that each row's group began with."""
    animals = np.round(shares * sizes)
    for row in np.flatnonzero(np.abs(shares - animals / sizes) > 0.0051)[:1]:
        cause = (
            f"{column.label} is {quoted(sheet.texts(column)[row])}, which is no whole share of {sizes[row]:g} animals"
        )
        advice = "columns = introduced:=N gives their number, and counts:=animals says that these are no shares"
        raise InputError(f"{cause}; {advice}", sheet.table.at(row))
    return animals


def require_whole(sheet: LongTable, column: Column, values: np.ndarray) -> None:
    for row in np.flatnonzero((values < 0) | (values % 1 > 0) | (values > limits.INDIVIDUALS))[:1]:
        cause = f"{column.label} is {quoted(sheet.texts(column)[row])}; expected a whole number of animals"
        raise InputError(f"{cause}. For shares, set columns = counts:=percent or fraction", sheet.table.at(row))


def are_cumulative(
    sheet: LongTable, column: Column, series: Sequence[np.ndarray], sizes: Sequence[int], evidence: int
) -> bool:
    """`series` has each group's counts in order, without the blank ones.

    Counts that hardly ever fall may be either. With fewer steps than `evidence` that is no reason to doubt daily ones.
    """
    if words := stated(sheet) & {"daily", "cumulative"}:
        return words == {"cumulative"}
    if SO_FAR.search(sheet.heading(column)):
        return True
    steps = np.concatenate([np.diff(each)[each[:-1] > 0] for each in series])
    falls = np.count_nonzero(steps < 0)
    too_many = sum(each.sum() > 1.2 * size + 1 for each, size in zip(series, sizes, strict=True))
    is_overfull = too_many > 0 and 4 * too_many >= sum(each.any() for each in series)
    if sheet.roles[column.index] == "dead":  # a few midges too many may be strays, but no more can die than there are
        is_overfull = any(each.sum() > size for each, size in zip(series, sizes, strict=True))
    if not len(steps) or (not is_overfull and (falls > FEW_FALLS * len(steps) or NEW.search(sheet.heading(column)))):
        return False
    if not falls and (is_overfull or SO_FAR.search(title(sheet))):
        sheet.table.notices.append(
            f"{sheet.table.at()}: {column.label} is read as cumulative (columns = counts:=daily)"
        )
        return True
    has_evidence = (len(steps) >= evidence and (steps > 0).any()) or evidence == 0 or SO_FAR.search(title(sheet))
    if not is_overfull and not has_evidence:
        return False
    cause = "adds up to far more than were introduced" if is_overfull else "hardly ever falls"
    raise InputError(
        f"{column.label} {cause}, as cumulative counts would; set columns = counts:=cumulative, or counts:=daily if "
        "each is new since the last inspection",
        sheet.table.at(),
    )
