"""Rebuilds the table in validation.md of how often the intervals of `calibrate` hold the true values."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import EXAMPLES, fill, markdown

import chironomus_cli as chiro

TESTS, BEAKERS, DAYS = 100, 4, range(12, 36)
TRUTH = {"a": 0.035, "E_RLj": 195.08}
DESIGNS = {"One treatment of 20 larvae": [20], "Five, of 10 to 160 larvae": [10, 20, 40, 80, 160]}
SITE = "cell_area = 0.005\n[habitats]\n1 detritus 0.05 still\n[grid]\n1\n"


def holds_the_truth(folder: Path, larvae: list[int], test: int) -> list[bool]:
    """The model makes the observations, with random numbers that the fit does not get."""
    (folder / "site.txt").write_text(SITE)
    (folder / "treatments.csv").write_text("treatment,larvae_per_m2\n" + "".join(f"n{n},{200 * n}\n" for n in larvae))
    given = {"treatments": folder / "treatments.csv", "files": {"site": folder / "site.txt"}}
    made = chiro.montecarlo(EXAMPLES, runs=BEAKERS, seed=10_000 + test, **given)
    lines = ["treatment,replicate,day,emerged_pct"]
    for n in larvae:
        table = made[f"n{n}/emerged_pct"].set_index("day")
        lines += [f"n{n},{run},{day},{table[run][day]}" for run in table for day in DAYS]
    (folder / "observed.csv").write_text("\n".join(lines))
    fit, start = {"a": (0.0035, 0.35), "E_RLj": (100, 400)}, {"a": 0.05, "E_RLj": 220}
    found = chiro.calibrate(EXAMPLES, observed=folder / "observed.csv", fit=fit, seed=test, **given, **start)
    intervals = found.calibration["confidence_intervals"]
    print(test, larvae, found.calibration["parameters"], intervals, flush=True)
    return [intervals[name][0] <= value <= intervals[name][1] for name, value in TRUTH.items()]


if __name__ == "__main__":
    tests, rows = int(sys.argv[1]) if sys.argv[1:] else TESTS, []
    with tempfile.TemporaryDirectory() as folder:
        for name, larvae in DESIGNS.items():
            shares = np.mean([holds_the_truth(Path(folder), larvae, test) for test in range(tests)], axis=0)
            rows.append([name, tests, *(f"{share:.0%}" for share in shares)])
    fill("validation.md", "calibration coverage", markdown(["Design", "Tests", "Holds `a`", "Holds `E_RLj`"], rows))
