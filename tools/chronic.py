"""Fits the real chronic tests, and rebuilds their tables in validation.md. It takes about five minutes.

    python tools/chronic.py DATA

DATA is a folder with `thiamethoxam/` (Koch et al. 2024) and `fluoranthene/` (Jager et al. 2010), as validation.md
describes them. They are other people's files, and not part of the project.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import EXAMPLES, ROOT, fill, markdown

import chironomus_cli as chiro
from chironomus_cli.inputs.chronic import files
from chironomus_cli.inputs.chronic.series import Kind, Series
from chironomus_cli.models.cohort import Threads
from chironomus_cli.studies.fitting.chronic import controls, modes
from chironomus_cli.studies.fitting.chronic.controls import Controls
from chironomus_cli.studies.fitting.chronic.likelihood import Likelihood
from chironomus_cli.studies.fitting.chronic.predictions import Laboratory, Predictor
from chironomus_cli.studies.fitting.criteria import normalised_error

KEYS = ("k_d", "T_A_kd", "m_w", "b_w", "c_0", "c_T")


def best_fit(laboratory: Laboratory, series: list[Series]) -> tuple[Laboratory, Controls]:
    """As `chiro fit` finds it, without the intervals."""
    known = {"f": 1.0, "sigma_p_Am": laboratory.scenario.keys.sigma_p_Am, "h_b": 0.0}
    found, bounds = controls.fit(laboratory, series, known, []), modes.bounds_of(laboratory, series, False)
    _, rows = modes.survey(laboratory, series, found, bounds)
    best = dict(zip(bounds, np.exp(rows[np.argmin(rows[:, -1]), :-1]).tolist(), strict=True))
    return replace(laboratory, toxicant=replace(laboratory.toxicant, **best)), found


def errors(laboratory: Laboratory, found: Controls, series: list[Series]) -> list[str]:
    """NRMSE of survival and of dry weight."""
    cells = []
    for kind in (Kind.SURVIVORS, Kind.DRY_WEIGHT):
        own = [each for each in series if each.kind == kind]
        predictor = Predictor(laboratory, own)
        predicted = predictor.predict(found.as_set(laboratory))[0, np.concatenate(predictor.columns)]
        observed = np.concatenate([each.values / (each.animals if kind.is_counted else 1) for each in own])
        cells.append(f"{normalised_error(observed, predicted):.0f}%")
    return cells


def thiamethoxam(data: Path, threads: Threads) -> None:
    paths = [str(data / f"{name}.csv") for name in ("survival", "dry_weight", "emergence_and_clutch")]
    tests = files.read(files.Source(paths, [str(data / "exposure.csv")], None, paths[:1]), {}, True, None, None, [])
    series = [each for test in tests for each in test.series]
    theirs = Laboratory(
        chiro.load(ROOT / "tests/scenario"), chiro.load(EXAMPLES / "thiamethoxam").toxicant, 0, 0, threads
    )
    ours, found = best_fit(theirs, series)
    rows = []
    for name, laboratory in (("Koch et al. 2024", theirs), ("chiro", ours)):
        [height] = Likelihood(Predictor(laboratory, series)).of(found.as_set(laboratory)).heights
        values = (f"{getattr(laboratory.toxicant, key):.{5 if key == 'T_A_kd' else 3}g}" for key in KEYS)
        rows.append([name, *values, f"{height:.1f}", *errors(laboratory, found, series)])
    heading = ["Fit", *(f"`{key}`" for key in KEYS), "Minus log-likelihood", "NRMSE of survival", "Of dry weight"]
    fill("validation.md", "thiamethoxam-fit", markdown(heading, rows))
    rows = []
    for celsius in sorted({each.celsius for each in series}):
        own = [each for each in series if each.celsius == celsius]
        fits = (theirs, found), (ours, found), best_fit(theirs, [each for each in series if each.celsius != celsius])
        by_fit = [errors(*fit, own) for fit in fits]
        rows.append([f"{celsius:g}", *(each[0] for each in by_fit), *(each[1] for each in by_fit)])
    heading = [
        "°C",
        "Survival: Koch et al.",
        "chiro",
        "chiro, left out",
        "Dry weight: Koch et al.",
        "chiro",
        "chiro, left out",
    ]
    fill("validation.md", "thiamethoxam-left-out", markdown(heading, rows))


def fluoranthene(data: Path) -> None:
    found = chiro.fit(sorted(data.glob("*.csv")), species=EXAMPLES / "daphnia", fit_control=["kap", "E_Hp"]).fit
    rows = []
    for name in (name for name in found["ranking"] if name != "assimilation"):
        model = found["models"][name]
        spans = ("{value:.2g} ({low:.2g} to {high:.2g})".format(**model["parameters"][key]) for key in ("k_d", "c_0"))
        rows.append(
            [
                f"`{name}`",
                f"{model['delta_aic']:.1f}",
                *spans,
                *(f"{each['nrmse']:.0f}%" for each in model["calibration"]),
            ]
        )
    heading = ["Mode", "AIC above the best", "`k_d`, 1/d", "`c_0`, µM", "NRMSE of length", "Of young", "Of survival"]
    of_controls = ", ".join(
        f"`{name}` {each['value']:.3g}" for name, each in found["controls"].items() if each["fitted"]
    )
    fill("validation.md", "fluoranthene", f"{markdown(heading, rows)}\n\nThe controls gave {of_controls}.")


if __name__ == "__main__":
    with Threads(2) as pool:
        thiamethoxam(Path(sys.argv[1], "thiamethoxam"), pool)
    fluoranthene(Path(sys.argv[1], "fluoranthene"))
