"""Marks beside a value, in a flag, a remark or a column of their own: it failed, or it lies below a limit."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError, quoted
from ..decoding import assignments, numbers
from ..decoding import vocabulary as v
from ..decoding.describer import Column, Role
from ..decoding.names import folded
from ..decoding.table import Table

GOOD = {"", "a", "p", "e", "g", "v", "=", "ok", "good", "pass", "passed", "valid", "true", "yes", "approved", "final"}
GOOD |= {"provisional", "estimated", "measured", "interpolated", "raw", "checked", "rohdaten", "geprueft", "geprüft"}
GOOD |= {"detected"}
BAD = set(
    "fail failed failure bad invalid reject rejected error erroneous fault faulty malfunction defective broken exclude "
    "excluded discard discarded outlier wrong implausible fehler fehlerhaft messfehler ungültig defekt ausreißer "
    "verworfen ausfall sensorausfall störung unplausibel".split()
)
# A remark with no other words than these beside a bad one says plainly that its row has failed.
OF_THE_ROW = {*"value data count vessel replicate beaker qc qa check wert is was the".split(), ""}
OF_INSTRUMENTS = set(
    "sensor logger probe reading sample measurement instrument analysis messung messwert fühler".split()
)
NOT_MEASURING = re.compile(r"(?i)out of (the )?water|(logger|sensor|probe) (was )?(removed|dry|in air)|trockengefallen")
YES = {"true", "yes", "y", "1", "1.0", "x", "t", "ja", "j", "wahr", "oui", "*"}
NO = {"false", "no", "n", "0", "0.0", "f", "nein", "falsch", "non", "", "-", "na"}
BELOW_LIMIT = re.compile(r"(?i)<=?|≤|uj?|lt|left|censored|" + numbers.NOT_DETECTED.pattern.removeprefix("(?i)"))
SAYS_BELOW = re.compile(
    rf"(?i)(?<!not )(?:below|less than|unter(?: der)?|<) ?(?:{numbers.LIMIT})\b"
    r"|not detected|non-?detect|nicht (nachweisbar|nachgewiesen|bestimmbar)"
)
# By the whole heading of a column of yes and no: what it marks, and the answer that does.
QUESTIONS = {
    "below_limit": (
        rf"(left )?cens(ored)?|(below|less than|unter|lt|<) ?({numbers.LIMIT})?|{numbers.NOT_DETECTED.pattern[4:]}",
        True,
    ),
    "detected": (rf"detect(ed|ion)?|quantified|nachgewiesen|(above|>) ?({numbers.LIMIT})", False),
    "failed": (rf"{'|'.join(sorted(BAD))}|omit(ted)?|suspect|ignore", True),
    "valid": (r"valid|use|usable|included?|accept(ed)?|ok|good|gültig", False),
}
BESIDE_A_QUESTION = re.compile(
    r"\b(is|flag|value|result|reading|sample|data|qc|sensor|vessel|conc\w*|temp\w*|from analysis)\b|\(.*|\?"
)
ROLES = (*QUESTIONS, "flag", "note")  # that the key `columns` can give


class Marks(NamedTuple):
    failed: np.ndarray
    below: np.ndarray
    columns: list[int]  # that mark rows, or could


def given_roles(table: Table, roles: Collection[str] = ROLES) -> dict[int, str]:
    """By column, those of these roles that the key `columns` gives it."""
    found = {}
    for assignment in assignments.of(table.hints):
        if (
            folded(assignment.role) in roles
            and assignment.column[0] != "="
            and (index := table.find(assignment.column)) is not None
        ):
            found[index] = folded(assignment.role)
            table.used.add(assignment.mark)
    return found


def _belongs_to(table: Table, mark: Column, column: Column, columns: Sequence[Column], marks: Sequence[Column]) -> bool:
    """A mark is of the column that it names, or of the one beside it. A table's only one is of the whole row."""
    values = [
        column for column in columns if column.role in (Role.QUANTITY, Role.UNKNOWN, Role.EMPTY) and column not in marks
    ]
    values = [column for column in values if not column.words & v.ASIDE]
    if column not in values:
        values.append(column)
    own = mark.words - v.FLAG - v.PLAIN - {"data", "result", "value"}
    heading = folded(table.heading[mark.index])
    named = [column for column in values if len(name := folded(table.heading[column.index])) > 1 and name in heading]
    named = named or [column for column in values if own & column.words]
    if named:
        return column in named
    peers = [column for column in marks if column.role is mark.role]
    if len(peers) == 1 or (mark.role is not Role.FLAG and len(peers) != len(values)):
        return True
    if len(peers) == len(values) and all(a.index + 1 == b.index for a, b in zip(peers, values, strict=True)):
        return mark.index + 1 == column.index  # each stands before its value, as `<` does
    return next((column for column in reversed(values) if column.index < mark.index), values[0]) is column


def question_of(table: Table, column: Column) -> str | None:
    """Which of QUESTIONS a column of yes and no answers."""
    heading = re.sub(r"[_.]|(?<=[a-z])(?=[A-Z])", " ", table.heading[column.index]).lower().strip()
    heading = " ".join(BESIDE_A_QUESTION.sub(" ", heading).split())
    asked = next((name for name, (pattern, _) in QUESTIONS.items() if re.fullmatch(pattern, heading)), None)
    is_answer = asked and {text.lower() for text in table.cells[column.index].distinct()[0]} <= YES | NO
    return asked if is_answer and not column.units else None


def has_only_words(table: Table, column: Column) -> bool:
    """Such as `not detected`, which might also stand for a value."""
    if column.cells == "text":
        return column.role is not Role.UNIT and any(table.cells[column.index])
    return column.cells == "number" and not column.quantity and not any(map(numbers.split, table.sample(column.index)))


def _answers(question: str, texts: list[str]) -> list[bool]:
    """Where a blank stands beside yes and never a no, it is a no."""
    if QUESTIONS[question][1]:
        return [text.lower() not in NO for text in texts]
    said_no = [text.lower() in NO - {"", "-", "na"} for text in texts]
    return said_no if any(said_no) or not any(texts) else [text.lower() in NO for text in texts]


def _words(text: str) -> set[str]:
    return set(re.split(r"[\s,;:!()]+", re.sub(r"\[.*\]", "", text.lower())))


def _flags(table: Table, flag: Column, texts: list[str], met: dict[int, int], are_known: list[bool]) -> list[bool]:
    """Which of the texts are bad. `met` has the first row of each that stands beside a value."""
    stated = table.hints.bad_flags
    is_pass_or_fail = {texts[code].lower() for code in met} - {""} == {"p", "f"}
    words = _words(stated) - {""} if stated else BAD | ({"f"} if is_pass_or_fail else set())
    bad = [bool(_words(text) & words) or text.lower() in words for text in texts]
    unclear = [code for code in met if not (_words(texts[code]) <= GOOD or bad[code] or are_known[code])]
    if unclear and len(met) > 1 and not stated:
        raise InputError(
            f"{flag.label} has the flags {', '.join(quoted(texts[code]) for code in list(met)[:12])}; list those of "
            "readings to leave out in bad_flags, or set bad_flags = none",
            table.at(met[unclear[0]]),
        )
    return bad


def _remarks(table: Table, column: Column, texts: list[str], met: dict[int, int], of_animals: bool) -> list[bool]:
    """Which of the texts say that their row has failed. One that may say so gets a notice."""
    if stated := table.hints.bad_flags:
        return [bool(_words(text) & _words(stated) - {"", "none"}) for text in texts]
    plain = BAD | OF_THE_ROW if of_animals else BAD | OF_THE_ROW | OF_INSTRUMENTS
    bad = [
        bool(_words(text) & BAD and _words(text) <= plain)
        or text.lower() == "do not use"
        or bool(not of_animals and NOT_MEASURING.search(text))
        for text in texts
    ]
    for code in [code for code in met if _words(texts[code]) & BAD and not bad[code]][:1]:
        table.notices.append(
            f"{table.at(met[code])}: {column.label} has {quoted(texts[code])}, and the row is USED; bad_flags = "
            f"{min(_words(texts[code]) & BAD)} leaves such rows out"
        )
    return bad


def _below_a_limit(mark: Column, texts: list[str]) -> list[bool]:
    """Letters such as ND or U count only in a flag or a remark, or in a column that holds nothing else."""
    is_code = [bool(BELOW_LIMIT.fullmatch(text.strip(" *"))) for text in texts]
    has_only_codes = all(
        code or text.lower() in GOOD | {"-", "d", "j"} for code, text in zip(is_code, texts, strict=True)
    )
    if not (mark.role in (Role.FLAG, Role.REMARK) or has_only_codes) or mark.words & v.LABEL:
        is_code = [False] * len(texts)
    return [code or bool(SAYS_BELOW.search(text)) for code, text in zip(is_code, texts, strict=True)]


def of(
    table: Table,
    columns: Sequence[Column],
    column: Column,
    present: np.ndarray,
    censored: bool,
    of_animals: bool = False,
) -> Marks:
    """Of the values in `column`, which the `present` rows have. Only a `censored` quantity may lie below a limit.

    A count `of_animals` does not fail with a sensor.
    """
    failed, below, used = np.zeros(len(table), bool), np.zeros(len(table), bool), []
    given, others = given_roles(table), [each for each in columns if each.index != column.index]
    kinds = {
        column: given.get(column.index) or question_of(table, column)
        for column in others
        if column.role is not Role.CLOCK
    }
    kinds = {column: kind or ("flag" if column.role is Role.FLAG else None) for column, kind in kinds.items()}
    marks = [column for column, kind in kinds.items() if kind != "note" and (kind or has_only_words(table, column))]
    for mark in (mark for mark in marks if mark.index in given or _belongs_to(table, mark, column, columns, marks)):
        (texts, codes), kind = table.cells[mark.index].distinct(), kinds[mark]
        found, firsts = np.unique(codes[present], return_index=True)
        met = dict(zip(found.tolist(), np.flatnonzero(present)[firsts].tolist(), strict=True))
        is_name = kind is None and bool(mark.words & v.LABEL or mark.quantity)
        limits, bad = _below_a_limit(mark, texts) if censored else [False] * len(texts), [False] * len(texts)
        if kind in ("below_limit", "detected"):
            limits = _answers(kind, texts) if censored else limits
        elif kind in QUESTIONS and not (table.hints.bad_flags and mark.index not in given):
            bad = _answers(kind, texts)
        elif kind:
            bad = _flags(table, mark, texts, met, limits)
        elif not is_name:
            bad = _remarks(table, mark, texts, met, of_animals)
        failed, below = failed | np.array(bad)[codes], below | np.array(limits)[codes]
        if kind or any(bad) or any(limits):
            used.append(mark.index)
    return Marks(failed & present, below, used)
