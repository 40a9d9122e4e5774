"""Writes known tests and soils in random layouts, and reads them as a user would who follows each message's advice."""

import csv
import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import product

import numpy as np
from conftest import EXAMPLES

from chironomus_cli import InputError, load
from chironomus_cli.errors import Place
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.emergence import sheet as emergence_sheet
from chironomus_cli.inputs.scenario import values
from chironomus_cli.inputs.scenario.toxicant import PARAMETERS
from chironomus_cli.inputs.sheets.toxicity_test import Keys
from chironomus_cli.inputs.survival import files


@dataclass
class Sheet:
    """Rows in long form, as dictionaries by column, and how they are to be written."""

    choose: random.Random
    rows: list = field(default_factory=list)
    headings: dict = field(default_factory=dict)  # by column
    labels: list = field(default_factory=list)  # the columns that say what a row is of
    title: list = field(default_factory=list)
    answers: dict = field(default_factory=dict)  # by the words of a message's advice, the key and its value
    upper: dict = field(default_factory=dict)  # the merged cells above the headings

    def chance(self, share):
        return self.choose.random() < share

    def one(self, *options):
        return self.choose.choice(options)

    def name(self, column, known, unknown=None, role=None):
        """Now and then the column gets a name that chiro cannot know."""
        self.headings[column] = unknown if unknown and self.chance(0.06) else self.one(*known)
        if unknown:
            self.answers[f"{role or column}:COLUMN"] = "columns", f"{role or column}:{unknown}"

    def spread(self, label, spelt, moved):
        """Put a label into the headings of the `moved` columns."""
        self.labels.remove(label)
        stems = {column: self.headings.pop(column) for column in moved}
        self.headings.pop(label)
        self.answers.pop(f"{label}:COLUMN", None)
        is_bare, two_rows, first, wide = len(moved) == 1 and self.chance(0.6), self.chance(0.4), self.chance(0.5), {}
        for row in self.rows:
            own = wide.setdefault(tuple(row[each] for each in self.labels), dict(row))
            for column, stem in stems.items():
                own[column, row[label]], text = row[column], spelt(row[label])
                self.headings[column, row[label]] = text if is_bare else f"{text} {stem}" if first else f"{stem} {text}"
                if two_rows and len(moved) > 1:
                    self.headings[column, row[label]] = stem
                    self.upper[column, row[label]] = text * (column == moved[0])
        self.rows = list(wide.values())
        return is_bare

    def total_rows(self, label, summed):
        """After the rows that differ only by this label."""
        groups, word = {}, self.one("Total", "Sum", "Summe", "total", "Subtotal")
        for row in self.rows:
            groups.setdefault(tuple(row[each] for each in self.labels if each != label), []).append(row)
        self.rows = []
        for rows in groups.values():
            self.rows += [*rows, rows[0] | {label: word} | {each: sum(row[each] for row in rows) for each in summed}]

    def merge_labels(self):
        written = [dict(row) for row in self.rows]
        for before, row, own in zip(self.rows, self.rows[1:], written[1:], strict=False):
            for label in self.labels[:-1]:
                if before[label] != row[label] or "um" in str(before[label]) or "otal" in str(before[label]):
                    break
                own[label] = ""
        self.rows = written

    def write(self, path):
        separator, columns = self.one(",", ";", "\t"), list(self.headings)
        if not self.upper and self.chance(0.2):
            columns.sort(key=lambda each: (isinstance(each, tuple), self.choose.random() * isinstance(each, str)))
        if self.chance(0.2):
            columns.append("note")
            self.headings["note"] = self.one("remarks", "Comment", "notes")
            self.choose.choice(self.rows)["note"] = self.one("aeration checked", "water topped up", "see lab book")

        def text(cell):
            return f"{cell:.10g}".replace(".", "," if separator == ";" else ".") if isinstance(cell, float) else cell

        with open(path, "w", newline="", encoding=self.one("utf-8", "utf-8-sig", "utf-16", "cp1252")) as file:
            writer = csv.writer(file, delimiter=separator)
            writer.writerows([line] + [""] * (len(columns) - 1) for line in self.title)
            writer.writerows([[self.upper.get(each, "") for each in columns]] * bool(self.upper))
            writer.writerow(self.headings[each] for each in columns)
            writer.writerows([text(row.get(each, "")) for each in columns] for row in self.rows)


def _dose_dress(sheet, levels):
    """Returns how a concentration is written in a heading, after writing it into the rows."""
    control, per_cell = sheet.one("Control", "control", "Kontrolle", "Solvent control"), sheet.chance(0.2)

    def with_unit(C):
        return control if not C else f"{C / 1000:g} mg/L" if levels[-1] == C and per_cell else f"{C:g} µg/L"

    unit = "" if per_cell else " (µg/L)"
    sheet.name("dose", [name + unit for name in ("concentration", "Conc.", "Nominal conc", "Konzentration", "dose")])
    in_words = sheet.chance(0.3)
    cells = {C: with_unit(C) if per_cell or (in_words and not C) else C for C in levels}
    for row in sheet.rows:
        row["dose"] = cells[row["dose"]]
    return lambda cell: with_unit(next(C for C in levels if cells[C] == cell))


def _size_dress(sheet, size, names):
    place = sheet.one("column", "column", "column", "column", "column", "title", "title", "nowhere")
    sheet.answers["introduced:="] = "columns", f"introduced:={size}"
    if place == "column":
        sheet.name("size", names)
    elif place == "title":
        sheet.title.append(sheet.one(f"{size} larvae per vessel", f"Animals per replicate: {size}"))


def _positive_control(sheet, changes):
    name = sheet.one("Positive control", "Reference item", "toxic standard", "KCl")
    zero = sheet.rows[0]["dose"]
    names = {
        dose: f"T{n}" if n else "Control" for n, dose in enumerate(dict.fromkeys(row["dose"] for row in sheet.rows))
    }
    further = [row | changes(row) | {"treatment": name} for row in sheet.rows if row["dose"] == zero]
    sheet.rows = [row | {"treatment": names[row["dose"]]} for row in sheet.rows] + further
    sheet.headings, sheet.labels = {"treatment": "treatment"} | sheet.headings, ["treatment", *sheet.labels]
    sheet.answers[f"select = treatment:not {name}"] = "select", f"treatment:not {name}"


def _dates_dress(sheet):
    start, form = date(2023, sheet.one(1, 4, 12), 17), sheet.one("%Y-%m-%d", "%d.%m.%Y")
    for row in sheet.rows:
        row["day"] = (start + timedelta(row["day"])).strftime(form)
    sheet.headings["day"], sheet.answers["start_date"] = sheet.one("date", "Datum"), ("start_date", str(start))
    sheet.title += [f"Test start: {start}"] * sheet.chance(0.5)


def emergence(sheet, scale=1):
    levels, size = [0.0, *sorted(sheet.choose.sample([1.5, 3.0, 10.0, 32.0, 100.0, 250.0], 3))], sheet.one(10, 20, 25)
    vessels = sheet.one("123", "ABCD", "12") if scale == 1 else list(map(str, range(4 * scale)))
    first, truth, by_sex = sheet.one(12, 14, 16), {}, sheet.chance(0.6)
    days, is_cumulative = range(first, first + sheet.one(4, 7, 10)), sheet.chance(0.25)
    counted = ["males", "females"] if by_sex else ["emerged"]
    for C, vessel in product(levels, vessels):
        new = np.zeros((len(days), len(counted)), int)
        for _ in range(sheet.choose.randint(size // 2 * (C < 100), size)):
            new[int(sheet.choose.triangular(0, len(days), 1)), sheet.choose.randrange(len(counted))] += 1
        truth[C, vessel] = [size, list(days), new.tolist()]
        for day, row in zip(days, (new.cumsum(axis=0) if is_cumulative else new).tolist(), strict=True):
            sheet.rows.append(
                {"dose": C, "vessel": vessel, "day": day, "size": size} | dict(zip(counted, row, strict=True))
            )
    sheet.labels, dose_heading = ["dose", "vessel", "day"], _dose_dress(sheet, levels)
    sheet.name("vessel", ["vessel", "Replicate", "Rep.", "Jar", "Beaker no."], "Potje")
    sheet.name("day", ["day", "Test day", "Tag", "DAT", "time (d)"])
    _size_dress(sheet, size, ["introduced", "Larvae added", "initial number"])
    words = sheet.one(("males", "females"), ("m", "f"), ("Männchen", "Weibchen")) if by_sex else ["emerged"]
    sheet.headings |= dict(zip(counted, words, strict=True))
    sheet.answers["counts:=cumulative"] = "columns", "counts:=cumulative" if is_cumulative else "counts:=daily"
    sheet.title += ["Cumulative emergence"] * (is_cumulative and sheet.chance(0.5))
    layout, has_dates = sheet.one("long", "long", "day", "day", "vessel", "dose", "sex"), sheet.chance(0.15)
    if has_dates:
        _dates_dress(sheet)
    if layout != "dose" and sheet.chance(0.15):
        _positive_control(sheet, lambda row: dict.fromkeys(counted, 0))
    if layout == "day":
        form = "{}" if has_dates else sheet.one("Day {}", "d{}", "{} d", "{}", "Tag {}")
        sheet.spread("day", form.format, counted)
    elif layout == "vessel":
        sheet.spread("vessel", sheet.one("Rep {}", "Vessel {}", *["{}"] * (vessels[0] == "A")).format, counted)
    elif layout == "dose":
        sheet.spread("dose", dose_heading, counted)
    elif layout == "sex" and by_sex:
        sexes = dict(zip(counted, sheet.one(("M", "F"), ("male", "female"), ("m", "w")), strict=True))
        sheet.rows = [row | {"sex": sexes[each], "emerged": row[each]} for row in sheet.rows for each in counted]
        sheet.headings = {key: name for key, name in sheet.headings.items() if key not in counted}
        sheet.headings |= {"sex": "sex", "emerged": sheet.one("emerged", "count")}
        sheet.labels.append("sex")
    summed = [each for each in sheet.headings if each not in (*sheet.labels, "size")]
    if layout in ("day", "vessel") and not is_cumulative and sheet.chance(0.3):
        sheet.headings["total"] = "Total"
        sheet.rows = [row | {"total": sum(row[each] for each in summed)} for row in sheet.rows]
    elif sheet.chance(0.25):
        options = [
            each for each in ("vessel", "day") if each in sheet.labels and (each == "vessel" or not is_cumulative)
        ]
        if options:
            sheet.total_rows(sheet.one(*options), summed)
    if sheet.chance(0.3):
        sheet.merge_labels()

    def read(path, keys):
        plain = values.plain(_entries(keys))
        found = emergence_sheet.read(Document.read(path), Hints.of(plain, "observed"), Keys.of(plain))
        assert found.unit == "ug/L"
        sexes = slice(0, 2) if by_sex else slice(2, 3)
        return {
            (each.concentration, each.name): [each.introduced, each.days.tolist(), each.found[:, sexes].tolist()]
            for each in found.vessels
        }

    return truth, read


def survival(sheet, scale=1):
    levels, size = [0.0, *sorted(sheet.choose.sample([1.5, 3.0, 10.0, 32.0, 100.0, 250.0], 3))], sheet.one(10, 20, 30)
    vessels = sheet.one("A", "AB", "123") if scale == 1 else list(map(str, range(4 * scale)))
    days, truth = sheet.one([0, 1, 2, 3, 4], [0, 2, 4, 7], [0, 1, 2]), []
    said = sheet.one("alive", "alive", "alive", "dead", "newly dead", "percent")
    for C, vessel in product(levels, vessels):
        alive = [size]
        for _ in days[1:]:
            alive.append(sum(sheet.choose.random() > 0.03 + 0.6 * C / levels[-1] for _ in range(alive[-1])))
        truth.append([[C, C], [0, days[-1]], days, alive])
        for day, before, left in zip(days, [size, *alive], alive, strict=False):
            count = {"alive": left, "dead": size - left, "newly dead": before - left}.get(
                said, round(100 * left / size, 1)
            )
            sheet.rows.append({"dose": C, "vessel": vessel, "day": day, "size": size, "count": count})
    sheet.labels, dose_heading = ["dose", "vessel", "day"], _dose_dress(sheet, levels)
    if len(vessels) > 1:
        sheet.name("vessel", ["replicate", "Rep", "beaker"], "Potje")
    else:
        sheet.labels.remove("vessel")
    in_hours = sheet.chance(0.3)
    sheet.name("day", ["time (h)", "hours"] if in_hours else ["day", "Time (d)", "time"])
    sheet.rows = [row | {"day": row["day"] * (24 if in_hours else 1)} for row in sheet.rows]
    names = {"alive": ["alive", "Nsurv", "survivors", "No. surviving"], "percent": ["survival (%)", "% alive"]}
    sheet.name("count", names.get(said, ["dead", "No. dead", "deaths"]))
    sheet.answers["counts:=cumulative"] = "columns", "counts:=cumulative" if said == "dead" else "counts:=daily"
    sheet.answers["counts:=percent"] = "columns", "counts:=percent"
    layout, has_start = sheet.one("long", "long", "day", "dose"), sheet.chance(0.7)
    if said != "alive" or not has_start:
        _size_dress(sheet, size, ["initial", "N0", "n", *["total"] * (layout == "long")])
    sheet.rows = [row for row in sheet.rows if has_start or row["day"]]
    has_dates = not in_hours and has_start and sheet.chance(0.15)
    if has_dates:
        _dates_dress(sheet)
    if layout != "dose" and said == "alive" and sheet.chance(0.15):
        _positive_control(
            sheet, lambda row: {"count": row["count"] * (row["count"] == size and row["day"] == sheet.rows[0]["day"])}
        )
    if layout != "long":
        form = "{}" if has_dates else sheet.one("{} h", "{}h") if in_hours else sheet.one("Day {}", "{} d")
        is_bare = sheet.spread(layout, form.format if layout == "day" else dose_heading, ["count"])
        sheet.title += [{"percent": "Survival (%)", "alive": "Survivors"}.get(said, "Dead animals")] * is_bare
    if "vessel" in sheet.labels and said != "percent" and sheet.chance(0.25):
        sheet.total_rows("vessel", [each for each in sheet.headings if each not in sheet.labels])
    if sheet.chance(0.3):
        sheet.merge_labels()

    def read(path, keys):
        return sorted(each.order() for each in files.read([path], "ug/L", None, _entries(keys))[0][0].groups)

    return sorted(truth), read


def soil(sheet, scale=1):
    depths, days = sheet.one([0, 10, 30], [5, 20, 40], [10, 30], [0]), 12 * scale
    hours, start = sheet.one([0], [0], [0, 6, 12, 18]), date(2022, 12, 25)
    in_kelvin, as_fraction, depth_unit = sheet.chance(0.15), sheet.chance(0.3), sheet.one("cm", "cm", "m", "mm")
    per_cm, is_negative = {"cm": 1, "m": 0.01, "mm": 10}[depth_unit], sheet.chance(0.15)
    # Both change evenly, so that the true value of a gap is that of the line across it.
    celsius = np.array([[8 + day / 4 / scale - depth / 10 for depth in depths] for day in range(days)])
    wet = np.array([[30 - day / 2 / scale + depth / 5 for depth in depths] for day in range(days)])
    is_dated, failed_day, code = sheet.chance(0.8), sheet.one(None, 3, 7), sheet.one("", "NA", -9999, "flag")
    for day, hour, n in product(range(days), hours, range(len(depths))):
        T = celsius[day, n] + (hour - np.mean(hours)) / 6 + 273.15 * in_kelvin
        when = f"{start + timedelta(day)}" + f" {hour:02}:00" * (len(hours) > 1) if is_dated else day + 1 + hour / 24
        has_failed = day == failed_day and n == 0
        T = float(T) if not has_failed else 45.0 + 273.15 * in_kelvin if code == "flag" else code
        row = {"day": when, "depth": depths[n], "T": T, "wet": float(wet[day, n] / (100 if as_fraction else 1))}
        sheet.rows.append(row | {"flag": "bad" if has_failed else "ok"})
    sheet.labels = ["day", "depth"]
    sheet.name("day", ["date", "Timestamp", "Datum"] if is_dated else ["day"])
    states_unit = depth_unit == "mm" or sheet.chance(0.8)
    sheet.name("depth", [name + f" ({depth_unit})" * states_unit for name in ("depth", "Tiefe", "Sensor depth")])
    T_unit, wet_unit = " (K)" if in_kelvin else sheet.one("", " (°C)"), " (m3/m3)" if as_fraction else " (%)"
    sheet.name("T", [name + T_unit for name in ("temperature", "Soil temp", "Tsoil", "TS")])
    sheet.name("wet", [name + wet_unit * sheet.chance(0.85) for name in ("moisture", "VWC", "SWC", "Water content")])
    sheet.answers["soil_units = moisture"] = "soil_units", "moisture:fraction"
    sheet.answers["soil_units = top_cm"] = "soil_units", f"top_cm:{depth_unit}"
    moved = ["T", "wet"]
    if code == "flag":
        sheet.headings["flag"] = f"{sheet.headings['T'].partition(' (')[0]} flag"
        moved.append("flag")
    if sheet.chance(0.3):
        sheet.headings["air"] = sheet.one("air temperature (°C)", "Battery (V)", "rain (mm)")
        sheet.rows = [row | {"air": 3.5 + len(str(row["day"]))} for row in sheet.rows]
    if len(depths) > 1 and sheet.chance(0.5):
        sheet.spread("depth", lambda depth: f"{depth * per_cm:g}{sheet.one('', ' ')}{depth_unit}", moved)
    elif depths[0] == 0 < depths[-1] and sheet.chance(0.4):
        ends = dict(zip(depths, [*depths[1:], 50], strict=True))
        sheet.rows = [
            row | {"depth": f"{row['depth'] * per_cm:g}-{ends[row['depth']] * per_cm:g}"} for row in sheet.rows
        ]
    else:
        sheet.rows = [
            row | {"depth": float(row["depth"] * per_cm * (-1 if is_negative else 1)) + 0.0} for row in sheet.rows
        ]
    if sheet.chance(0.2):
        sheet.merge_labels()
    tops = depths if depths[0] == 0 else [0, *(np.add(depths[1:], depths[:-1]) / 2).tolist()]

    def read(path, keys):
        found = load(EXAMPLES / "earthworm-m2", {"soil": path}, days=days, som=3, bulk_density=1.3, **keys).soil
        by_day = (found.values[name][found.listed].round(6).tolist() for name in ("temperature", "moisture"))
        return [found.tops.tolist(), *by_day]

    return [tops, celsius.round(6).tolist(), wet.round(6).tolist()], read


KINDS = {"emergence": emergence, "survival": survival, "soil": soil}


def _entries(keys):
    return values.direct([values.Written(name, text, Place("--set")) for name, text in keys.items()], PARAMETERS)


def written(kind, seed, folder, scale=1):
    """The file, its true values, the function that reads it, and what its author could answer."""
    sheet, path = Sheet(random.Random(f"{kind} {seed}")), folder / f"{kind}.csv"
    truth, read = KINDS[kind](sheet, scale)
    sheet.write(path)
    return path, truth, read, sheet.answers


def settled(path, read, answers):
    """What is read once each question has got the answer that it asks for, and the keys that this took."""
    keys = {}
    while True:
        try:
            return read(path, keys), keys
        except InputError as error:
            advice = next((words for words in answers if words in str(error)), None)
            assert advice, f"no key helps with: {error}"
            key, value = answers.pop(advice)
            keys[key] = "; ".join(filter(None, (keys.get(key), value)))


def tried(kind, seed, folder):
    """The number of keys that it took to read the true values."""
    path, truth, read, answers = written(kind, seed, folder)
    found, keys = settled(path, read, answers)
    assert found == truth, f"{kind} {seed} is misread"
    return len(keys)
