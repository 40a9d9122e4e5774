"""Temperature files in the layouts of loggers and agencies; ambiguous ones are refused."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pytest
from conftest import EXAMPLES, PLAIN, public
from pytest import approx

from chironomus_cli import InputError, load
from chironomus_cli.inputs.decoding import reader as tables
from chironomus_cli.inputs.decoding.hints import Hints
from chironomus_cli.inputs.decoding.text import Document
from chironomus_cli.inputs.series import temperature


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def series(content, column=None, unit=None, duplicates="refuse", **hints):
    document = Document("temp.txt", content if isinstance(content, bytes) else content.encode())
    return temperature.read(tables.read(document, Hints(duplicate_times=duplicates, **hints)), column, unit)


DAYS = [dt.datetime(2024, 2, 20) + dt.timedelta(n) for n in range(25)]  # over a leap day
CELSIUS = [-1.5 + 0.75 * n for n in range(25)]
SPELLINGS = "%Y-%m-%d|%d.%m.%Y|%d.%m.%y|%m/%d/%Y|%d/%m/%y|%Y%m%d|%d-%b-%Y|%b %d %Y|%d %B %Y|"
SPELLINGS += "%Y/%m/%d %H:%M|%Y-%m-%dT%H:%M:%SZ|%m/%d/%y %I:%M %p"


@pytest.mark.parametrize("spelling", SPELLINGS.split("|"))
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" | ", ".")])
@pytest.mark.parametrize("heading", [True, False])
def test_dates_separators_and_decimal_marks(spelling, separator, mark, heading):
    rows = [
        f"{day:{spelling}}{separator}{str(value).replace('.', mark)}" for day, value in zip(DAYS, CELSIUS, strict=True)
    ]
    found = series("\n".join(["Logger 7, pond", "", f"Date{separator}Temp"] * heading + rows))
    assert (list(found.values), found.first) == (CELSIUS, DAYS[0].toordinal())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("20", [20]),
        ("20,5", [20.5]),
        ("temperature = 20.5", [20.5]),
        ("20.5 °C", [20.5]),
        ("Temperatur\n20,5\n21,5\n19", [20.5, 21.5, 19]),
        ("1,20\n2,21\n3,19", [20, 21, 19]),
        ("1 20,5\n2 21\n3 19,5", [20.5, 21, 19.5]),
        ("day water temperature (°C)\n1 20.5\n2 21", [20.5, 21]),
        ("# day temp\n1 20.5\n2 21\nSource: our logger", [20.5, 21]),
        ("day;temp\n1;20,125\n2;21,250", [20.125, 21.25]),
        ("day,temp (K)\n1,293.15\n2,283.15", [20, 10]),
        ("Pond F\nday,Tank K\n1,20\n2,10", [20, 10]),
        ("day,temp_F\n1,68\n2,50", [20, 10]),
        ("day,temp\nd,°F\n1,68\n2,50", [20, 10]),
        ("Unit: degrees Fahrenheit\nday,temp\n1,68\n2,50", [20, 10]),
        ("day,temp\n1,10\n2,-9999\n3,NA\n4,\n5,14", [10, np.nan, np.nan, np.nan, 14]),
        ("day,temp\n2,12\n1,10\n2,12", [10, 12]),
        ("hour,temp\n0,10\n12,12\n24,20", [11, 20]),
        ("Date,Time,Temp,Battery\n2024-05-01,06:00,10,3.1\n2024-05-01,18:00,12,3.1\n2024-05-02,06:00,9,3", [11, 9]),
        ("2024-05-01 06:00 10\n2024-05-01 18:00 12\n2024-05-02 06:00 9", [11, 9]),
        ("t,w\n2024-10-27T02:30+02:00,10\n2024-10-27T02:30+01:00,12", [11]),
        ("year,month,day,temp\n2024,2,28,5\n2024,2,29,6\n2024,3,1,7", [5, 6, 7]),
        ("date,temp\n45413,5\n45414,6", [5, 6]),
        ("Date (dd/mm/yy),temp\n03/04/05,5\n04/04/05,6", [5, 6]),
        ("date,temp_max,temp_mean,temp_min\n2024-05-01,9,7,5\n2024-05-02,9,8,5", [7, 8]),
        (workbook([["Pond"], [], ["date", "T (°C)"], [DAYS[0], 1.045], [DAYS[1], "2,5"]], [["Notes"]]), [1.045, 2.5]),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_temperature_layouts(content, expected):
    assert series(content).values == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("content", "key", "settled", "expected"),
    [
        ("date,temp\n03/04/05,5\n04/04/05,6", "date_order", {"date_order": "dmy"}, [5, 6]),
        ("day\ttemp\n1\t2.5\n2\t1,045", "decimal_mark", {"decimal_mark": "comma"}, [2.5, 1.045]),
        ("day,inlet temp,outlet temp\n1,5,6\n2,7,8", "temp_column", {"column": "outlet"}, [6, 8]),
        ("day,a,b\n1,5,6\n2,7,8", "temp_column", {"column": "2"}, [5, 7]),
        ("day,temp\n1,5\n1,7\n2,8", "duplicate_times", {"duplicates": "mean"}, [6, 8]),
        ("day,temp\n1,5\n1,7\n2,8", "duplicate_times", {"duplicates": "last"}, [7, 8]),
        ("293", "temp_unit", {"unit": "K"}, [19.85]),
        ("day,temp\n1,5\n2,88\n3,5", "missing_values", {"missing_values": "88"}, [5, np.nan, 5]),
        (workbook([[1, 5], [2, 6]], [[1, 7], [2, 8]]), "sheet", {"sheet": "s1"}, [7, 8]),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_ambiguity_names_the_key_that_settles_it(content, key, settled, expected):
    with pytest.raises(InputError, match=key):
        series(content)
    assert series(content, **settled).values == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("day,temp\n1,20,5\n2,21,5", 2),
        ("day,temp\nl,20\n2,21\n3,22", 2),
        ("day,temp\n#REF!,20\n2,21\n3,22", 2),
        ("date,temp\n2023-02-28,5\n2023-02-29,6\n2023-03-01,6", 3),
        ("20\n21\nwarm\n22", 3),
    ],
)
def test_a_slip_is_reported_and_never_skipped(content, line):
    with pytest.raises(InputError, match=f"temp.txt, line {line}:"):
        series(content)


def test_short_gaps_are_interpolated_and_long_ones_refused_with_their_dates(write):
    files = {"temp": write("t.csv", "date,temp\n2024-02-27,10\n2024-03-01,16\n2024-03-02,9\n2024-03-20,9\n")}
    scenario = load(PLAIN, files, days=5)
    assert list(scenario.temperature) == [10, 12, 14, 16, 9]
    assert "interpolated 2 missing days (2024-02-28 to 2024-02-29)" in str(scenario.notices)
    assert list(load(PLAIN, files, days=2, start_date="01.03.2024").temperature) == [16, 9]
    with pytest.raises(InputError, match="2024-03-03 to 2024-03-19 .17 days.*max_gap_days"):
        load(PLAIN, files, days=6)


def test_a_dated_year_repeats_by_the_calendar():
    scenario = load(EXAMPLES / "pond", days=20_000)
    first_of_april = [(dt.date(year, 4, 1) - scenario.start).days for year in range(2021, 2075)]
    assert len(set(scenario.temperature[first_of_april])) == 1


@pytest.mark.parametrize(
    ("name", "column", "first", "days", "mean"),
    [
        ("usgs_11264500_merced_dv.rdb.txt", None, "2016-10-01", 1812, 7.859),
        ("hobo_fahrenheit_usfws.csv", None, "2016-10-09", 4, 18.864),
        ("gkd_bayern_isar_15min.csv", None, "2025-12-26", 31, 3.365),
        ("dwd_potsdam_daily_air.txt", None, "2015-07-29", 549, 10.154),
        ("foen_mentue_2002_2009.txt", "5", "2002-01-16", 2907, 9.731),
        ("massachusetts_5_streams_2014.csv", "browns", "2014-01-01", 334, 10.304),
    ],
)
def test_public_temperature_files(name, column, first, days, mean):
    found = series(public(f"temperature/{name}").read_bytes(), column)
    assert (str(dt.date.fromordinal(found.first)), np.isfinite(found.values).sum()) == (first, days)
    assert np.nanmean(found.values) == approx(mean, abs=0.0005)


def test_an_agency_file_with_a_legend_and_a_format_row():
    legend = "#  11  00010  00001  Temperature, degrees Celsius (Maximum)\n"
    legend += "#  12  00010  00003  Temperature, degrees Celsius (Mean)\n"
    rows = "agency\tsite\tdatetime\t11_00010_00001\t12_00010_00003\t13_00060\n5s\t15s\t20d\t14n\t14n\t14n\n"
    rows += "X\t11264500\t2020-01-01\t\t\t18\nX\t11264500\t2020-01-02\t5\t4\t18\nX\t11264500\t2020-01-03\t7\t6\t19\n"
    assert list(series(legend + rows).values) == [4, 6]


def test_a_comma_that_could_be_a_separator_or_a_decimal_mark_needs_a_heading():
    with pytest.raises(InputError, match="add a heading"):
        series("18,5\n19,2\n20,1")
    assert list(series("temperature\n18,5\n19,2\n20,1").values) == [18.5, 19.2, 20.1]


TWO_DAYS = "2024-05-30 06:00{0}10\n2024-05-30 18:00{0}12\n2024-05-31 06:00{0}9\n"
LOGGERS = {
    "rows of details": "TOA5,Pond\nTIMESTAMP,RECORD,Batt,WTemp_Avg\nTS,RN,Volts,Deg C\n,,Min,Avg\n"
    + TWO_DAYS.format(",1,12.6,"),
    "dates in the preamble": "From;To\n1992-01-01;2024-01-01\nDatum;Wert\n" + TWO_DAYS.format(";"),
    "a column of units": "Date/Time,Unit,Value\n2024-05-30,F,51.8\n2024-05-31,F,48.2",
    "degree days": "Date,Mean Temp (°C),Heat Deg Days (°C)\n2024-05-30,11,7\n2024-05-31,9,9",
    "commented heading": "#YY MM DD hh mm WSPD WTMP\n#yr mo dy hr mn m/s degC\n"
    "2024 5 30 6 0 5 10\n2024 5 30 6 30 5 12\n2024 5 31 6 0 5 9",
    "unix time": "timestamp,temp\n1717048800,11\n1717135200,9",
    "day of the year": "year,doy,temp\n2024,151,11\n2024,152,9",
    "day month year": "30 5 2024 11\n31 5 2024 9",
    "row numbers of R": '"date" "temp"\n"1" 2024-05-30 11\n"2" 2024-05-31 9',
}


@pytest.mark.parametrize("name", LOGGERS)
def test_layouts_of_loggers_and_agencies(name):
    found = series(LOGGERS[name])
    assert (list(found.values), found.first) == (approx([11, 9]), dt.date(2024, 5, 30).toordinal())


@pytest.mark.parametrize(
    "text", ["month,temp\n1,5\n2,6", "Jan,5\nFeb,6", "00:00;5\n06:00;6", "date,temp\n01.05.,5\n02.05.,6"]
)
def test_times_that_are_not_days_are_refused(text):
    with pytest.raises(InputError, match="expected numbers of days"):
        series(text)
