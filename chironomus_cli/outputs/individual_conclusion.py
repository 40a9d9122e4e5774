"""What `epx --individual` found, in words. The terminal and the report say the same."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from ..statuses import Status
from ..wording import is_known, number
from . import effect_conclusion

Row = Mapping[str, Any]
LABELS = {
    "emergence_ratio": "share that emerges",
    "development_rate": "development rate",
    "eggs": "number of eggs",
    "survival": "survival",
    "length": "length",
}


def interval(row: Row, name: str) -> str:
    """Over the sample; empty without one."""
    low, high = row.get(f"{name}_sample_low"), row.get(f"{name}_sample_high")
    return effect_conclusion.interval(low, high) if is_known(low) else ""


def _cell(row: Row, name: str) -> str:
    status, bound = row[f"{name}_status"], number(row[f"{name}_bound"])
    words = {Status.ABOVE: f"above {bound}", Status.BELOW: f"below {bound}", Status.NO_CONTROL: "not defined"}
    return words.get(status, number(row[name])) + (f" ({interval(row, name)})" if interval(row, name) else "")


def table(rows: Sequence[Row], details: Row) -> list[list[str]]:
    names, labels = (
        [f"EP{level:g}" for level in details["levels"]],
        [key for key in ("effects", "endpoint") if key in rows[0]],
    )
    return [
        [*labels, *names],
        *([*(row[key] for key in labels), *(_cell(row, name) for name in names)] for row in rows),
    ]


def lowest(rows: Sequence[Row], name: str) -> Row | None:
    """The row with the lowest factor, of those with all effects."""
    reached = [
        row
        for row in rows
        if row.get("effects", "all") == "all" and row[f"{name}_status"] in (Status.FOUND, Status.BELOW)
    ]
    return min(reached, key=lambda row: row[name] if is_known(row[name]) else 0, default=None)


def findings(rows: Sequence[Row], details: Row) -> list[str]:
    found = []
    for level in details["levels"]:
        if (row := lowest(rows, name := f"EP{level:g}")) is None:
            is_judged = any(row[f"{name}_status"] != Status.NO_CONTROL for row in rows)
            found.append(
                f"No factor lowers an endpoint by {level:g}%."
                if is_judged
                else f"There is no {name}, as the control has no endpoint."
            )
            continue
        when = ""
        if details["window"]:
            start, first = int(row[f"{name}_window_start"]), details["window_dates"]
            dated = f" ({date.fromisoformat(first) + timedelta(start)})" if first else ""
            when = f", for animals that hatch on day {start} of the profile{dated}"
        found.append(f"The lowest {name} is {_cell(row, name)}, for the {LABELS[row['endpoint']]}{when}.")
        lows = [
            each for each in rows if is_known(each.get(f"{name}_sample_low")) and each.get("effects", "all") == "all"
        ]
        if lows and (least := min(lows, key=lambda each: each[f"{name}_sample_low"])) is not row:
            found.append(
                f"For the {LABELS[least['endpoint']]} it may be as low as {number(least[f'{name}_sample_low'])}."
            )
    if details["doubts"]:
        found.append(f"This may understate the risk: {'. Also, '.join(details['doubts'])}.")
    return found


def sentences(rows: Sequence[Row], details: Row) -> list[str]:
    found = findings(rows, details)
    if details["sets"]:
        return [*found, f"The intervals are the range over {details['sets']} sets of parameters."]
    return [*found, "There are no intervals, as no sample of the parameters was given (--sample)."]
