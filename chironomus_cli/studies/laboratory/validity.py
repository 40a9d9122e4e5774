"""The guidelines' criteria of a valid test, judged in the controls. docs/laboratory.md says which are recalled."""

from collections.abc import Sequence

import numpy as np

from ...inputs.emergence.sheet import Vessel
from .vessels import FIRST_DAY, LAST_DAY, Row, summary


def criteria(rows: Sequence[Row], vessels: Sequence[Vessel], guideline: int) -> list[Row]:
    """Of these controls."""
    control = summary(rows) if rows else {}

    def ends(name: str) -> list[float]:
        found = np.concatenate([[], *(vessel.further.get(name, []) for vessel in vessels)])
        return [float(np.nanmin(found)), float(np.nanmax(found))] if not np.isnan(found).all() else []

    def one(name: str, factor: float = 1) -> list[float]:
        return [] if control.get(name) is None else [factor * control[name]]

    warmth = ends("temperature")
    judged: list[tuple[str, list[float], float, float]] = [
        ("Emergence (%)", one("emergence_ratio", 100), 70, np.inf),
        (f"Emerged from day {FIRST_DAY} to {LAST_DAY} (% of the emerged)", one("share_in_time", 100), 85, np.inf),
        ("Lowest oxygen (% of saturation)", ends("oxygen")[:1], 60, np.inf),
        ("pH", ends("pH"), 6, 9),
        ("Half the range of the temperature (°C)", [(warmth[1] - warmth[0]) / 2] if warmth else [], 0, 1),
    ]
    if guideline == 233:
        judged += [("Sex ratio", one("sex_ratio"), 0.4, 0.6), ("Egg ropes per female", one("fecundity"), 0.6, np.inf)]
        judged += [("Fertile egg ropes per female", one("fertility"), 0.6, np.inf)]
    rows = [
        {
            "criterion": name,
            "found": " to ".join(f"{each:.3g}" for each in found),
            "required": f"at least {low:g}" if high == np.inf else f"{low:g} to {high:g}",
            "verdict": "not assessed"
            if not found
            else "met"
            if low - 1e-9 <= min(found) <= max(found) <= high + 1e-9
            else "not met",
        }
        for name, found, low, high in judged
    ]
    if guideline != 233:  # the other guidelines name the days, but no share
        rows[1] |= {"required": "", "verdict": "shown only"}
    return rows
