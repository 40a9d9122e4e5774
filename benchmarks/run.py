"""Measures speed and memory against baselines in the same run. See docs/performance.md.

python benchmarks/run.py [--rounds 3] [PART ...]
"""

import argparse
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

from measure import CELL_AREA, CHIRO, ROOT, WITH_PEAK, baseline, dense, fastest, larva_days, timed

missed: list[str] = []


def report(what: str, value: float, least: float | None = None, most: float | None = None, detail: str = "") -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least}" if least else f"at most {most}" if most else ""
    print(
        f"{what:<58}{value:9.2f}  {target:<14}{'' if not target else 'met' if met else 'MISSED':<8}{detail}", flush=True
    )
    missed.extend([] if met else [what])


@cache
def rates(work: Path, rounds: int) -> tuple[float, float, float]:
    """Larva-days a second: the baseline, and chiro on one thread and on two."""
    ours = [[*CHIRO, *dense(work, 64, 64), "--threads", threads] for threads in (1, 2)]
    (plain, printed), (one, _), (two, _) = fastest([baseline(work), *ours], rounds)
    days = larva_days(work / "out-64-64/totals.csv", 64 * 64 * CELL_AREA)
    return int(printed) / plain, days / one, days / two


def speed(work: Path, rounds: int) -> None:
    plain, one, two = rates(work, rounds)
    report("plain C, ns a larva-day", 1e9 / plain)
    report("one thread, times the rate of plain C", one / plain, least=10, detail=f"{1e9 / one:.1f} ns")
    report("two threads, times the rate of plain C", two / plain, least=17, detail=f"{1e9 / two:.1f} ns")


def mesa(work: Path, rounds: int) -> None:
    theirs, printed = timed([sys.executable, ROOT / "benchmarks/mesa_model.py", 4, 40_000, 30])
    [(ours, _)] = fastest([[*CHIRO, *dense(work, 4, 4), "--threads", 1]], rounds)
    ratio = larva_days(work / "out-4-4/totals.csv", 16 * CELL_AREA) / ours / (int(printed.split()[0]) / theirs)
    report("16,000 larvae, times the rate of Mesa", ratio, detail=f"{ours:.2f} s against {theirs:.1f} s")


def size(work: Path, rounds: int) -> None:
    peaked = [sys.executable, "-c", WITH_PEAK]
    idle = int(timed([*peaked, *dense(work, 1, 1, density=0)])[1].split()[-1])
    (small, _), (large, printed) = fastest(
        [[*peaked, *dense(work, 40, 100)], [*peaked, *dense(work, 200, 200)]], rounds
    )
    peak = int(printed.split()[-1])
    report("40 million larvae on 1000 m2, bytes a larva", (peak - idle) / 40e6, most=100, detail=f"{peak / 1e9:.2f} GB")
    report("time at ten times the size, times", large / small, most=11, detail=f"{large:.1f} s against {small:.1f} s")


def startup(work: Path, rounds: int) -> None:
    example = [*CHIRO, "run", ROOT / "examples", "-o", work / "example"]
    imports = [sys.executable, "-c", "import numpy, numba, pandas"]
    (ours, _), (theirs, _) = fastest([example, imports], 2 * rounds)
    report("chiro run examples, times importing numpy, numba, pandas", ours / theirs, most=2, detail=f"{ours:.2f} s")
    report(
        "first run, with compiling, s",
        timed(example, os.environ | {"CHIRO_CACHE_DIR": str(work / "cache")})[0],
        most=40,
    )


PARTS = {part.__name__: part for part in (speed, mesa, size, startup)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        timed([*CHIRO, *dense(Path(folder), 1, 1)])  # warms the compile cache
        for name in arguments.parts or PARTS:
            PARTS[name](Path(folder), arguments.rounds)
    sys.exit(1 if missed else 0)
