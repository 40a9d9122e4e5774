"""Units of concentration."""

import re

from ..errors import InputError, Place, quoted

PREFIXES = {"k": 1e3, "": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
LITRES = {"l": 1.0, "dm3": 1.0, "ml": 1e-3, "cm3": 1e-3, "m3": 1e3}
WORDS = {"ppm": "mg/l", "ppb": "ug/l", "ppt": "ng/l", "mM": "mmol/l", "uM": "umol/l", "nM": "nmol/l", "pM": "pmol/l"}
# Only after a clear break: of a garbled µg/L, the g/L must not be taken for the unit.
AMOUNT = r"(?<![^\s(\[,:;=_\"'])([kmunp]?)(g|mol)(?: ?a\.?[is]\.?)?"
UNIT = re.compile(AMOUNT + r"(?: ?(?:/|_per_|_| per ) ?(l|dm3|ml|cm3|m3)|[ .*·]?(?:(l|ml)-1|(dm|cm|m)-3))(?![a-z0-9])")


def _plain(text: str) -> str:
    text = text.translate(str.maketrans("µμΜ³¹⁻", "uuu31-", "^"))
    return re.sub(
        r"\b(?:(?i:pp[mbt])|[munp]M)\b", lambda word: WORDS.get(word[0]) or WORDS[word[0].lower()], text
    ).lower()


def find(text: str) -> list[str]:
    """The units that a text names, each in one spelling."""
    found = [f"{m[1]}{m[2]}/{m[3] or m[4] or m[5] + '3'}".replace("/l", "/L") for m in UNIT.finditer(_plain(text))]
    return list(dict.fromkeys(found))


def _size(unit: str) -> tuple[str, float]:
    found = UNIT.fullmatch(unit.lower())
    assert found
    return found[2], PREFIXES[found[1]] / LITRES[found[3]]


def factor(source: str, wanted: str, place: Place) -> float:
    """What a profile in the `source` unit is multiplied by to be in the parameters' unit."""
    if not find(wanted):
        raise InputError(
            f"the profile is in {source}, but unit is {quoted(wanted)}; expected a unit such as ug/L", place
        )
    (kind, size), (wanted_kind, wanted_size) = _size(source), _size(find(wanted)[0])
    if kind != wanted_kind:
        raise InputError(
            f"the profile is in {source} and the parameters are in {wanted}; a molar unit and a mass unit cannot be "
            "converted into each other, so give both by mass or both by moles",
            place,
        )
    return float(f"{size / wanted_size:.12g}")
