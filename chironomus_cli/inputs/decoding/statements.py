"""What a heading, or a line above a table, says: its words, units and scale, and what in it is not understood."""

import re
from functools import lru_cache, partial
from typing import NamedTuple

from . import units, vocabulary
from .units import AFTER, BEFORE, Unit

NUMBER_BEFORE = re.compile(r"(?<![\w.,])[<>]?[0-9]+(?:[.,][0-9]+)?[ -]?$|(?<=[a-z_])[0-9]+$")
OPENING = re.compile(r"(?:[(\[]|(?:^|[ _(])in[ _]|(?:units?|einheit) ?(?:is|[:=])) ?\(?$")
SCALE_WORDS = {
    0.1: "tenths?|zehntel|dixièmes?|deci",
    0.01: "hundredths?|hundertstel|centi",
    0.001: "thousandths?|milli",
}
UNIT_FOLLOWS = r"(?= ?(?:°|deg|grad|[cfk]\b))"
POWER_OF_TEN = re.compile(
    r"(?<![\w.,/x*])(?<![x*] )(?:10\^?(-[0-9])|10\^([0-9])|1e([-+]?0?[0-9]))(?![0-9]) ?(?=[a-z°])"
)
FRACTION = re.compile(
    rf"(?<![0-9.,/x*±-])(?<![x*] )(?:1/1(0+)|0?[.,](0*1))(?![0-9/])(?:th)?(?: of(?: an?)?)?{UNIT_FOLLOWS}"
)
# `x 10` may say that the values were multiplied, or that they should be.
UNCLEAR_SCALE = re.compile(
    rf"(?:(?:{BEFORE}(?<![0-9] )|(?<=°[cfk]|/l|m2)|(?<=m[23] |-[123] ))x|\*|(?<![0-9])/|times) ?(?:10+|0[.,]0*1|1e)"
    r"(?![0-9/:]| ?(?:m?l|c?m2)\b)[-^0-9]*"
    rf"|(?<![0-9])10+ ?[x*](?! ?[0-9]){AFTER}|[(\[](?:0[.,]0*1|1/10+|10\^-?[0-9]|1e-?[0-9])[)\]]"
    rf"|{BEFORE}(?:scaled|scale(?= factor| ?[:=])|scaling|multiplied|multiplier|divided|thousands?"
    rf"|log10|ln|log(?=\(| conc)){AFTER}"
)
LIKE_A_UNIT = re.compile(
    rf"{BEFORE}(?:[munp](?:g|mol)[a-z]{{0,2}}|pp[a-z]{{1,2}}|mk|mj|rankine|r[eé]aumur|deg ?re?|(?<=°)re?){AFTER}"
)
LIKE_A_RATIO = re.compile(r"[^\s(\[]*[^\W\d]\S* ?/ ?[^\W\d][^\s)\]]*|\bper \S+|\[[^\]\s]{1,8}\]|\S*[^\W\d]\^?-[123]\b")
NOT_A_SCALE = re.compile(r"accura|resolution|precision|genauigkeit|auflösung|rounded|nearest|step|offset|±|\+/?-")
NAMES_ITS_UNIT = vocabulary.TEMPERATURE | vocabulary.WATER - {"pond", "stream", "river", "lake", "creek", "ditch"}
NAMES_ITS_UNIT |= vocabulary.VALUE | vocabulary.EXTREME | vocabulary.FOOD | {"t", "air"}
NAMES_A_TIME = vocabulary.TIME | {"t", "application", "treatment", "start", "exposure", "hatching"}


class Statement(NamedTuple):
    words: frozenset[str]
    units: tuple[Unit, ...]
    amounts: tuple[Unit, ...]  # the units of quantities that are only mentioned, as in `15 min` or `LOD 5 ng/L`
    scale: float | None  # the values times this are in the unit
    doubts: tuple[str, ...]  # look like a scale or a unit, and are not understood
    ratios: tuple[str, ...]  # might be a unit, if there is no other

    def of_kind(self, *kinds: str) -> list[Unit]:
        return [unit for unit in self.units if unit.kind in kinds]


def _scales(text: str, is_heading: bool) -> tuple[str, set[float], list[str]]:
    """The text without its scales, those that it states clearly, and those that a line only mentions."""
    scales: set[float] = set()
    mentioned: list[str] = []

    def taken(match: re.Match[str], scale: float) -> str:
        if is_heading or OPENING.search(match.string[: match.start()]):
            scales.add(scale)
        else:
            mentioned.append(f"{scale:g}")
        return " in "

    if not NOT_A_SCALE.search(text):
        for scale, words in SCALE_WORDS.items():
            pattern = rf"{BEFORE}(?:{words})(?:{AFTER}(?: of(?: an?)?)?|{UNIT_FOLLOWS})"
            text = re.sub(pattern, partial(taken, scale=scale), text)
        text = POWER_OF_TEN.sub(lambda match: taken(match, float(f"1e{match[match.lastindex or 0]}")), text)
        text = FRACTION.sub(lambda match: taken(match, float(f"1e-{len(match[1] or match[2])}")), text)
    return units.normal(text), scales, mentioned


def _stands_as_unit(unit: Unit, before: str, after: str) -> bool:
    """A lone letter or an everyday word is a unit only where one is expected: `Tank F` and `D3 ditch` are names."""
    is_everyday = not unit.powers or (unit.powers[0][0] in ("vessel", "angle") and unit.powers[0][1] > 0)
    if is_everyday or re.fullmatch(r"[a-z]\.?[0-9]", unit.text):
        return False
    if (len(unit.text) > 1 and unit.text != "mm") or unit.text == "%":
        return True
    last = vocabulary.words_in("".join(re.findall(r"[^\W\d_]+", before)[-1:]))
    is_closed = not re.match(r"[ _]?[^\W_]", after)
    if unit.kind == "time":
        return not last or bool(OPENING.search(before) or last & NAMES_A_TIME or (is_closed and before.endswith(", ")))
    return bool(last & vocabulary.TEMPERATURE or (is_closed and (OPENING.search(before) or last & NAMES_ITS_UNIT)))


def _lost_its_prefix(unit: Unit, before: str) -> bool:
    """Whether g/L may be what is left of a µg/L that was garbled or torn apart."""
    is_clean = re.search(r"(?:^|[(\[:;=\"']|[^\W\d_]{3}[ _,]|\bin[ _]|[,:;=0-9)] )$", before)
    return bool(re.match(rf"(?:g|mol|J){AFTER}", unit.text)) and not is_clean


@lru_cache(maxsize=4096)
def of(text: str, is_heading: bool = False) -> Statement:
    text, scales, doubts = _scales(units.normal(text), is_heading)
    doubts += UNCLEAR_SCALE.findall(text) + (["several scales"] if len(scales) > 1 else [])
    found: list[Unit] = []
    amounts: list[Unit] = []
    rest, position = "", 0
    for start in (match.start() for match in re.finditer(rf"[°%#/]|{BEFORE}(?<!°)[a-z]", text)):
        if start < position or not (read := units.read_at(text, start)):
            continue
        (unit, end), before = read, text[:start]
        number = NUMBER_BEFORE.search(before)
        is_rate = re.match("/|per", unit.text) and unit.powers[0][0] not in ("m", "vessel")
        is_cut = (
            text[start] == "/"
            and before[-1:].isalpha()
            and unit.powers != (("vessel", -1),)
            and unit.powers != (("m", -2),)
        )
        if is_rate or is_cut or not (number or _stands_as_unit(unit, before, text[end:])):
            continue
        if unit.kind != "time" and (
            _lost_its_prefix(unit, before) and not number or re.match(r" ?/ ?[^\W\d]", text[end:])
        ):
            doubts.append(text[max(start - 3, 0) : end + 4].strip(" ()[]"))
        elif not number or text[start] == "/":
            found.append(unit)
        elif (
            unit.kind not in ("time", "other")
            and re.fullmatch(r"(10+|0[.,]0*1) ?", number[0])
            and OPENING.search(before[: number.start()])
        ):
            doubts.append(number[0] + unit.text)
        else:
            amounts.append(unit)
        rest += text[position:start] + (f" {unit.text} " if unit.kind == "time" and not number else " ")
        position = end
    rest += text[position:]
    doubts += LIKE_A_UNIT.findall(rest)
    ratios = [each for each in LIKE_A_RATIO.findall(rest) if not vocabulary.words_in(each) <= vocabulary.KNOWN]
    return Statement(
        vocabulary.words_in(rest), tuple(found), tuple(amounts), min(scales, default=None), tuple(doubts), tuple(ratios)
    )
