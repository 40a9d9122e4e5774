"""Writes one known series in random dress. A reader must give that series or a question, and never another answer.

A plain dress states all that is needed, in everyday words. The others add traps, or leave something open.
"""

import datetime as dt
import io
import re
from collections import Counter
from random import Random
from typing import NamedTuple

import numpy as np
import openpyxl

from chironomus_cli import InputError
from chironomus_cli.config.toxicant import Toxicant
from chironomus_cli.inputs.decoding import reader
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.series import exposure, food, temperature
from chironomus_cli.models.individuals.keys import PARAMETERS

START = dt.datetime(2021, 5, 13)
KEYS = re.compile(r"\b(select|sheet|" + "|".join(name for name in PARAMETERS if "_" in name) + r")\b")
NAMES = {
    "temperature": "Temp|temperature|Water temp|WaterTemp|water_temperature|Wassertemperatur|Water.Temp|WTEMP|Mean temp"
    "|Water|T|Tw|Pond A|Value",
    "concentration": "conc|Concentration|Measured conc|PECsw|Konzentration|conc_water|Measured|C|Imidacloprid|Result",
    "food": "food|Futter|Ration|food added|Energy",
}
UNITS = {  # spellings, and the number that stands for a true value
    "temperature": [
        ("°C|degC|deg C|C|Celsius|℃|degrees C", lambda x: x),
        ("°F|degF|F|Fahrenheit|deg. F", lambda x: x * 1.8 + 32),
        ("K|Kelvin", lambda x: x + 273.15),
        ("0.1 °C|1/10 °C|tenths of °C|0.1 degrees Celsius", lambda x: x * 10),
    ],
    "concentration": [
        (
            "ug/L|µg/L|μg/l|µ g/L|ppb|mcg/L|ug L-1|µg·L⁻¹|ugL|ug_per_L|ng/mL|mg/m3|micrograms per litre|UG/L",
            lambda x: x,
        ),
        ("ng/L|ngL|ng l-1|pg/mL|ng.L-1|ppt", lambda x: x * 1e3),
        ("mg/L|mgL|ppm|g/m3|g.m-3|mg a.i./L|ug/mL|mg_L", lambda x: x / 1e3),
    ],
    "food": [("J/m2|J m-2|J/m²/d|J_m2", lambda x: x), ("kJ/m2|kJ m-2 d-1|kJ_m2|kJ per m2", lambda x: x / 1e3)],
}
ODD_UNITS = {  # that look like a unit, and may be refused
    "temperature": [
        ("°C x 10|°C*10|degC/10", lambda x: x * 10),
        ("°R|deg Re", lambda x: x * 0.8),
        ("mK", lambda x: x * 1e3 + 273150),
    ],
    "concentration": [
        ("Âµg/L|?g/L|æg/L|<U+00B5>g/L|мкг/л", lambda x: x),
        ("n g/L|ng/Lt|ug/L x 1000|ng per flask", lambda x: x * 1e3),
    ],
    "food": [("k J/m2|J/m2 x 1000|kJ/beaker", lambda x: x / 1e3), ("mg|mg/larva", lambda x: x / 9200)],
}
DECOYS = {
    "temperature": "Air temperature|Logger temp (°C)|Battery (V)|Tmax|Temp min (°C)|Dew point (°C)|DO (mg/L)|pH|Temp SD"
    "|Soil temp|Discharge|Depth (m)|AirTempF|Setpoint (°C)|Lufttemperatur",
    "concentration": "Nominal conc (ug/L)|Sediment conc (ug/kg)|LOQ (ug/L)|Temp (°C)|pH|Peak conc (ug/L)"
    "|Pore water conc|DO (mg/L)|Flow (m3/s)|Metabolite (ug/L)|Conc SD|TWA conc (ug/L)",
    "food": "Temp (°C)|Cumulative food (J/m2)|Larvae count|Food (mg)",
}


class Dress(NamedTuple):
    quantity: str
    data: bytes
    times: np.ndarray  # in days from the first
    values: np.ndarray
    dated: bool
    plain: bool


def _series(random, quantity):
    if quantity == "temperature":
        times = np.arange(0, 15, 1 / random.choice([1, 1, 4]))
        return times, np.round(random.uniform(2, 16) + np.cumsum([random.uniform(-0.3, 0.5) for _ in times]) / 2, 1)
    times = np.cumsum([0] + [random.choice([1, 1, 2, 3] + [0.25, 0.5] * (quantity != "food")) for _ in range(15)])
    return times, np.round([random.uniform(0.5, 9) * (1 if quantity != "food" else 500) for _ in times], 2)


def _clock(random, times, quantity):
    """Columns as (heading, function of the time), and whether they hold dates."""

    def pick(text):
        return random.choice(text.split("|"))

    def form(pattern):
        return lambda time: f"{START + dt.timedelta(time):{pattern}}"

    day, first = pick("%Y-%m-%d|%d.%m.%Y|%m/%d/%Y|%d/%m/%Y|%d-%b-%Y|%Y%m%d"), quantity == "food"
    options = [
        [
            (
                pick("Date Time|timestamp|Zeit|Sampled"),
                form(day.replace("%Y%m%d", "%Y/%m/%d") + pick(" %H:%M| %I:%M:%S %p")),
            )
        ],
        [("Date", form(day)), (pick("Time|Uhrzeit"), form(pick("%H:%M|%H%M|%H:%M:%S")))],
        [("Date", form(day)), ("Hour", lambda time: time % 1 * 24)],
        [("Date", form(day)), (pick("Elapsed (h)|hours after application"), lambda time: time * 24)],
        [("Year", form("%Y")), ("Month", form("%m")), ("Day", form("%d")), ("Hour", form("%H"))],
        [("year", form("%Y")), ("DOY", form("%j")), ("hhmm", form("%H%M"))],
        [(pick("time|timestamp|unix"), lambda time: 1620864000 + time * 86400)],
        [(pick("Date|Datum"), lambda time: 44329 + time)],
        [("Datetime", form("%Y-%m-%dT%H:%M")), ("Day", lambda time: int(time) + 1)],
    ]
    counted = [
        [(pick("day|Days|t (d)|DAT|time [days]|Tag|days after treatment"), lambda time: time + first)],
        [
            (
                pick("hours|time_h|Time (hr)|hours after application|Zeit in Stunden|HAT"),
                lambda time: (time + first) * 24,
            )
        ],
        [(pick("minutes|time (min)|elapsed_min"), lambda time: (time + first) * 1440)],
        [("day", lambda time: time + first), ("hours", lambda time: (time + first) * 24)],
    ]
    if not (times % 1).any():
        options += [[(pick("Date|Datum|sampling date"), form(day))]] * 3
    chosen = random.choice(options + counted * 2)
    return chosen, chosen in options


def _written(random, heading, rows, notes):
    if random.random() < 0.08:
        book = openpyxl.Workbook()
        for row in [*([note] for note in notes), heading, *rows]:
            book.active.append(row)
        book.save(content := io.BytesIO())
        return content.getvalue()
    separator, mark = random.choice([(",", "."), (";", ","), ("\t", "."), (";", ".")])

    def text(cell):
        cell = f"{cell:.12g}".replace(".", mark) if isinstance(cell, float) else str(cell)
        return f'"{cell}"' if separator in cell else cell

    lines = [random.choice(["", "# "]) + note for note in notes] + [
        separator.join(map(text, row)) for row in [heading, *rows]
    ]
    return random.choice(["\n", "\r\n"]).join(lines).encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))


def dress(seed):
    random = Random(seed)
    quantity, plain = (
        random.choice(["temperature", "temperature", "concentration", "concentration", "food"]),
        random.random() < 0.5,
    )

    def maybe(chance):
        return not plain and random.random() < chance

    times, values = _series(random, quantity)
    clock, dated = _clock(random, times, quantity)
    spellings, number = random.choice(ODD_UNITS[quantity] if maybe(0.15) else UNITS[quantity])
    unit, name = random.choice(spellings.split("|")), random.choice(NAMES[quantity].split("|"))
    place, notes = (
        random.choice(["heading"] * 4 + ["column", "cell", "line", "legend"]),
        ["Pond trial 7"] * (random.random() < 0.3),
    )
    place = "heading" if place == "cell" and unit[0].isdigit() else place
    forms = ["{} ({})", "{} [{}]", "{}, {}", "{} in {}"] + ["{}_{}", "{} {}"] * (len(unit) > 1 or "emp" in name)
    title = random.choice(forms).format(name, unit) if place == "heading" else name
    notes += {
        "line": [random.choice(["Unit: {}", "All values in {}"]).format(unit)],
        "legend": [f"{name} = {quantity} in {unit}"],
    }.get(place, [])

    records = [(float(time), float(value), "north", "P") for time, value in zip(times, values, strict=True)]
    has_sites, has_flags = maybe(0.2), maybe(0.25)
    if has_sites:
        shift = random.choice([0, 0, 1 / 24]) * (quantity != "food" and len(clock) == 1 and not dated)
        others = [(time + shift, value / 2, "south", "P") for time, value, *_ in records]
        records = records + others if random.random() < 0.5 else sorted(records + others)
    if has_flags and quantity != "food":
        failed = (
            records[4][0] + 1 / 8 * (quantity == "concentration" or times[1] < 1),
            29.0,
            "north",
            random.choice(["F", "bad", "S", "4"]),
        )
        records = sorted([*records, failed]) if not has_sites and not (times % 1 == 0).all() else records
    columns = [(heading, [read(each[0]) for each in records]) for heading, read in clock]
    cells = [float(f"{number(each[1]):.10g}") for each in records]
    if maybe(0.1) and quantity == "concentration":
        cells[5] = random.choice([9999.0, 99999.0, -999.0])
        is_visible = cells[5] < 0 or cells[5] > 10 * max(cells[:5] + cells[6:])
        cells[5] = cells[5] if is_visible else -999.0
    rest = [(title, [f"{cell:.10g} {unit}" for cell in cells] if place == "cell" else cells)]
    rest += [(random.choice(["unit", "Units", "Einheit"]), [unit] * len(records))] * (place == "column")
    extras = [[(random.choice(["site", "Station", "substance", "group"]), [each[2] for each in records])]] * (
        has_sites or random.random() < 0.2
    )
    rest += [(random.choice(["Flag", "QC", "quality"]), [each[3] for each in records])] * has_flags
    for decoy in random.sample(DECOYS[quantity].split("|"), random.choice([0, 1] if plain else [0, 1, 2, 3])):
        extras.append([(decoy, [round(random.uniform(3, 30), 1) for _ in records])])
    groups = [rest, *extras]
    random.shuffle(groups)
    groups.insert(random.randrange(len(groups) + 1) if maybe(0.3) else 0, columns)
    if random.random() < 0.25:
        first = random.choice([0, 1])
        groups.insert(0, [(random.choice(["", "#", "Unnamed: 0", "Record"]), list(range(first, first + len(records))))])
    columns = [column for group in groups for column in group]
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    return Dress(
        quantity, _written(random, [heading for heading, _ in columns], rows, notes), times, values, dated, plain
    )


def _is_true(each):
    document = Document("file", each.data)
    if each.quantity == "concentration":
        found = exposure.read(document, Hints(), Toxicant(unit="ug/L"))
        times, values, expected = found.times - START.toordinal() * each.dated, found.values, (each.times, each.values)
    elif each.quantity == "food":
        meals = food.read(reader.read(document, Hints(), paired=True))
        times, values = meals.days[1:-1] - (START.toordinal() if each.dated else 1), meals.joules[1:-1]
        expected = each.times, each.values
    else:
        series = temperature.read(reader.read(document, Hints()))
        times, values = series.first - START.toordinal() * each.dated + np.arange(len(series.values)), series.values
        expected = np.arange(15), each.values.reshape(15, -1).mean(axis=1)
    return len(times) == len(expected[0]) and np.allclose((times, values), expected, rtol=1e-6, atol=1e-6)


def outcome(each):
    try:
        return "read" if _is_true(each) else "MISREAD"
    except InputError as error:
        return "asked" if KEYS.search(str(error)) else "REFUSED WITHOUT A KEY"


def tally(seeds):
    """How many dresses, plain or not, had each outcome; and the seeds of those that failed."""
    counts, failed = Counter(), []
    for seed in seeds:
        found = outcome(each := dress(seed))
        counts["plain" if each.plain else "tricky", found] += 1
        failed += [seed] * found.isupper()
    return counts, failed
