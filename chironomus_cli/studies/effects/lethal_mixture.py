"""`chiro lpx` for any number of substances. Of several, each is first assessed alone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...config.toxicant import Toxicant
from ...errors import InputError, Place, Problems
from ...inputs.decoding.names import folded
from ...inputs.decoding.text import Document, matching
from ...inputs.scenario import mixture, values
from ...inputs.scenario import toxicant as toxicant_file
from ...inputs.scenario.toxicant import PARAMETERS
from ...inputs.series import toxswa
from ...inputs.survival import sample
from ...notices import for_record
from ...outputs import tables
from ..execution.context import plain_record
from . import lethal_profile
from .lethal_factors import Together, telling_sets
from .lethal_profile import LethalFactors
from .options import LpxOptions

ALL = "mixture"  # in the column `substance`


def _cases(profiles: Sequence[str], documents: Sequence[Document], toxicants: Sequence[Toxicant]) -> list[list[str]]:
    """For each mixture, the file of each substance. A TOXSWA file that has all by name is a mixture by itself."""
    names = [
        each.exposure_substance or each.substance or Path(document.name).stem
        for each, document in zip(toxicants, documents, strict=True)
    ]
    if all(toxswa.holds(document, name) for document in map(Document.read, profiles) for name in names):
        return [[profile] * len(toxicants) for profile in profiles]
    return [[str(each) for each in mixture.in_pairs([*map(Path, names)], [*map(Path, profiles)])]]


def _keys_of(
    name: str, names: Sequence[str], document: Document, written: Sequence[values.Written]
) -> list[values.Written]:
    common = [each for each in written if folded(each.name) == "exposure_factor"]
    keys = mixture.written_for(name, names, [each for each in written if each not in common], PARAMETERS)
    if not common:
        return keys
    own = toxicant_file.read(document, values.direct(keys, PARAMETERS), [])[0].exposure_factor
    factor = mixture.with_common_factor(values.direct(common, PARAMETERS)["exposure_factor"].value, own)
    return [*(each for each in keys if folded(each.name) != "exposure_factor"), common[-1]._replace(text=repr(factor))]


def _fits(path: Path, toxicant: Toxicant) -> bool:
    with suppress(InputError):
        return bool(sample.read(Document.read(path), toxicant))
    return False


def _together(
    name: str, alone: Sequence[LethalFactors], case: int, rule: str, options: LpxOptions, celsius: float
) -> dict[str, Any]:
    profiles = [each.parts.profiles[case] for each in alone]
    if len({profile.dated for profile in profiles}) > 1:
        raise InputError("some profiles have dates and some count days; expected one clock", Place(name))
    lines = [
        (profile.times, profile.values * each.parts.sets[0].exposure_factor)
        for profile, each in zip(profiles, alone, strict=True)
    ]
    best, sets = [each.parts.sets[0] for each in alone], []
    for n, each in enumerate(alone):
        if len(each.parts.sets) > 1:
            sets = [
                [*best[:n], one, *best[n + 1 :]]
                for one in telling_sets(each.parts.sets, lines[n], options.levels, celsius)
            ]
    return Together(lines, rule, celsius, options.window).row(sets or [best], options.levels, bool(sets))


def study(
    profiles: Sequence[str], options: LpxOptions, written: list[values.Written], drawn: bool = True
) -> LethalFactors:
    if len(options.toxicant) == 1:
        for each in (each for each in written if folded(each.name) == "mixture"):
            raise InputError("mixture would have no effect, as there is no second substance; leave it out", each.place)
        return lethal_profile.study(profiles, options, written, drawn)
    documents, profiles = [Document.read(path) for path in options.toxicant], matching(profiles)
    names = mixture.names_of(documents)
    own = [_keys_of(name, names, document, written) for name, document in zip(names, documents, strict=True)]
    changes = [values.direct(each, PARAMETERS) for each in own]
    toxicants = [toxicant_file.read(document, each, [])[0] for document, each in zip(documents, changes, strict=True)]
    rule, celsius = (
        values.plain(changes[0]).get("mixture", "addition"),
        values.plain(changes[0]).get("temperature", options.temperature),
    )
    mixture.require_compatible(dict(zip(names, toxicants, strict=True)), rule)
    cases, sampled = (
        _cases(profiles, documents, toxicants),
        next((each for each in toxicants if options.sample and _fits(options.sample, each)), toxicants[0]),
    )
    alone = []
    for n, (name, toxicant) in enumerate(zip(names, toxicants, strict=True)):
        one = replace(options, toxicant=[options.toxicant[n]], sample=options.sample if toxicant is sampled else None)
        by_name = not (toxicant.exposure_substance or toxicant.substance) and toxswa.holds(
            Document.read(cases[0][n]), name
        )
        keys = own[n] + ([values.Written("exposure_substance", name, Place("--toxicant"))] if by_name else [])
        alone.append(lethal_profile.study([case[n] for case in cases], one, keys, drawn, keeps_profiles=True))
        alone[-1].problems.raise_any()
    mixture.require_own_series([each.parts.profiles[0].series for each in alone], len(profiles) == 1)
    rows = []
    for n, case in enumerate(cases):
        label = " + ".join(dict.fromkeys(case))
        rows.append({"profile": label} | _together(label, alone, n, rule, options, celsius) | {"substance": ALL})
        rows += [
            dict.fromkeys(rows[-1]) | each.parts.rows[n] | {"substance": name}
            for name, each in zip(names, alone, strict=True)
        ]
    record = plain_record("lpx", profiles, options.stated(), {}, {})
    record["arguments"] += [word for each in written for word in ("--set", f"{each.name}={each.text}")]
    record["inputs"] = {
        f"{role} of {name}": file
        for name, each in zip(names, alone, strict=True)
        for role, file in each.record["inputs"].items()
    }
    of_each = {
        f"{name}.{key}": value
        for name, each in zip(names, alone, strict=True)
        for key, value in each.record["parameters"].items()
    }
    record |= {"levels": options.levels, "window": options.window, "sets": max(each.record["sets"] for each in alone)}
    record |= {
        "parameters": alone[0].record["parameters"] | of_each | {"mixture": rule, "substance": " and ".join(names)}
    }
    record |= {"readings": [line for each in alone for line in each.readings]} | for_record(
        notice for each in alone for notice in each.notices
    )
    courses = [
        {**each.parts.courses} | {"profile": [f"{name} alone, {path}" for path in each.parts.courses["profile"]]}
        for name, each in zip(names, alone, strict=True)
        if drawn
    ]
    return LethalFactors(record, rows, tables.joined(courses) if courses else {}, Problems())
