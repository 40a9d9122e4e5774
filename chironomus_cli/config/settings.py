"""The keys of settings.txt that all models share."""

from datetime import date

from . import limits
from .declare import declare

LIGHT = "[0, 50]"


class Choice:
    model: str = declare("The model to run", at="settings.txt/run")


class Run:
    days: int = declare("Length of the run", "d", f"[1, {limits.DAYS}]", at="settings.txt/run")
    seed: int | None = declare("Seed of the random numbers. Unset: one is drawn and recorded", "", "[0, 2e19]", None)
    start_date: date | None = declare("Date of day 1. Unset: the first date of the dated files", default=None)


class Mixture:
    mixture: str = declare(
        "How several substances act together",
        default="addition",
        choices=("addition", "independent"),
        at="settings.txt/mixture",
    )


class Series:
    temperature: float | None = declare(
        "A constant that replaces temp.txt", "°C", "[-40, 50]", None, at="settings.txt/series"
    )
    temp_column: str | None = declare("Column of the temperature file, by name or by number from 1", default=None)
    temp_unit: str | None = declare(
        "Unit of a temperature file that states none (°C if unset)", default=None, choices=("C", "F", "K")
    )
    temp_scale: float | None = declare(
        "Factor that turns the file's numbers into degrees, as 0.1 for tenths", "", "[1e-6, 1e6]", None
    )
    food_column: str | None = declare("Column of the food file, by name or by number from 1", default=None)
    food_unit: str | None = declare("Unit of a food file that states none. Unset: J/m^2", default=None)
    observed_unit: str | None = declare(
        "Unit of observations that state none or one per vessel, as `per 50 cm2`", default=None
    )
    time_column: str | None = declare(
        "Column of the time, by name or number; `none` for one row a day. `exposure:NAME` is for one file", default=None
    )
    time_unit: str | None = declare(
        "Unit of times that state none: d, h, min, s, week, doy, excel or unix. `exposure:h` is for one file",
        default=None,
    )
    select: str | None = declare("Rows to read from a table, as `site:north; depth:1; vessel:not 4`", default=None)
    columns: str | None = declare(
        "Roles of a table's columns, by name or number, or constants: `vessel:Jar; day:3; introduced:=20`", default=None
    )
    bad_flags: str | None = declare(
        "Flags of readings to leave out, separated by spaces; `none` keeps all", default=None
    )
    date_order: str | None = declare("How to read a date like 03/04/05", default=None, choices=("dmy", "mdy", "ymd"))
    decimal_mark: str | None = declare("How to read a number like 1,045", default=None, choices=("point", "comma"))
    sheet: str | None = declare("Sheet to read from a workbook. `temp:NAME` is for one file", default=None)
    missing_values: str = declare(
        "Further codes for a missing value, separated by spaces; `none` if 999 and the like were measured", default=""
    )
    duplicate_times: str = declare(
        "What to do with two values for one time; `jump` makes them the jumps of an exposure",
        default="refuse",
        choices=("refuse", "mean", "first", "last", "jump"),
    )
    max_gap_days: int = declare(
        "Longest gap in the temperature, light or soil that is interpolated", "d", "[0, 366]", 7
    )
    repeat_series: bool = declare("Whether a series shorter than the run starts again", default=False)
    repeat_temp: bool | None = declare(
        "Whether the temperature file alone repeats. Unset: as repeat_series", default=None
    )


class RawTable:
    observed_sexes: str = declare(
        "Whether a raw table of emergence gives one curve, or one for each sex",
        default="pooled",
        choices=("pooled", "apart"),
        at="settings.txt/series",
    )
    observed_exposure: str | None = declare(
        "Whether the vessels of a raw table had its nominal concentrations, or the measured ones of the exposure file",
        default=None,
        choices=("nominal", "measured"),
    )
    observed_outliers: str = declare(
        "What to do with the vessels that a raw table marks as outliers", default="keep", choices=("keep", "drop")
    )


class Delphi:
    pass_over: str = declare(
        "Headings and labels in the Delphi program's files that do not matter, separated by semicolons",
        default="",
        at="settings.txt/series",
    )


class Light:
    light: float | None = declare(
        "A constant that replaces light.txt", "MJ/m^2/d", LIGHT, None, at="settings.txt/series"
    )
    light_column: str | None = declare("Column of the light file, by name or by number from 1", default=None)
    light_unit: str | None = declare("Unit of a light file that states none. Unset: MJ/m^2/d", default=None)


class Output:
    output: str = declare(
        "Whether cells.csv is written too", default="totals", choices=("totals", "cells"), at="settings.txt/output"
    )
    output_cells: str = declare("Cells to write, as `x,y; x,y`, from 1 at the top left of the grid", default="all")
