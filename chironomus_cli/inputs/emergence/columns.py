"""Which column of a laboratory's sheet is which, and the midges that each row counts."""

import re

import numpy as np

from ...errors import InputError, quoted
from ..decoding.describer import Column
from ..sheets import counts, toxicity_test
from ..sheets.roles import NOTE, Form, LongTable, Role, plain_name
from ..sheets.words import is_summary

FORM = Form(
    (
        *toxicity_test.MARKS,
        Role("fertile", "fertile"),
        Role("ropes", r"\bropes?\b|egg mass|gelege"),
        Role("caged", "cage|breeding"),
        Role("not_emerged", r"(\bnot|\bnon|\bun|nicht) ?(yet )?(emerged|geschlüpft)"),
        toxicity_test.PLAIN_NOTES,
        Role(
            NOTE,
            r"\b(dead|tote?|remaining|visible|removed|fail\w*|incomplete\w*|partial\w*)\b|a?live larvae|larvae alive",
        ),
        Role("unsexed", "unsexed|unknown|undetermined|unbestimmt"),
        Role("emerged", r"^(m ?[+&] ?f|males? ?([+&]|and) ?females?)$"),
        Role("females", r"\b(females?|weibchen|weiblich|femelles?)\b|♀|^[fw]$"),
        Role("males", r"\b(males?|männchen|männlich|mâles?)\b|♂|^m$"),
        Role("sex", r"\b(sex|gender|geschlecht|sexe)\b", True),
        Role("day", r"\b(day|tag) of emerg|emergence day|schlupftag", True),
        Role("date", r"date of emerg|emergence date", True),
        Role(
            "emerged",
            r"emerge|geschlüpft|schlupf|\b(sum|total|summe|gesamt)$"
            r"|^(count|number|anzahl)$|^(no |number )?(of )?(adults|imagines)$",
        ),
        Role("generation", "generation", True),
        Role(
            "introduced", r"introduced|inserted|added|initial|exposed$|eingesetzt|besatz|\blarv(ae|en)\b|^n ?0?$", True
        ),
        *toxicity_test.LABELS,
        Role("oxygen", r"oxygen|sauerstoff|\b(do|o2)\b"),
        Role("pH", r"\bph\b"),
        Role("temperature", r"\btemp"),
        Role(
            "treatment",
            r"\b(treatm(ent)?|group|gruppe|food|ration|diet|level|variante?|behandlung"
            r"|substance|test item|species|site)\b",
            True,
        ),
    ),
    across=("day", "concentration", "vessel"),
    observed=("males", "females", "unsexed", "emerged", "not_emerged"),
    unnamed="emerged",
)
SEXES = ("males", "females", "unsexed")
ZERO = ("", "-", "–")


def counted(sheet: LongTable) -> dict[str, Column]:
    """By role, the columns that count the midges. Counts go before shares, and daily ones before cumulative ones."""
    every = sheet.all(*SEXES, "emerged")
    if shares := [column for column in every if counts.PERCENT.search(sheet.heading(column))]:
        sheet.pass_over(*shares if len(shares) < len(every) else [])
    for role in (*SEXES, "emerged"):
        sheet.prefer(role, lambda column: not counts.SO_FAR.search(sheet.heading(column)))
    sheet.prefer("emerged", lambda column: not is_summary(plain_name(sheet.heading(column))))
    if sheet.all("males", "females"):
        otherwise = ", or read all midges together with columns = males:none; females:none; emerged:COLUMN"
        sexes = {role: sheet.one(role, otherwise) for role in SEXES[:2]}
        sheet.pass_over(*sheet.all("not_emerged", "sex"))
        return sexes | ({"unsexed": sheet.one("unsexed")} if sheet.all("unsexed") else {})
    if not sheet.all("emerged") and (remaining := sheet.optional("not_emerged")):
        return {"not_emerged": remaining}
    sheet.pass_over(*sheet.all("not_emerged"))
    return {"emerged": sheet.one("emerged", ", or emerged:=1 if each midge has a row")} | (
        {"unsexed": sheet.one("unsexed")} if "unsexed" in sheet.given else {}
    )


def numbers(sheet: LongTable, column: Column, are_shares: bool = False) -> np.ndarray:
    """With NaN where the cell is blank."""
    table, texts = sheet.table, sheet.texts(column)
    values = (
        table.values(column.index, column.label).numbers if are_shares else table.numbers(column.index, column.label)
    )
    is_blank = np.array([text in ZERO or text.lower() in table.listed_missing for text in texts])
    for row in np.flatnonzero(np.isnan(values) & ~is_blank)[:1]:
        cause = f"{column.label} is {quoted(texts[row])}; expected a whole number, or nothing for 0"
        raise InputError(f"{cause}. If it stands for 0, list it in missing_values", table.at(row))
    if not are_shares:
        counts.require_whole(sheet, column, values)
    return values


def sexes(sheet: LongTable, column: Column) -> np.ndarray:
    """For each row of a column of sexes, its position in SEXES."""
    texts, codes = sheet.table.cells[column.index].distinct()
    roles = ["unsexed" if re.fullmatch(r"(?i)|[u?-]|n\.?[ad]\.?", text) else FORM.role_of(text) for text in texts]
    for code in [code for code, role in enumerate(roles) if role not in SEXES][:1]:
        cause = f"{column.label} is {quoted(texts[code])}; expected male, female or unknown"
        raise InputError(cause, sheet.table.at(np.argmax(codes == code)))
    return np.array([SEXES.index(str(role)) for role in roles])[codes]
