"""Which vessels are the control of an endpoint, where a test has a water control and a solvent control."""

import re
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from ...errors import quoted
from ...inputs.sheets.words import SOLVENT_WORDS
from . import assumptions, noec
from .choice import Step
from .vessels import Row, as_groups, values

SOLVENT = re.compile(rf"(?i){SOLVENT_WORDS}|\bsc\b")
WITHOUT = re.compile(r"(?i)free|frei|without|ohne|\b(no|non)\b")


class Control(NamedTuple):
    names: list[str]  # of the treatments that count
    path: list[Step]
    note: str = ""


def of(rows: Sequence[Row], names: Sequence[str], endpoint: str) -> Control:
    """Controls are pooled only if they do not differ. Otherwise the solvent control counts."""
    by_name = {name: [row for row in rows if row["treatment"] == name] for name in names}
    by_name = {name: own for name, own in by_name.items() if values(own, endpoint)}
    if len(by_name) < 2:
        return Control(list(by_name) or list(names), [])
    solvents = [name for name in by_name if SOLVENT.search(name) and not WITHOUT.search(name)]
    is_solvent = 0 < len(solvents) < len(by_name)
    # Where the names do not tell, the better control hides no effect.
    first = solvents if is_solvent else [max(by_name, key=lambda name: fmean(values(by_name[name], endpoint)))]
    others = [name for name in by_name if name not in first]
    pair = as_groups([[row for name in side for row in by_name[name]] for side in (first, others)], endpoint)
    test, check = assumptions.equal_controls(pair)
    question, chosen = "Are the controls alike?", " and ".join(map(quoted, first))
    if check is not None and not noec.is_small(check[1]):
        return Control(list(by_name), [Step(question, f"{test}, two-sided", *check, "yes, so they are pooled")])
    statistic, p = check or (None, None)
    why = "differ" if check else "cannot be compared"
    note = f"the controls {why}, so only {chosen} counts" + ("" if is_solvent else "; --control picks another")
    return Control(first, [Step(question, f"{test}, two-sided", statistic, p, note)], note)
