"""The files of a chronic fit: which kind each is, and its series with their temperatures and exposures."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...config import limits
from ...errors import InputError, Place, Problems
from ...notices import Code, Notice
from ..decoding import assignments, cells, reader
from ..decoding.hints import Hints
from ..decoding.text import Document
from ..emergence import measured, sheet
from ..series import media
from ..sheets import doses, headings
from ..sheets.toxicity_test import Keys
from ..survival import files as survival
from . import exposures, measurements, temperatures
from .series import Kind, Series, Test, at_level
from .temperatures import Part

ACUTE_DAYS = 4.0  # a survival test that is no longer keeps its own concentrations beside a chronic one
LONGEST = 400.0  # days for which an exposure is drawn out where no observation has a day


class Source(NamedTuple):
    """What the options say of some files."""

    paths: Sequence[str]
    measured: Sequence[str]
    half_life: float | None
    destructive: Sequence[str]  # the files in which each count of survivors is of another vessel


def _roles(document: Document, hints: Hints) -> set[str | None]:
    """Of the headings, by the form of measurements."""
    rows = reader.rows_of(document, hints, paired=True)[2]
    layout = headings.layout_of(rows, measurements.FORM, hints)
    heading = layout.heading if layout else []
    named = [each for each in assignments.of(hints) if each.column[0] == "=" or each.column in heading]
    passed_over = {each.column for each in named}
    names = [*(name for name in heading if name not in passed_over), *(each.role for each in named)]
    return {measurements.FORM.role_of(name) for name in names}


def _emergence(document: Document, keys: dict[str, Any]) -> Test:
    read = sheet.read(document, Hints.of(keys, "observed"), Keys.of(keys))
    if read.vessels[0].concentration is None:
        cause = "found no column concentration; name it with columns = concentration:COLUMN"
        raise InputError(f"{cause}, or set concentration:=0 if all are controls", read.table.at())
    if len({vessel.generation for vessel in read.vessels}) > 1:
        cause = "has several generations, and the model starts from unexposed eggs; pick the first with select"
        raise InputError(cause, read.table.at())
    series = []
    for vessel in read.vessels:
        found, days = vessel.found.sum(axis=1)[vessel.days > 0], vessel.days[vessel.days > 0]
        animals = np.full(len(days), max(vessel.introduced, found.sum()), float)
        if found.sum() > vessel.introduced:
            text = f"more midges emerged than larvae were introduced; such a vessel counts as having had {animals[0]:g}"
            read.table.notices.append(f"{document.at()}: {text}")
        series.append(at_level(Kind.EMERGENCE, vessel.treatment, vessel.concentration or 0.0, days, found, animals))
    if any(vessel.outlier for vessel in read.vessels):
        read.table.notices.append(f"{document.at()}: vessels that are marked as outliers are fitted too (select)")
    return Test(document, [each for each in series if len(each.days)], read.unit, [read.table], read.line)


def _survival(document: Document, keys: dict[str, Any], unit: str | None, table: int | None) -> Test:
    try:
        read = survival.one(document, keys, unit, table)[0]
    except InputError as error:
        if "expected survivors, which only fall" not in str(error):
            raise
        raise InputError(f"{error}. If each count is of another vessel, add --destructive {document.name}") from None
    series = [
        Series(Kind.SURVIVAL, name, days, alive, np.full(len(days), alive[0]), times, concentrations)
        for name, days, alive, times, concentrations in read.groups
        if len(days) > 1
    ]
    if not series:
        raise InputError("has no count after time 0; expected at least one", document.at())
    return Test(document, series, read.unit, read.tables, read._replace(unit=read.unit or "").line.rstrip())


def _test(
    document: Document, source: Source, keys: dict[str, Any], emerges: bool, unit: str | None, table: int | None
) -> Test:
    if not document.is_workbook and cells.is_long(document):
        raise InputError("is longer than 2 MB; expected the table of a toxicity test", document.at())
    hints, is_destructive = Hints.of(keys, "observed"), document.name in source.destructive
    roles = _roles(document, hints)
    is_measured = not roles.isdisjoint((*measurements.QUANTITIES, "endpoint"))
    is_emergence = "alive" not in roles and "age_at_emergence" not in roles and sheet.recognises(document, hints)
    if (is_emergence or "age_at_emergence" in roles) and not emerges:
        raise InputError(
            "holds emergence, but nothing emerges in this species; expected one of hax or hep", document.at()
        )
    parts = temperatures.parts(document, hints, measurements.FORM) if "temperature" in roles else [Part("", None)]
    tests, series = list[Test](), list[Series]()
    for part in parts:
        own = keys | {"select": "; ".join(filter(None, [keys.get("select"), part.select]))}
        read = [_emergence(document, own)] if is_emergence else []
        if not is_emergence and (is_measured or is_destructive):
            read.append(measurements.read(document, Hints.of(own, "observed"), Keys.of(own), emerges, is_destructive))
        if not is_emergence and not is_destructive and ("alive" in roles or not is_measured):
            read.append(_survival(document, own, unit, table))
        where = "" if part.celsius is None else f"; at {part.celsius:g} °C"
        tests += [test._replace(line=test.line + where) for test in read]
        series += [each._replace(celsius=part.celsius) for test in read for each in test.series]
    if len(units := {test.unit for test in tests if test.unit}) > 1:
        raise InputError(f"is in {' and '.join(sorted(units))}; expected one unit", document.at())
    tables, lines = [each for test in tests for each in test.tables], "\n".join(test.line for test in tests)
    return Test(document, series, min(units, default=None), tables, lines)


def _keeps_its_own(test: Test, others: Sequence[Test]) -> bool:
    """Whether the table has its exposure over time, or is an acute test beside chronic ones."""

    def is_acute(each: Test) -> bool:
        return all(series.kind == Kind.SURVIVAL and series.days[-1] <= ACUTE_DAYS for series in each.series)

    return not all(series.is_constant for series in test.series) or (is_acute(test) and not all(map(is_acute, others)))


def _samples(test: Test, documents: Sequence[Document], keys: dict[str, Any]) -> measured.Samples:
    """Of the one table that has all the test's concentrations."""
    levels = {series.treatment: float(series.concentrations[0]) for series in test.series}
    read = [measured.samples(each, measured.hints_of(keys), Keys.of(keys), test.unit, levels) for each in documents]
    exposed = [series for series in test.series if series.is_exposed]
    lacking = [[series for series in exposed if not len(exposures.rows_of(samples, series))] for samples in read]
    if min(map(len, lacking)):
        series = min(lacking, key=len)[0]
        at = "" if series.celsius is None else f" and {series.celsius:g} °C"
        cause = f"has no measurement at the nominal concentration {series.concentrations[0]:g}{at} of {test.name}"
        raise InputError(f"{cause}; expected one for each", documents[lacking.index(min(lacking, key=len))].at())
    if len(whole := [samples for samples, gaps in zip(read, lacking, strict=True) if not gaps]) > 1:
        names = " and ".join(samples.long.table.document.name for samples in whole)
        raise InputError(f"{names} both have the nominal concentrations of this test; expected one", test.document.at())
    return whole[0]


def _medium(samples: measured.Samples) -> str | None:
    long = samples.long
    texts = [*(long.texts(column)[0] for column in long.all("medium")), *(item for item in long.table.hints.select)]
    return media.named_in(" ".join([*texts, long.heading(long.one("measured"))]))


def _with_exposure(
    test: Test, source: Source, measured_in: Sequence[Document], keys: dict[str, Any], notices: list[str]
) -> Test:
    end = (
        LONGEST
        if not all(series.kind.has_days for series in test.series)
        else 2 * max(each.days[-1] for each in test.series) + 2
    )
    exposed = {n: series for n, series in enumerate(test.series) if series.is_exposed}
    if measured_in:
        samples = _samples(test, measured_in, keys)
        lines = {
            n: exposures.measured(samples, series, source.half_life, end, notices) for n, series in exposed.items()
        }
        said = f"exposure as measured in {samples.long.table.document.name}"
        test = test._replace(medium=_medium(samples), unit=samples.unit, tables=[*test.tables, samples.long.table])
    elif source.half_life:
        lines = {n: exposures.declining(series, source.half_life, end) for n, series in exposed.items()}
        said = f"exposure falls from the nominal concentration, with a half-life of {source.half_life:g} days"
    else:
        text = (
            f"{test.document.at()}: its concentrations count as constant. If they fell, the substance is more toxic "
            "than the fit says (--measured, --half-life)"
        )
        notices.append(Notice(Code.NOMINAL_CONCENTRATIONS, text))
        return test
    series = [
        each._replace(times=lines[n][0], concentrations=lines[n][1]) if n in lines else each
        for n, each in enumerate(test.series)
    ]
    return test._replace(series=series, line=f"{test.line}\n{test.name}: {said}")


def read(
    source: Source, keys: dict[str, Any], emerges: bool, unit: str | None, table: int | None, notices: list[str]
) -> list[Test]:
    """Each test is in its own unit, or in that of its measured concentrations."""
    problems, tests = Problems(), list[Test]()
    for path in source.paths:
        with problems.collect():
            tests.append(_test(Document.read(path), source, keys, emerges, unit, table))
    problems.raise_any()
    if sum(len(series.values) for test in tests for series in test.series) > limits.SURVIVAL_POINTS:
        raise InputError(f"the tests have more than the limit of {limits.SURVIVAL_POINTS:,} values")
    measured_in, found = [Document.read(path) for path in source.measured], list[Test]()
    for test in tests:
        if _keeps_its_own(test, tests) or not any(series.is_exposed for series in test.series):
            found.append(test._replace(line=f"{test.line}\n{test.name}: exposure as in this file"))
        else:
            found.append(_with_exposure(test, source, measured_in, keys, notices))
    used = {each.document.name for test in found for each in test.tables}
    for document in (each for each in measured_in if each.name not in used):
        raise InputError("belongs to none of the tests; expected their nominal concentrations in it", document.at())
    for test in found:
        notices += [*(text for each in test.tables for text in each.notices), *test.document.notices]
    return found


def in_one_unit(tests: Sequence[Test], unit: str | None, notices: list[str]) -> tuple[list[Test], str]:
    """`unit`, or else the first that a test states."""
    if not (common := unit or next((test.unit for test in tests if test.unit), None)):
        raise InputError("states no unit of concentration; expected one there, or --unit", Place(tests[0].name))
    converted, common = (
        [],
        unit or re.sub(r"(?i)(?:_per_|_|/)(l|kg)$", lambda per: "/" + per[1].lower().replace("l", "L"), common),
    )
    for test in tests:
        is_exposed = any(series.is_exposed for series in test.series)
        if (factor := doses.factor(test.unit or common, common) if is_exposed else 1.0) is None:
            cause = f"is in {test.unit}, which cannot be converted into {common}; expected one kind of unit"
            raise InputError(cause, test.document.at())
        if is_exposed and not (test.unit or unit):
            notices.append(f"{test.document.at()}: states no unit; taken to be in {common}, as the other files are")
        series = [each._replace(concentrations=doses.converted(each.concentrations, factor)) for each in test.series]
        converted.append(test._replace(series=series, unit=common))
    return converted, common
