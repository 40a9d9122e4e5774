"""The daily output of the US EPA's PWC: a row a day that starts with the water's depth."""

import re
from datetime import date

from ..decoding import describer
from ..decoding.table import Table
from .axis import one_row_a_day
from .clocks import DATES, Axis

START = re.compile(r"\s*([0-9]{1,6})\s*= Start Day \(number of days since 1900\)", re.I)  # 1 January 1900 is day 0


def axis(table: Table) -> Axis | None:
    """None if this is another kind of table."""
    columns = describer.describe(table)
    if "depth" not in columns[0].words or any(column.role is describer.Role.CLOCK for column in columns):
        return None
    days = [int(match[1]) for match in map(START.match, table.notes) if match]
    if not days:
        return one_row_a_day(table, 0)._replace(columns=(0,))
    return one_row_a_day(table, days[0] + date(1900, 1, 1).toordinal())._replace(kind=DATES, columns=(0,))
