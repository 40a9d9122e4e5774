"""Fits the matching factors to the original program's curves, and tests each on curves left out of the fit.

Rewrites the section "matching" of docs/validation.md.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import EXAMPLES, chiro, fill, markdown, repeated

STUDY = EXAMPLES / "density-study"
# Bounds, and where the search starts.
FACTORS = {
    "food_factor": ("1:3", 2.0),
    "K_s_factor": ("0.5:3", 1.6),
    "crowding_factor": ("1:3", 1.6),
    "pupa_factor": ("0.8:3", 1.5),
}
FOLDS = 3


def fit(out: Path, treatments: Path, names: list[str], runs: int, evaluations: int) -> dict:
    """Fit the named factors; the others are 1."""
    starts = [f"{name}={start if name in names else 1}" for name, (_, start) in FACTORS.items()]
    bounds = [f"{name}={FACTORS[name][0]}" for name in names]
    data = ["--treatments", treatments, "--observed", STUDY / "original_emergence.csv"]
    effort = ["--runs", runs, "--max-evaluations", evaluations]
    chiro("calibrate", STUDY, *data, *repeated("--set", starts), *repeated("--fit", bounds), *effort, "-o", out)
    return json.loads((out / "calibration.json").read_bytes())


def left_out_error(work: Path, names: list[str]) -> float:
    """The RMSE over all curves, each predicted by a fit in which it had the weight 0."""
    design, residuals = pd.read_csv(STUDY / "original_treatments.csv"), []
    for fold in range(FOLDS):
        design.assign(weight=(design.index % FOLDS != fold).astype(int)).to_csv(work / "fold.csv", index=False)
        fit(work / "fold", work / "fold.csv", names, 2, 150)
        residuals += list(pd.read_csv(work / "fold/fit.csv").query("weight == 0").residual)
    return float(np.sqrt(np.mean(np.square(residuals))))


def main(work: Path) -> None:
    design = STUDY / "original_treatments.csv"
    curves = fit(work / "curves", design, list(FACTORS), 4, 400)
    # These weights make the errors relative, as the small clutches matter as much as the large.
    clutches = pd.read_csv(STUDY / "original_clutches.csv").eval("weight = (400 / mean_clutch) ** 2")
    pd.read_csv(design).merge(clutches[["treatment", "weight"]]).to_csv(work / "weighted.csv", index=False)
    data = ["--treatments", work / "weighted.csv", "--observed", STUDY / "original_clutches.csv"]
    chiro("calibrate", work / "curves/scenario", *data, "--fit", "clutch_factor=1:3", "-o", work / "clutch")
    clutch = json.loads((work / "clutch/calibration.json").read_bytes())

    def row(found: dict, name: str, without: str) -> list[str]:
        return [
            f"`{name}`",
            f"{found['parameters'][name]:.3g}",
            "{:.2f} to {:.2f}".format(*found["confidence_intervals"][name]),
            without,
        ]

    rows = [
        row(curves, name, f"{left_out_error(work, [other for other in FACTORS if other != name]):.2f}")
        for name in FACTORS
    ]
    rows += [
        row(clutch, "clutch_factor", "does not act on the curves"),
        ["With all factors", "", "", f"{left_out_error(work, list(FACTORS)):.2f}"],
    ]
    fill(
        "validation.md",
        "matching",
        markdown(["Factor", "Fitted", "95% interval", "RMSE on left-out curves without it"], rows),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
