"""The findings of `epx --individual`."""

from pathlib import Path
from typing import Any

from .. import individual_conclusion as conclusion
from ..figures.style import read_table
from .guts import DAMAGE
from .parts import Findings, Table

COHORT = (
    "The animals hatch together and live by their energy budget at a set food level, with no competition. They differ "
    "in their assimilation rate {p_Am}, which is log-normal. The lives of 32 animals that span four standard "
    "deviations "
    "to each side stand for all, so nothing is random."
)
STRESS = "Damage above c_0 gives the stress s = (damage − c_0) / c_T, which acts by the mode of action."
ENDPOINTS = {
    "emergence_ratio": "The share of the larvae that has emerged by the last day.",
    "development_rate": "The mean of 1 / days from hatching to emergence, over those that emerge.",
    "survival": "The share that is alive on the last day. Stress may also kill, by starving.",
    "length": "The mean length of the survivors on the last day.",
    "eggs": "The eggs up to the last day, for each animal that started, were all female.",
}


def of_epx(out: Path, record: dict[str, Any]) -> Findings:
    rows, first = read_table(out / "epx.csv").to_dict("records"), f"EP{record['levels'][0]:g}"
    heading, *cells = conclusion.table(rows, record)
    worst, window = conclusion.lowest(rows, first), None
    notes = [[row["note"] if isinstance(row["note"], str) else ""] for row in rows]
    table = Table(
        "Effect factors",
        [*(name if name.startswith("EP") else name.capitalize() for name in heading), "Note"],
        [own + note for own, note in zip(cells, notes, strict=True)],
        marked=[n for n, row in enumerate(rows) if row is worst],
    )
    method = [
        COHORT,
        f"The food level f is {record['f']:g}, and the last day is day {record['last_day']:g} after hatching.",
    ]
    if record["window"]:
        method.append(
            f"Each window of {record['window']} days starts at hatching and has the temperatures of its own dates. "
            "The water is clean before and after it."
        )
        window = worst and [worst[f"{first}_window_start"], worst[f"{first}_window_start"] + record["window"]]
    terms = {
        "EPx": (
            "The factor on the exposure at which an endpoint is x% below the control. Below 1, the exposure itself "
            "does more harm."
        )
    }
    terms |= {name: text for name, text in ENDPOINTS.items() if any(row["endpoint"] == name for row in rows)}
    coverage = [
        "An interval is the range over the sets of the sample. It covers the toxicant's parameters, and not the "
        "species, the exposure, or a mode of action that is wrong."
    ]
    sentences = conclusion.sentences(rows, record)
    title, method = "Effect factors for individuals", [*method, DAMAGE, STRESS]
    return Findings(
        title, sentences, (), [table], terms, method, coverage if record["sets"] else (), window=window or None
    )
