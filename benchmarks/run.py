"""Measures speed and memory against baselines in the same run. See docs/performance.md.

python benchmarks/run.py [--rounds 3] [--against COMMIT] [PART ...]
"""

import argparse
import compileall
import csv
import json
import math
import os
import statistics
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import plain_ecosystem
from measure import (
    CELL_AREA,
    CHIRO,
    ROOT,
    WITH_PEAK,
    at,
    baseline,
    dense,
    earlier,
    fastest,
    larva_days,
    quickest,
    timed,
)

import chironomus_cli as chiro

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
    report("40 million larvae on 1000 m2, bytes a larva", (peak - idle) / 40e6, most=62, detail=f"{peak / 1e9:.2f} GB")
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


def calibration(work: Path, rounds: int) -> None:
    """Enough starts for 250 evaluations. Larva-days are counted at the fitted values, near which most of them lie."""
    study, out = ROOT / "examples/density-study", work / "fit"
    design = ["--treatments", study / "treatments.csv"]
    fits = [
        "--fit",
        "F_C=1:4",
        "--fit",
        "K_s=300:3000",
        "--fit",
        "a=0.015:0.05",
        "--starts",
        5,
        "--max-evaluations",
        50,
    ]
    command = [
        *CHIRO,
        "calibrate",
        study,
        *design,
        "--observed",
        study / "measured_emergence.csv",
        *fits,
        "--threads",
        2,
        "-o",
        out,
    ]
    [(seconds, _)] = fastest([command], rounds)
    with (out / "fit.csv").open(encoding="utf-8") as file:
        last_days = {row["treatment"]: int(row["day"]) for row in csv.DictReader(file)}
    timed([*CHIRO, "montecarlo", out / "scenario", *design, "--runs", 1, "-o", work / "fitted"])
    days = 0.0
    for name, last in last_days.items():
        for stage in ("juveniles", "adults"):
            lines = (work / "fitted" / name / f"{stage}.csv").read_text().splitlines()[1 : last + 1]
            days += 0.5 * sum(float(line.split(",")[1]) for line in lines)
    evaluations = json.loads((out / "calibration.json").read_bytes())["evaluations"]
    ratio = evaluations * days / seconds / rates(work, rounds)[0]
    report(
        "calibration on two cores, times the rate of plain C",
        ratio,
        least=15,
        detail=f"{evaluations} in {seconds:.1f} s",
    )


def hourly_year() -> str:
    return "".join(f"{hour / 24:.3f}\t{math.exp(-(hour % 500) / 60) * (1 + hour % 7):.3E}\n" for hour in range(8760))


def toxicant(work: Path, rounds: int) -> None:
    example, totals = ROOT / "examples/thiamethoxam", work / "out-64-64/totals.csv"
    exposed = ["--toxicant", example / "toxicant.txt", "--exposure", example / "exposure.txt"]
    exposed += ["--set", "b_w=1e-4"]  # the same work for each larva, but few die, so that the two runs are of one size
    clean = [*CHIRO, *dense(work, 64, 64), "--threads", 1]
    (without, _), (with_both, _) = fastest([clean, [*clean, *exposed, "-o", work / "exposed"]], rounds)
    ratio = with_both / larva_days(work / "exposed/totals.csv", 1) / (without / larva_days(totals, 1))
    report(
        "a larva-day with both effects, times one without",
        ratio,
        most=1.5,
        detail=f"{with_both:.1f} s against {without:.1f} s",
    )

    (work / "guts.txt").write_text("lethal = SD\nk_d = 2.179\nm_w = 16.89\nb_w = 0.1237\n")
    for number in range(41):
        (work / f"profile-{number}.txt").write_text(hourly_year())
    lpx = [*CHIRO, "lpx", "--toxicant", work / "guts.txt"]
    (one, _), (many, _) = fastest([[*lpx, work / "profile-0.txt"], [*lpx, work / "profile-*.txt"]], rounds)
    report("lpx, s for each further hourly year", (many - one) / 40, most=0.1)


def original(work: Path, rounds: int) -> None:
    described = [*CHIRO, *dense(work, 64, 64), "--threads", 1]
    switched = [*described, "--set", "behaviour=original", "-o", work / "original"]
    (off, _), (on, _) = fastest([described, [*switched, "--set", "late_tables=no"]], rounds + 1)
    ratio = on / larva_days(work / "original/totals.csv", 1) / (off / larva_days(work / "out-64-64/totals.csv", 1))
    report(
        "a larva-day as the original, times one as described", ratio, most=1.3, detail=f"{on:.1f} s against {off:.1f} s"
    )


def mechanisms(work: Path, rounds: int) -> None:
    """In June, and in January, when the diapause acts."""
    keys = "sex_difference=0.19 pupa_attack=0.46 hunger_mortality=0.04 diapause_day_length=12 latitude=51"
    plain = [*CHIRO, *dense(work, 64, 64), "--threads", 1]
    for month in (6, 1):
        changes = [word for key in (*keys.split(), f"start_date=2024-0{month}-01") for word in ("--set", key)]
        (off, _), (on, _) = fastest([plain, [*plain, *changes, "-o", work / "all"]], rounds + 1)
        ratio = on / larva_days(work / "all/totals.csv", 1) / (off / larva_days(work / "out-64-64/totals.csv", 1))
        report(f"a larva-day with the four mechanisms in month {month}, times", ratio, most=1.3)


def ecosystem(work: Path, rounds: int) -> None:
    """Within this process, so without start-up. The baseline gets the loosest tolerance that is as accurate."""
    sea = chiro.load(ROOT / "examples/ecosystem")
    groups, values = ["M_VP", "M_VC", "M_VD"], sea.values()
    places = [plain_ecosystem.POOLS.index(name[2:]) for name in groups]
    exact = plain_ecosystem.solve(values, 1825, 1e-11)[:, places]
    error = abs(chiro.run(sea).totals[groups].to_numpy() / exact - 1).max()
    tolerance = next(
        each
        for each in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
        if abs(plain_ecosystem.solve(values, 1825, each)[:, places] / exact - 1).max() <= 1.5 * error
    )
    ours, theirs = quickest([lambda: chiro.run(sea), lambda: plain_ecosystem.solve(values, 1825, tolerance)], rounds)
    detail = f"{ours:.3f} s against {theirs:.1f} s, at a relative error of {error:.0e}"
    report("five years of the ecosystem, times the speed of SciPy", theirs / ours, least=20, detail=detail)

    ponds = [chiro.load(ROOT / "examples" / name) for name in ("pond", "pond-ecosystem")]
    days = [chiro.run(each).totals.eval("juveniles + adults").sum() for each in ponds]
    fed, grazing = quickest([partial(chiro.run, each, threads=1) for each in ponds], rounds)
    report("a larva-day of the coupled pond, times one of the pond", grazing / days[1] / (fed / days[0]), most=1.5)


def worms(work: Path, rounds: int) -> None:
    """Within this process. A worm is one that has hatched, and cocoons are part of its cost."""

    def cost(level: str, **keys: float) -> tuple[float, float]:
        scenario = chiro.load(ROOT / f"examples/earthworm-{level}", **keys)
        steps = (
            chiro.run(scenario).totals.eval("juveniles + adults").sum() * scenario.area * (24 if level == "m3" else 1)
        )
        [seconds] = quickest([partial(chiro.run, scenario)], rounds)
        return seconds, seconds / steps

    steps, seconds = map(float, timed([sys.executable, ROOT / "benchmarks/mesa_worms.py", 365])[1].split()[:2])
    ours = cost("m1", days=365)[1]
    report("M1, times the rate of Mesa", seconds / steps / ours, least=50, detail=f"{ours * 1e9:.0f} ns a worm-day")
    one = cost("m1", days=730)[1]
    for level, step, width, founders in (("m1", "", 100, 50), ("m2", "day", 200, 50), ("m3", "hour", 300, 10)):
        days = 730 if level == "m1" else 3650
        small, each = cost(level, days=days)
        if step:
            report(f"a worm-{step} of {level.upper()}, times a worm-day of M1", each / one, most=5)
        starts = {f"start_{stage}": 10 * founders for stage in ("juveniles", "adults", *["cocoons"] * (level != "m3"))}
        report(
            f"{level.upper()} on ten times the plot, times",
            cost(level, days=days, size_x_cm=10 * width, **starts)[0] / small,
            most=12,
        )


def fit(work: Path, rounds: int) -> None:
    """Eight groups with counts on four days, as in the ring test."""
    counts = ["20,20,20,20,20,20,20,20", "20,20,19,20,19,16,12,9", "19,20,19,18,18,7,3,1", "19,19,19,18,15,3,1,0"]
    rows = [f"{day},{row}" for day, row in enumerate([*counts, "19,19,18,16,13,1,0,0"])]
    (work / "counts.csv").write_text("\n".join(["day,0,8,12,14,18,24,29,36", *rows]))
    fitting = [*CHIRO, "fit", work / "counts.csv", "--unit", "uM", "-o", work / "guts"]
    (ours, _), (run, _) = fastest([fitting, [*CHIRO, "run", ROOT / "examples", "-o", work / "example"]], rounds + 1)
    report("a fit of both models with its report, times chiro run examples", ours / run, most=8, detail=f"{ours:.1f} s")
    (work / "year.txt").write_text(hourly_year())
    lpx = [*CHIRO, "lpx", work / "year.txt", "--toxicant", work / "guts/SD/toxicant.txt"]
    (one, _), (all_sets, _) = fastest([lpx, [*lpx, "--sample", work / "guts/SD/sample.csv"]], rounds)
    report("lpx with a sample, times without", all_sets / one, most=100, detail=f"{all_sets:.1f} s")


def fish(work: Path, rounds: int) -> None:
    """A stream large enough to hold as many fish-days as the dense scenario has larva-days."""
    area, changes = 150_000, ["--set", "days=1461", "--set", "mortality_from_year=1"]
    dace = [
        *CHIRO,
        "run",
        ROOT / "examples/spikedace",
        "--set",
        f"cell_area={area}",
        *changes,
        "--threads",
        1,
        "-o",
        work / "fish",
    ]
    (midges, _), (fishes, _) = fastest([[*CHIRO, *dense(work, 64, 64), "--threads", 1], dace], rounds)
    days = larva_days(work / "fish/totals.csv", area)
    ratio = fishes / days / (midges / larva_days(work / "out-64-64/totals.csv", 64 * 64 * CELL_AREA))
    report("a fish-day, times a larva-day", ratio, most=2, detail=f"{days / 1e6:.0f} million in {fishes:.1f} s")


def against(work: Path, rounds: int, commit: str) -> None:
    """The two take turns. Each ratio is the median over the rounds."""
    sides, example = (earlier(work, commit), at(ROOT)), ROOT / "examples/thiamethoxam"
    exposed = ["--toxicant", example / "toxicant.txt", "--exposure", example / "exposure.txt", "--set", "b_w=1e-4"]
    cases = {
        "one thread": [*dense(work, 64, 64), "--threads", 1],
        "two threads": [*dense(work, 64, 64), "--threads", 2],
        "with a toxicant": [*dense(work, 64, 64), *exposed, "--threads", 1],
        "500 beakers": ["montecarlo", ROOT / "examples", "--runs", 500, "-o", work / "beakers"],
    }
    for name, arguments in cases.items():
        seconds = [[timed([*side, *arguments])[0] for side in sides] for _ in range(rounds + 1)][1:]  # the first warms
        ratios = [old / new for old, new in seconds]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        report(f"{name}, times the speed of {commit}", statistics.median(ratios), least=0.9, detail=spread)


PARTS = {
    part.__name__: part
    for part in (speed, mesa, size, startup, calibration, toxicant, original, mechanisms, ecosystem, worms, fit, fish)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--against", metavar="COMMIT", help="compare with this commit, in place of all parts")
    arguments = parser.parse_args()
    compileall.compile_dir(ROOT / "chironomus_cli", quiet=1)  # as pip does when it installs
    with tempfile.TemporaryDirectory() as folder:
        timed([*CHIRO, *dense(Path(folder), 1, 1)])  # warms the compile cache
        if arguments.against:
            against(Path(folder), arguments.rounds, arguments.against)
        for name in arguments.parts or ([] if arguments.against else PARTS):
            PARTS[name](Path(folder), arguments.rounds)
    sys.exit(1 if missed else 0)
