"""Rebuilds the table in validation.md of how often `epx` reports an effect of an exposure that has none."""

import sys
import tempfile
from pathlib import Path

from common import EXAMPLES, fill, markdown

import chironomus_cli as chiro

STUDIES, FACTORS = 100, (0.5, 1, 2)
# It kills at most 0.4% of the larvae. That is enough to part a run from its control.
TOXICANT = {"lethal": "SD", "k_d": 5, "m_w": 0, "b_w": 0.0005, "unit": "ug/L"}
CASES = {  # the example, the day of the pulse, the runs, and changes
    "A pond of 0.5 m², for three years": ("pond-winter", 440, 4, {"cell_area": 0.0022}),
    "A beaker of 2,000 larvae": ("", 5, 10, {}),
    "A beaker of 20 larvae": ("", 5, 4, {"larvae_per_m2": 4000, "cell_area": 0.00025}),
}


def verdicts(case: str, folder: Path, seed: int) -> tuple[bool, bool, bool]:
    """Whether it reports an effect, a recovery, and that chance could hide an effect."""
    example, day, runs, changes = CASES[case]
    (folder / "pulse.csv").write_text(f"day,concentration\n0,0\n{day},0\n{day},1\n{day + 4},1\n{day + 4},0\n1100,0\n")
    files = {"exposure": folder / "pulse.csv"}
    found = chiro.epx(EXAMPLES / example, files=files, runs=runs, factors=FACTORS, seed=seed, **TOXICANT, **changes)
    statuses = {*found.epx.EP10_status, *found.epx.EP50_status}
    has_effect = not statuses.isdisjoint(("found", "below_range", "not_monotonic"))
    return has_effect, bool(found.recovery_years.first_day_affected.notna().any()), "within_chance" in statuses


if __name__ == "__main__":
    studies, rows = int(sys.argv[1]) if sys.argv[1:] else STUDIES, []
    with tempfile.TemporaryDirectory() as folder:
        for case, (_, _, runs, _) in CASES.items():
            found = [verdicts(case, Path(folder), seed) for seed in range(studies)]
            rows.append([case, runs, studies, *map(sum, zip(*found, strict=True))])
            print(rows[-1], flush=True)
    heading = [
        "Scenario",
        "Runs",
        "Studies",
        "Report an effect",
        "Report a fall or recovery",
        "Say that chance could hide one",
    ]
    fill("validation.md", "harmless", markdown(heading, rows))
