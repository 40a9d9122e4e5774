"""Whether two Monte Carlo results differ by more than chance: a permutation test on the largest difference.

If both come from one model, any run could as well have fallen to the other result. That holds whatever the
distributions are, and however the days and variables are correlated, so the rate of false alarms is known.
"""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...inputs.decoding.hints import Hints
from ...inputs.experiments import results
from ...inputs.experiments.treatments import name_key
from .values import FALSE_ALARMS

SHUFFLES = 1999
MOST_DAYS = 100  # of each variable, evenly spread


class Finding(NamedTuple):
    agrees: bool
    text: str


def _by_run(out: Path, record: dict[str, Any], folder: str, ignored: set[str]) -> dict[str, np.ndarray]:
    """Each endpoint, and each variable on each day, with a value for each run."""
    found: dict[str, np.ndarray] = {}
    for name in record["files"]:
        path = Path(name)
        if path.parent != Path(folder) or path.suffixes != [".csv"] or path.stem in ("summary", "observed", *ignored):
            continue
        table = results.read(out / path, {}, Hints())
        if path.stem == "endpoints":
            found |= {name: values for name, values in table.columns.items() if name not in ignored}
        else:
            runs, last = np.column_stack(list(table.columns.values())), len(table.keys) - 1
            rows = range(last, -1, -(last // MOST_DAYS + 1))
            found |= {f"{path.stem} on day {table.keys[row][0]:g}": runs[row] for row in rows}
    return found


def contrasts(a: np.ndarray, b: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """From [run, value]: the difference of the means in standard deviations, and the largest in each shuffle."""
    pooled = np.vstack([a, b])
    known = ~np.isnan(pooled)
    centred = np.where(known, pooled - np.nansum(pooled, axis=0) / np.maximum(known.sum(axis=0), 1), 0)
    spread = centred.std(axis=0)
    scaled = centred / np.where(spread > 1e-9 * np.abs(np.nan_to_num(pooled)).max(axis=0), spread, np.inf)
    weights = np.r_[np.full(len(a), 1 / len(a)), np.full(len(b), -1 / len(b))]
    shuffled = [np.abs(random.permutation(weights) @ scaled).max() for _ in range(SHUFFLES)]
    return np.abs(weights @ scaled), np.array(shuffled)


def chance_of(largest: float, shuffled: np.ndarray) -> float:
    return (1 + np.count_nonzero(shuffled >= largest - 1e-9)) / (SHUFFLES + 1)


def by_chance(outs: tuple[Path, Path], records: list[dict[str, Any]], ignored: set[str]) -> Finding:
    designs = [{name_key(each["name"]): each["folder"] for each in record["treatments"]} for record in records]
    if designs[0].keys() != designs[1].keys():
        return Finding(False, "They have other treatments, so no test was made.")
    counts = [record["runs"] for record in records]
    if math.comb(sum(counts), counts[0]) * FALSE_ALARMS < 2:
        return Finding(False, "They have too few runs to tell chance from a true difference; five each are enough.")
    random, shuffled, largest = np.random.default_rng(0), np.zeros(SHUFFLES), (-1.0, "")
    for name in designs[0]:
        a, b = (
            _by_run(out, record, design[name], ignored)
            for out, record, design in zip(outs, records, designs, strict=True)
        )
        if lacking := sorted(a.keys() ^ b.keys()):
            return Finding(False, f"Only one of them has {lacking[0]}, so no test was made.")
        sides = [np.column_stack([side[key] for key in a]) for side in (a, b)]
        found, others = contrasts(sides[0], sides[1], random)
        n, shuffled = int(np.argmax(found)), np.maximum(shuffled, others)
        means = " against ".join(
            f"{np.nansum(side[:, n]) / max((~np.isnan(side[:, n])).sum(), 1):.4g}" for side in sides
        )
        largest = max(largest, (float(found[n]), f"{list(a)[n]}{f' of {name}' if name else ''}: {means}"))
    p = chance_of(largest[0], shuffled)
    verdict = "They differ by more than chance" if p <= FALSE_ALARMS else "They differ by no more than chance"
    return Finding(
        p > FALSE_ALARMS,
        f"{verdict} (permutation test, p = {p:.2g}; false-alarm rate {FALSE_ALARMS:.0%}).\n"
        f"The clearest difference of the means: {largest[1]}.",
    )
