"""Cells that hold two counts, as `2M 1F` and `3/10`, or a count and its share, as `3 (30)`."""

import re
from dataclasses import replace

from ...errors import InputError, quoted
from ..decoding import describer
from ..decoding.describer import Column
from .roles import NOTE, LongTable

SEXED = re.compile(r"(?i)([0-9]+) ?([mfw♂♀])")
BY_SEX = re.compile(rf"(?i)(?:{SEXED.pattern[4:]}[ ,;+/]*)+")
PAIR = re.compile(r"([0-9]+) ?/ ?([0-9]+)")
WITH_SHARE = re.compile(r"([0-9]+) ?\([0-9.,]+ ?%?\)")
TWO_NAMES = re.compile(r"([^\W\d]+|[♂♀]) ?/ ?([^\W\d]+|[♂♀])")


def _roles_of_pair(sheet: LongTable, column: Column, example: str) -> list[str]:
    said = [sheet.constant("pairs"), sheet.heading(column), *describer.general_notes(sheet.table)]
    for names in (names for text in said for names in TWO_NAMES.findall(text)):
        roles = [sheet.form.role_of(name) or NOTE for name in names]
        if roles[0] in sheet.form.observed and roles[1] != NOTE:
            return roles
    options = "males/females" if "males" in sheet.form.observed else "dead/introduced"
    cause = f"found {quoted(example)}; say what the two numbers are, as columns = pairs:={options}"
    raise InputError(cause, sheet.table.at(sheet.texts(column).index(example)))


def _of_sex(text: str, letters: str) -> str:
    return str(sum(int(count) for count, sex in SEXED.findall(text) if sex.lower() in letters))


def taken_apart(sheet: LongTable) -> LongTable:
    table, roles = sheet.table, list(sheet.roles)
    for column in sheet.all(*sheet.form.observed):
        texts = sheet.texts(column)
        written = [text for text in dict.fromkeys(texts) if text not in ("", "-", "–", "0")]
        if written and all(map(WITH_SHARE.fullmatch, written)):
            table = table.with_cells(column.index, (text.partition("(")[0].strip() for text in texts))
            table = replace(table, notes=[re.sub("%|percent", "", line) for line in table.notes])
        elif written and all(map(BY_SEX.fullmatch, written)):
            for role, letters in (("males", "m♂"), ("females", "fw♀")):
                table = table.with_column(role, [_of_sex(text, letters) for text in texts])
                roles.append(role)
            roles[column.index] = "selected"
        elif written and all(map(PAIR.fullmatch, written)):
            for position, role in enumerate(_roles_of_pair(sheet, column, written[0])):
                table = table.with_column(
                    role, [text.split("/")[position].strip() if "/" in text else "" for text in texts]
                )
                roles.append(role)
            roles[column.index] = "selected"
    return replace(sheet, table=table, roles=roles)
