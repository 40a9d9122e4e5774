"""The part of the benchmark that sets the present code against that of a commit."""

import json
from pathlib import Path

from measure import (
    ROOT,
    at,
    dense,
    earlier,
    in_seconds,
    processes,
    report,
    timed,
)

RELEASE = "6f8c29c"  # the gains that are asked for are over this commit; over any other, only no loss
NO_LOSS = 0.9


def _engine(work: Path) -> dict[str, tuple[list[object], float]]:
    """The examples are those of the earlier commit, which both sides can read."""
    large, example = [*dense(work, 64, 64), "--threads", 1], work / "earlier/examples/thiamethoxam"
    exposed = ["--toxicant", example / "toxicant.txt", "--exposure", example / "exposure.txt", "--set", "b_w=1e-4"]
    return {
        "one thread": (large, 1.2),
        "feeding = sequential": ([*large, "--set", "feeding=sequential"], 2.2),
        "starvation = no_shrink": ([*large, "--set", "starvation=no_shrink"], 3),
        "two threads": ([*dense(work, 64, 64), "--threads", 2], NO_LOSS),
        "with a toxicant": ([*large, *exposed], NO_LOSS),
        "500 beakers": (["montecarlo", ROOT / "tests/scenario", "--runs", 500, "-o", work / "beakers"], NO_LOSS),
    }


def _calibration(work: Path, rounds: int, commit: str, old: list[object]) -> None:
    study = work / "earlier/examples/density-study"
    command = ["calibrate", study, "--treatments", study / "treatments.csv", "--seed", 1]
    command += ["--observed", study / "measured_emergence.csv"]
    command += [word for each in ("F_C=1:4", "K_s=300:3000", "a=0.015:0.05") for word in ("--fit", each)]
    sides = [*old, *command, "-o", work / "old"], [*at(ROOT), *command, "--method", "least-squares", "-o", work / "new"]
    for side in sides:  # compiles what the study needs
        timed([*side, "--max-evaluations", 1])
    (slow, _), (quick, _) = processes(sides, rounds)
    report(
        f"least-squares, times the speed of Nelder-Mead at {commit}",
        slow / quick,
        least=3,
        detail=in_seconds(quick, slow),
    )
    theirs, ours = (json.loads((work / each / "calibration.json").read_bytes())["rmse"] for each in ("old", "new"))
    report("its RMSE, less that of Nelder-Mead", ours - theirs, most=0.1, detail=f"{ours:.2f} against {theirs:.2f}")


def compare(work: Path, rounds: int, commit: str) -> None:
    sides = earlier(work, commit), at(ROOT)
    for name, (arguments, gain) in _engine(work).items():
        for side in sides:  # compiles what the case needs
            timed([*side, *("days=2" if each == "days=30" else each for each in arguments)])
        (old, _), (new, _) = processes([[*side, *arguments] for side in sides], rounds)
        least = gain if commit.startswith(RELEASE) else NO_LOSS
        report(f"{name}, times the speed of {commit}", old / new, least=least, detail=in_seconds(new, old))
    if commit.startswith(RELEASE):  # which had no least squares
        _calibration(work, rounds, commit, sides[0])
