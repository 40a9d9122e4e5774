"""Labels that stand in headings, as in `Day 15 males`, `soil temp 20 cm` or `3 ug/L, rep A`."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..decoding import dates, statements
from ..decoding.units import AFTER, BEFORE
from .roles import Form, plain_name
from .words import CONTROL_WORDS, POSITIVE_CONTROL, is_summary

NUMBER = r"(?<![0-9.,])[0-9]+(?:[.,][0-9]+)?"
LENGTH = rf"(?:[cmd]?m|inch(?:es)?|in){AFTER}(?![/^0-9³²-])|\""
PATTERNS = {  # each has the label as its first group
    "day": (
        rf"(?:\bt ?=? ?|{NUMBER} ?[-–] ?)?(?<!dt)"  # DT50 is a half-life
        rf"({NUMBER}[ _]?(?:d|days?|tagen?|h|hrs?|hours?|std|stunden|min)){AFTER}",
        rf"(?:{BEFORE}|(?<=\b[mf]))(?:days?|tag|d|da[tai]|jour)[ _.:]*({NUMBER})",
        rf"({NUMBER})[ _]?da[tai]{AFTER}",
    ),
    "top_cm": (rf"((?:(?<![^\W_])-)?{NUMBER}(?:(?: ?[-–_] ?|[ _]?to[ _]?)[0-9.,]+(?<![.,]))?[ _]?(?:{LENGTH}))",),
    "concentration": (
        rf"(^.*(?:{POSITIVE_CONTROL.pattern.removeprefix('(?i)')}).*|^reference$)",
        rf"({CONTROL_WORDS})",
        rf"({NUMBER}(?:e-?[0-9]+)? ?[(\[]?(?:[^\W\d_]+(?: a\.?[is]\.?)? ?/ ?\w+|[µμunm]M|pp[mb]|\w+[ _]L-1)[)\]]?)",
    ),
    "vessel": (
        rf"{BEFORE}(?:replicate|replikat|repl?|vessel|beaker|jar|tank|becher|gefäß|r|v)[ _.#]*([0-9]+|\b[a-z]\b)",
    ),
}
BARE_NUMBER = re.compile(rf"(?:(?<![^\W_])-)?{NUMBER}(?:[eE]-?[0-9]+)?(?:[-–][0-9.]+)?(?![^(\[]*[)\]])")
BARE_LETTERS = re.compile(rf"{BEFORE}[A-L]$"), re.compile(r"^[A-L](?=[ _])")
JOINING = re.compile(rf"(?i){BEFORE}(?:at|on|after|nach|am|x|depth|tiefe){AFTER}|[(\[][ ,]*[)\]]")


class Parts(NamedTuple):
    stem: str  # the heading without its labels
    labels: dict[str, str]  # by role


def _without(text: str, match: re.Match[str]) -> str:
    rest = JOINING.sub(" ", JOINING.sub(" ", f"{text[: match.start()]} {text[match.end() :]}"))
    return " ".join(re.sub("_ | _", " ", rest).split()).strip(" _,:;-/.")


def spelt_out(heading: str, roles: Collection[str]) -> Parts:
    """The labels that have a word or a unit to tell what they are."""
    labels = {}
    if "day" in roles and re.search("[0-9]", heading):
        for match in (re.match(".*", heading), *re.finditer(r"\S*[0-9]\S*", heading)):
            if match and (dates.split(match[0]) or re.fullmatch(r"[0-9]{1,2}\.[0-9]{1,2}\.", match[0])):
                heading, labels = _without(heading, match), {"day": match[0]}  # a day beside the date goes first
                break
    for role in roles:
        if match := next(filter(None, (re.search(each, heading, re.I) for each in PATTERNS[role])), None):
            label = (
                re.sub("(?i)std|stunden", "h", match[1].replace("_to_", "-")) if role != "concentration" else match[1]
            )
            label = label.replace("_", "-" if role == "top_cm" else " ")
            label = re.sub(r"-(?=[a-z\"])", " ", label) if role == "top_cm" else label
            if role == "concentration" and label[0].isdigit():
                label = re.sub(r"[(\[)\]]", "", label)
            labels[role] = f"{label} d" if role == "day" and label[-1].isdigit() else label
            heading = _without(heading, match)
    return Parts(heading, labels)


def _role_of_bare_numbers(stem: str, parts: Sequence[Parts], form: Form, missing: Sequence[str]) -> str | None:
    """The label that the heading names, or else the first that the table lacks."""
    if (named := form.role_of(stem)) in missing:
        return named
    lacking = [role for role in missing if not any(role in part.labels for part in parts)]
    beside_control = [role for role in missing if role == "concentration" and role not in lacking]
    return None if form.is_label(named) else next(iter(beside_control or lacking), None)


def _with_bare_numbers(parts: list[Parts], form: Form, missing: Sequence[str]) -> tuple[list[Parts], dict[str, str]]:
    """Numbers by which headings differ. Also gives, by label, the words that stood beside them."""
    numbered = {n: match for n, part in enumerate(parts) if (match := BARE_NUMBER.search(part.stem))}
    stems = {n: _without(parts[n].stem, found) for n, found in numbered.items()}
    counts, beside, result = Counter(stems.values()), {}, list(parts)
    for n, stem in stems.items():
        free = [role for role in missing if role not in parts[n].labels]
        role = _role_of_bare_numbers(stem, parts, form, free) if counts[stem] > 1 or not stem else None
        if role is None:
            continue
        label = numbered[n][0]
        if form.role_of(stem) == role:
            beside[role], stem = stem, ""
        elif role == "day" and (stated := statements.of(stem, is_heading=True).of_kind("time")):
            label += f" {stated[0].text}"
        result[n] = Parts(stem, parts[n].labels | {role: label})
    return result, beside


def _with_letters(parts: list[Parts]) -> list[Parts]:
    """Vessels A, B, C, and their total."""
    for place in BARE_LETTERS:
        letters = {n: match for n, part in enumerate(parts) if (match := place.search(part.stem))}
        if not {"A", "B"} <= {letter[0] for letter in letters.values()}:
            continue
        parts = [
            Parts(_without(part.stem, letters[n]), part.labels | {"vessel": letters[n][0]}) if n in letters else part
            for n, part in enumerate(parts)
        ]
        break
    if not any("vessel" in part.labels for part in parts):
        return parts
    return [
        Parts("", part.labels | {"vessel": part.stem}) if part.labels and is_summary(part.stem) else part
        for part in parts
    ]


def _is_label_column(heading: str, form: Form) -> bool:
    """As `larvae on day 0`, which is no count of that day."""
    stem, labels = spelt_out(heading, form.across)
    role = form.role_of(stem)
    return form.is_label(role) and role not in form.across and not (labels and is_summary(stem))


def parts_of(headings: Sequence[str], form: Form, given: Collection[str]) -> tuple[list[Parts], dict[str, str]]:
    """Only a label that has no column is looked for. `given` are the roles that keys give a column."""
    numbered = Counter(BARE_NUMBER.sub("", heading) for heading in headings)

    def names_a_whole_column(heading: str) -> bool:
        """`day` does, and `day 15`, `vessel A` or `time 24` beside `time 48` do not."""
        role, (stem, labels) = form.role_of(heading), spelt_out(heading, form.across)
        if labels and (role in labels or form.role_of(stem) != role):
            return False
        has_letter = role == "vessel" and BARE_LETTERS[0].search(heading)
        return numbered[BARE_NUMBER.sub("", heading)] < 2 and not has_letter

    has_column = {*given} | {form.role_of(heading) for heading in headings if names_a_whole_column(heading)}
    missing = [role for role in form.across if role not in has_column]
    parts = [
        Parts(heading, {}) if _is_label_column(heading, form) else spelt_out(heading, missing) for heading in headings
    ]
    if "vessel" in missing:
        parts = _with_letters(parts)
    parts, beside = _with_bare_numbers(parts, form, missing)
    parts, beside_second = _with_bare_numbers(parts, form, missing)  # as a replicate under a concentration
    for n, (stem, labels) in enumerate(parts):
        if labels and (form.role_of(stem) in labels or not plain_name(stem)):
            parts[n] = Parts("%" if "%" in stem else "", labels)
    return parts, beside | beside_second
