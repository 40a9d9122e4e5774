"""From a name and a piece of text to a declared parameter and its checked value."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from ..config.declare import REQUIRED, Parameter
from ..config.scenario import ALTERNATIVES, PARAMETERS
from ..errors import InputError, Place, Problems, quoted
from . import dates
from .numbers import Spelling, is_number

YES, NO = ("yes", "y", "true", "on", "1", "ja", "wahr"), ("no", "n", "false", "off", "0", "nein", "falsch")
UNIT_WORDS = {"day": "d", "days": "d", "kelvin": "k", "degc": "c", "larva": "", "larvae": "", "ind": ""}
TEMPERATURE_UNITS = {"celsius": "c", "fahrenheit": "f", "kelvin": "k", "°c": "c", "°f": "f"}


class Written(NamedTuple):
    """A parameter as it stands in a file."""

    name: str
    text: str
    place: Place
    unit: str | None = None


class Entry(NamedTuple):
    value: Any
    place: Place


Entries = dict[str, Entry]


def folded(name: str) -> str:
    """A name without the differences of case and spacing that carry no meaning."""
    return re.sub(r"[\s_-]+", "_", name.strip()).casefold()


_DEFAULTS = {name: None if each.default is REQUIRED else each.default for name, each in PARAMETERS.items()}
_BY_NAME = {folded(name): parameter for name, parameter in PARAMETERS.items()}


def known(name: str) -> Parameter | None:
    return _BY_NAME.get(folded(name))


def nearest(name: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_fold = {folded(option): option for option in options}
    close = difflib.get_close_matches(folded(name)[:100], by_fold, n=1, cutoff=cutoff)
    return by_fold[close[0]] if close else None


def parameter(name: str, place: Place) -> Parameter:
    if found := known(name):
        return found
    close = nearest(name, PARAMETERS, 0.5)
    hint = f"did you mean {close}?" if close else "expected one of the keys in docs/inputs.md"
    raise InputError(f"unknown key {quoted(name)}; {hint}", place)


def split_unit(heading: str) -> tuple[str, str | None]:
    """`K_s (J/m2)` gives `K_s` and `J/m2`."""
    found = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]", heading.strip())
    return (found[1].strip(), found[2]) if found else (heading.strip(), None)


def _dimensions(unit: str) -> dict[str, int] | None:
    """`J/d/cm^2`, `J/d.cm²` and `J d-1 cm-2` all give the same. None if this is no unit."""
    powers: Counter[str] = Counter()
    unit = unit.lower().translate(str.maketrans("²³¹⁻", "231-", "°()[]^")).replace("**", "").replace(" per ", "/")
    for position, part in enumerate(unit.split("/")):
        for factor in re.split(r"[\s.*·]+", part.strip()):
            if found := re.fullmatch(r"([a-zµ%]+)(-?[0-9])?", factor):
                powers[UNIT_WORDS.get(found[1], found[1])] += int(found[2] or 1) * (-1 if position else 1)
            elif factor not in ("", "1", "-", "–", "#"):
                return None
    return {name: power for name, power in powers.items() if power and name}


def same_unit(found: str, expected: str) -> bool:
    return _dimensions(found) == _dimensions(expected)


def number_and_unit(text: str) -> tuple[str, str | None]:
    """`1045 J/m2` gives `1045` and `J/m2`."""
    found = None if is_number(text) else re.fullmatch(r"(\S+)\s+(\D.*|1/.*)|([-+0-9.,]+)([%°].*)", text)
    return (found[1] or found[3], found[2] or found[4]) if found and is_number(found[1] or found[3]) else (text, None)


def checked(declared: Parameter, value: float, place: Place) -> float | int:
    low, high = declared.limits
    if not low <= value <= high or (declared.kind is int and value != int(value)):
        raise InputError(f"{declared.name} is {value:.10g}; expected {declared.allowed}", place)
    return declared.kind(value)


def value_of(declared: Parameter, written: Written, spelling: Spelling) -> Any:
    name, text, place = declared.name, written.text.strip(), written.place
    wrong = InputError(f"{name} is {quoted(text) if text else 'empty'}; expected {declared.allowed}", place)
    if declared.numeric:
        text, trailing = number_and_unit(text)
        for unit in (written.unit, trailing):
            if unit is not None and "unit" in declared.unit:
                raise InputError(
                    f"{name} has the unit {quoted(unit)}; expected a bare number, in the unit that the key unit names",
                    place,
                )
            if unit is not None and not same_unit(unit, declared.unit):
                raise InputError(f"{name} has the unit {quoted(unit)}; expected {declared.unit or 'no unit'}", place)
        if not is_number(text):
            raise wrong
        whole = declared.kind is int and text.isdigit() and len(text) < 30  # a seed has more digits than a float
        return checked(declared, int(text) if whole else spelling.read(text, name, place, declared.limits[1]), place)
    if declared.kind is bool:
        if text.lower() not in YES + NO:
            raise wrong
        return text.lower() in YES
    if declared.kind is date:
        return dates.single(text, name, place)
    if not declared.choices:
        return text or declared.default
    if declared.kind is tuple and text.lower() == "none":
        return ()
    options = {folded(option): option for option in declared.choices}
    words = re.split(r"\s*[,;+\s]\s*", text) if declared.kind is tuple else [text]
    words = [TEMPERATURE_UNITS.get(folded(word), folded(word)) for word in words]
    if not all(word in options for word in words):
        raise wrong
    return (
        tuple(option for key, option in options.items() if key in words)
        if declared.kind is tuple
        else options[words[0]]
    )


def entries(written: list[Written], file: str | None, decimal_mark: str | None, problems: Problems) -> Entries:
    """Check what one file (or, with `file` None, one option) gives. A bad value is kept as None, beside its problem."""
    spelling = Spelling.of((number_and_unit(each.text)[0] for each in written), decimal_mark)
    found: Entries = {}
    for each in written:
        with problems.collect():
            declared = parameter(each.name, each.place)
            earlier = found.get(declared.name)
            found.setdefault(declared.name, Entry(None, each.place))
            if file and declared.file != file:
                raise InputError(f"{declared.name} belongs in {declared.file}, not here", each.place)
            value = value_of(declared, each, spelling)
            if earlier and earlier.value is not None and earlier.value != value:
                raise InputError(
                    f"{declared.name} is {value} here but {earlier.value} at {earlier.place}; expected one value",
                    each.place,
                )
            found[declared.name] = Entry(value, each.place)
    return found


def with_defaults(given: Entries) -> dict[str, Any]:
    """A value for every parameter; None where there is neither an entry nor a default."""
    return _DEFAULTS | {name: entry.value for name, entry in given.items() if entry.value is not None}


def overruled(old: Entries, new: Entries) -> Entries:
    """A new entry also replaces its alternatives."""
    replaced = {name for group in (*ALTERNATIVES, ("beta", "F_s")) if new.keys() & set(group) for name in group}
    return {name: entry for name, entry in old.items() if name not in replaced} | new


def from_python(values: Mapping[str, Any], source: str) -> Entries:
    """Check values that come as Python objects."""
    found: Entries = {}
    place = Place(source)
    for name, value in values.items():
        declared = parameter(name, place)
        text = ",".join(value) if isinstance(value, tuple | list) else str(value)
        found[declared.name] = Entry(value_of(declared, Written(name, text, place), Spelling()), place)
    return found
