"""The Delphi program's Settings.txt: lines of `Label [unit],value`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...config.declare import as_text
from ...errors import InputError, quoted
from ..decoding import units
from ..decoding.numbers import is_number
from ..decoding.text import Document
from ..scenario import keyvalue, values
from . import headings
from .findings import Findings, is_zero

LINE = re.compile(r"""["']?((?:[^,;\t=\[\]"]|\[[^\]]*\])+)["']?\s*[,;\t=]\s*(.*)""")
FOOD_AT_THE_START = "Initial F-POM density"
SUPER_INDIVIDUALS = ("Threshold population size for super individuals", "Number of siblings per super individual")
FOOD_WEB = ("periphyton", "litter", "cpom", "spom")
FINE_MATTER_OF_THE_FOOD_WEB = "Settlement rate for F-POM and animal remains"
REPRODUCTION_SUCCESS, PUBLISHED_SUCCESS = "reproduction success rate", 2.0
OUTPUTS = {
    "densities": "use population density as output",
    "populations": "save population size",
    "distribution": "save population distribution",
    "environment": "save environmental conditions",
}
LIKELY_KEYS = {  # for a label that is not known, by the first of these words that it has
    "food_turnover": ("degradation", "decay"),
    "F_C": ("energy",),
    "K_s": ("saturation",),
    "food_per_day": ("food", "fpom", "feeding"),
    "sigma_p_Am": ("variability", "variation"),
    "a": ("dependent", "crowding"),
    "female_fraction": ("reproduction",),
    "damage_feedbacks": ("dilution",),
}


class Outputs(NamedTuple):
    """Which result files the settings ask for."""

    densities: bool = False  # else heads
    populations: bool = True
    distribution: bool = False
    environment: bool = False


def recognises(document: Document) -> bool:
    labels = (FOOD_AT_THE_START, REPRODUCTION_SUCCESS, *SUPER_INDIVIDUALS, *OUTPUTS.values())
    rows = [row for row in headings.top_rows(document) if len(row) > 1 and "=" not in row[0]]
    return any(headings.says(row[0], *labels) or row[0].lower().startswith("periphyton") for row in rows)


def _lines(document: Document) -> Iterator[tuple[int, str, str]]:
    """The number, label and value of each. The value may have a decimal comma."""
    for number, raw in enumerate(document.lines, 1):
        line = keyvalue.content(raw.replace("[#", "[1"))  # a # is a count here, and no comment
        if not line or line.endswith(":"):
            continue
        match = LINE.fullmatch(line)
        if not match or not match[2].strip('" '):
            cause = f"found {quoted(raw)}; expected a label, a comma and a value. The file may be damaged or cut short"
            raise InputError(cause, document.at(number))
        yield number, match[1].strip(), match[2].strip('" ')


def _is_yes(findings: Findings, label: str, text: str, line: int) -> bool:
    if text.lower() not in values.YES + values.NO:
        raise InputError(f"{quoted(label)} is {quoted(text)}; expected TRUE or FALSE", findings.document.at(line))
    return text.lower() in values.YES


def _likely_key(label: str) -> str | None:
    if headings.says(label, "simulation duration", "simulation time"):
        return "days"
    key = next((key for key, words in LIKELY_KEYS.items() if headings.mentions(label, *words)), None)
    unit = units.parse(headings.label_and_unit(label)[1] or "")
    return None if key == "food_per_day" and not (unit and unit.kind == "food") else key


def _may_turn_off_ours(label: str) -> bool:
    """Whether a setting that is 0 or FALSE could stop a process that chiro would run."""
    is_of_a_key = _likely_key(label) not in (None, "food_turnover", "damage_feedbacks")  # these are off here too
    return is_of_a_key or headings.mentions(label, "mortality", "starvation", "shrinking", "movement", "aging")


def read(findings: Findings) -> Outputs:
    lines = list(_lines(findings.document))
    findings.learn_decimal_mark(text for _, _, text in lines)
    outputs: dict[str, bool] = {}
    not_simulated: dict[str, None] = {}
    for line, label, text in lines:
        name, unit = headings.label_and_unit(label)
        output = next((output for output, phrase in OUTPUTS.items() if headings.says(label, phrase)), None)
        if headings.says(label, FOOD_AT_THE_START):
            findings.take("ini_X", text, line, label, unit)
        elif output:
            outputs[output] = _is_yes(findings, label, text, line)
            findings.taken[output] = f"{name}={text} (for chiro-delphi, line {line})"
        elif (ours := values.known(name, findings.parameters)) and ours.file == "settings.txt":
            findings.take(ours.name, text, line, name, unit)
        elif headings.words(label)[:1] == ["save"]:
            findings.passed_over.append(f"{name}={text}")
            if _is_yes(findings, label, text, line):
                not_simulated[f"the tables of {quoted(name)}"] = None
        elif reason := _why_not_simulated(findings, label, text, line):
            findings.passed_over.append(f"{name}={text}")
            not_simulated[reason] = None
        elif is_zero(text) and not _may_turn_off_ours(label):
            findings.passed_over.append(f"{name}={text}")
            not_simulated[f"{quoted(name)}, which is {text}"] = None
        else:
            findings.ask_about_unknown(label, text, line, _likely_key(label))
    findings.mind_open_end()
    if not_simulated:
        findings.notify(f"passed over, as chiro does not have them: {'; '.join(not_simulated)}")
    taken = [f"{key} = {as_text(entry.value)}" for key, entry in findings.entries.items()]
    findings.summary = "; ".join([*taken, f"{len(findings.passed_over)} of {len(lines)} settings are passed over"])
    return Outputs(**outputs)


def _why_not_simulated(findings: Findings, label: str, text: str, line: int) -> str | None:
    """In words, the part of the Delphi program that a setting belongs to, if it is known and we lack it."""
    if headings.says(label, *SUPER_INDIVIDUALS):
        reason = "super-individuals (each animal is simulated)"
    elif headings.mentions(label, *FOOD_WEB) or headings.says(label, FINE_MATTER_OF_THE_FOOD_WEB):
        reason = "the food web of periphyton, litter and other organic matter"
    elif headings.says(label, REPRODUCTION_SUCCESS) and is_number(text):
        is_as_published = findings.number(text, line, label) == PUBLISHED_SUCCESS
        return "the reproduction success rate (female_fraction sets who lays eggs)" if is_as_published else None
    else:
        return None
    findings.number(text, line, quoted(label))  # a damaged file is refused, wherever the damage lies
    return reason
