"""The endpoints of each vessel, and of each treatment."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ...inputs.emergence.sheet import BREEDING, Vessel
from .noec import Groups

Row = dict[str, Any]
RATES = {
    "development_rate": slice(0, 3),
    "development_rate_males": slice(0, 1),
    "development_rate_females": slice(1, 2),
}
PER_FEMALE = {"fecundity": "ropes", "fertility": "fertile"}
FIRST_DAY, LAST_DAY = 12, 23  # on which a control should emerge


def row_of(vessel: Vessel, to_day: float | None = None, without_outliers: bool = False) -> Row:
    """A midge emerged half-way between two inspections. The first interval is as long as the second."""
    gaps = np.diff(vessel.days)
    gaps, kept = np.minimum(np.r_[gaps[:1] if len(gaps) else 1, gaps], vessel.days), vessel.days <= (to_day or math.inf)
    days, found, pace = vessel.days[kept], vessel.found[kept], 1 / np.maximum(vessel.days - gaps / 2, 1e-9)[kept]
    emerged, is_out = int(found.sum()), without_outliers and vessel.outlier
    row: Row = {"generation": vessel.generation} if vessel.generation else {}
    row |= {"treatment": vessel.treatment, "concentration": vessel.concentration, "vessel": vessel.name}
    row |= {
        "introduced": vessel.introduced,
        "emerged": emerged,
        "males": int(found[:, 0].sum()),
        "females": int(found[:, 1].sum()),
    }
    row["emergence_ratio"] = min(emerged / vessel.introduced, 1.0)
    for name, sexes in RATES.items():
        counts = found[:, sexes].sum(axis=1)
        row[name] = math.fsum(counts * pace) / counts.sum() if counts.any() else None
    row["emerged_in_time"] = int(found[(days >= FIRST_DAY) & (days <= LAST_DAY)].sum())
    row |= {name: int(vessel.further[name].sum()) for name in BREEDING if name in vessel.further}
    for name, count in PER_FEMALE.items():
        row |= {name: row[count] / row["caged"] if row["caged"] else None} if {count, "caged"} <= row.keys() else {}
    return row | {"left_out": is_out or ""}


def values(rows: Sequence[Row], endpoint: str) -> list[float]:
    """Of the vessels that count for this endpoint."""
    out = ("all", "development") if endpoint in RATES else ("all",)
    return [row[endpoint] for row in rows if row.get(endpoint) is not None and row["left_out"] not in out]


def as_groups(by_level: Sequence[Sequence[Row]], endpoint: str) -> Groups:
    """Emergence is tested as counts."""
    by_vessel = [np.array(values(rows, endpoint)) for rows in by_level]
    if endpoint != "emergence_ratio":
        return Groups(by_vessel)
    sizes = [np.array(values(rows, "introduced")) for rows in by_level]
    return Groups([np.round(ratios * size) for ratios, size in zip(by_vessel, sizes, strict=True)], sizes)


def _sex_test(males: int, females: int, control_males: int, control_females: int) -> float | None:
    """The p of Pearson's χ², without continuity correction."""
    margins = (
        (males + females) * (control_males + control_females) * (males + control_males) * (females + control_females)
    )
    cross = males * control_females - females * control_males
    return (
        float(chdtrc(1, (males + females + control_males + control_females) * cross**2 / margins)) if margins else None
    )


def summary(rows: Sequence[Row], control: Sequence[Row] = ()) -> Row:
    """Ratios and rates are means of the vessels. The sexes and the timing are pooled."""
    sums = {name: sum(values(rows, name)) for name in ("introduced", "emerged", "males", "females")}
    found: Row = {name: rows[0][name] for name in ("generation", "treatment", "concentration") if name in rows[0]}
    found |= {"vessels": len(values(rows, "emerged")), **sums}
    for name in ("emergence_ratio", *RATES):
        own = values(rows, name)
        found |= {name: fmean(own) if own else None, f"{name}_sd": stdev(own) if len(own) > 1 else None}
    sexed, others = sums["males"] + sums["females"], (int(sum(values(control, name))) for name in ("males", "females"))
    found["sex_ratio"] = sums["males"] / sexed if sexed else None
    found["sex_ratio_p"] = None if rows[0] in control else _sex_test(int(sums["males"]), int(sums["females"]), *others)
    found["share_in_time"] = sum(values(rows, "emerged_in_time")) / sums["emerged"] if sums["emerged"] else None
    caged = sum(values(rows, "caged"))
    return found | {
        name: sum(values(rows, count)) / caged if caged else None
        for name, count in PER_FEMALE.items()
        if name in rows[0]
    }
