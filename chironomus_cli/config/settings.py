"""settings.txt and Biomass.txt: what is done to the population, and how it starts."""

from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from . import limits
from .declare import NOT_NEGATIVE, POSITIVE, SHARE, declare


@dataclass(frozen=True, kw_only=True)
class Settings:
    FILE: ClassVar[str] = "settings.txt"

    days: int = declare("Length of the run", "d", f"[1, {limits.DAYS}]", section="run")
    seed: int | None = declare("Seed of the random numbers. Unset: one is drawn and recorded", "", "[0, 2e19]", None)
    start_date: date | None = declare("Date of day 1. Unset: the first date of the dated files", default=None)
    refinement: float = declare("Divides the solver's steps, to check its accuracy", "", "[1, 1000]", 1.0)
    max_individuals: int = declare(
        "A run stops when more than this have hatched and live", "", f"[1, {limits.INDIVIDUALS}]", 500_000_000
    )

    ini_X: float = declare("Food on the sediment at the start", "J/m^2", NOT_NEGATIVE, 0.0, section="food")
    food_per_day: float | None = declare("Food source: the same amount each day", "J/m^2/d", NOT_NEGATIVE, None)
    food_file: str | None = declare("Food source: a table of day and J/m^2; a day not listed gets none", default=None)
    food_mg_per_larva: float | None = declare("Food source: ration per initial larva", "mg/d", NOT_NEGATIVE, None)
    food_max: float | None = declare(
        "Food source: the top of a seasonal level that food relaxes to", "J/m^2", NOT_NEGATIVE, None
    )
    F_C: float | None = declare("Energy of the food; food_mg_per_larva needs it", "J/mg", POSITIVE, None)
    food_min: float | None = declare(
        "The bottom of that seasonal level. Unset: no seasons", "J/m^2", NOT_NEGATIVE, None
    )
    food_period: float = declare(
        "Period of the level: mid + amplitude * sin(360 * day of year / period + phase)", "d", "[1, 1e6]", 365.0
    )
    food_phase: float = declare("Phase of the level", "degrees", "[-720, 720]", 0.0)
    food_turnover: float = declare(
        "Rate at which food decays, and relaxes to a seasonal level", "1/d", "[0, 1000]", 0.0
    )
    food_hidden: float = declare("Food that cannot be found", "J/m^2", NOT_NEGATIVE, 0.0)
    feeding: str = declare(
        "How larvae share a cell's food each hour", default="proportional", choices=("proportional", "sequential")
    )

    adult_loss_rate: float = declare("Chance that an emerged female never lays", "", SHARE, 1.0, section="losses")
    mortality_from_year: int = declare(
        "Calendar year of the run in which background mortality begins", "", "[1, 1000]", 1
    )
    drought_interval_max: int | None = declare(
        "Most years from one drought to the next. Unset: none", "", "[1, 1000]", None
    )
    drought_interval_min: int = declare("Fewest years from one drought to the next", "", "[1, 1000]", 1)
    drought_mortality_min: float = declare(
        "Smallest share of those under a year old that a drought kills", "", SHARE, 0.81
    )
    drought_mortality_max: float = declare("Largest such share", "", SHARE, 0.89)

    temperature: float | None = declare("A constant that replaces temp.txt", "°C", "[-40, 50]", None, section="series")
    temp_column: str | None = declare("Column of the temperature file, by name or by number from 1", default=None)
    temp_unit: str | None = declare(
        "Unit of a temperature file that states none. Unset: °C", default=None, choices=("C", "F", "K")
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
    select: str | None = declare("Rows to read from a table of several series, as `site:north; depth:1`", default=None)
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
    max_gap_days: int = declare("Longest gap in the temperature that is interpolated", "d", "[0, 366]", 7)
    repeat_series: bool = declare("Whether a series shorter than the run starts again", default=False)

    output: str = declare(
        "Whether cells.csv is written too", default="totals", choices=("totals", "cells"), section="output"
    )
    output_cells: str = declare("Cells to write, as `x,y; x,y`, from 1 at the top left of the grid", default="all")


@dataclass(frozen=True, kw_only=True)
class Biomass:
    FILE: ClassVar[str] = "Biomass.txt"

    larvae_per_m2: float = declare("Individuals at the start, per area of habitat", "1/m^2", NOT_NEGATIVE)
    K_s: float = declare("Food density at which feeding runs at half its maximum", "J/m^2", NOT_NEGATIVE)
    a: float = declare("Crowding mortality at one larva per m^2", "%/d", NOT_NEGATIVE)
