"""Sets the earthworms beside the measurements of ../shared/data/earthworms, and rebuilds that part of validation.md.

With --settling it also runs each example through its settling years 20 times, which takes a few minutes.
"""

import sys
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from common import EXAMPLES, ROOT, fill, markdown

import chironomus_cli as chiro
from chironomus_cli.models.worms import life
from chironomus_cli.models.worms.processes.budget import cube_root
from chironomus_cli.models.worms.simulation import Simulation

DATA, VESSEL = ROOT.parent / "shared/data/earthworms", 0.0144


def vessel(
    celsius: float, worms: int, days: int, food: dict[int, Callable[[float], float]], stock=None
) -> pd.DataFrame:
    """`food` changes the grams at the start of a day, and `stock` the number of worms; new ones are like the rest."""
    plot = dict.fromkeys(("size_x_cm", "size_y_cm", "patch_cm"), 12) | {"start_cocoons": 0, "start_adults": 0}
    keys = {"temperature": celsius, "start_juveniles": worms, "days": days, "litter": 0}
    run = Simulation(chiro.load(EXAMPLES / "earthworm-m1", **plot, **keys, mortality_scale=0, egg_survival=0), 1)
    for day in range(1, days + 1):
        run.world.patches["food"] = max(food.get(day, float)(run.world.patches["food"][0]), 0)
        if count := (stock or {}).get(day):
            run.world.worms[:count], run.world.clock["count"] = run.world.worms[0], count
        run.run_to(day)
    table = pd.DataFrame(run.totals())
    return table.assign(cocoons=(table.new_eggs * VESSEL).rolling(10, min_periods=1).sum())


def alone(level: str, celsius: float, mass: float | None = None, mated: bool = True) -> pd.DataFrame:
    scenario = chiro.load(EXAMPLES / f"earthworm-{level}", **({} if mated else {"r_m": 0}))
    run = life.alone(scenario, 1.0, celsius, 730)
    if mass:
        run.world.worms[["M", "E", "root"]][0] = mass, 3.5 * mass, cube_root(mass)
    run.run_to(730)
    table = pd.DataFrame(run.totals())
    table.loc[0, "mean_mass"] = mass or table.mean_mass[0]
    return table.assign(cocoons=table.new_eggs.cumsum() * run.scenario.area)


def adding(grams: float) -> Callable[[float], float]:
    return lambda present: present + grams


def comparisons() -> Iterator[tuple[str, str, np.ndarray, np.ndarray]]:
    """What was measured and by whom, the measurements, and the model's values."""

    def against(name: str, table: pd.DataFrame, column: str = "mean_mass") -> tuple[np.ndarray, np.ndarray]:
        seen = pd.read_csv(DATA / f"{name}.csv")
        return seen.iloc[:, -1].to_numpy(), np.interp(seen.day, table.day, table[column])

    once = vessel(20, 5, 190, {1: adding(150)})
    yield "*E. fetida*, fed once: g", "Gunadi et al. 2002", *against("fetida_fed_once_mass", once)
    thrice = vessel(20, 8, 430, dict.fromkeys((1, 162, 316), adding(100)), {81: 6, 162: 10})
    yield "fed three times: g", "Gunadi and Edwards 2003", *against("fetida_fed_thrice_mass", thrice)
    steady = {1: adding(40), 26: lambda _: 20} | dict.fromkeys(range(46, 220, 20), adding(20))
    uneven = {1: adding(40), 26: lambda _: 10, 36: adding(10), 86: adding(50), 126: adding(-25), 166: adding(25)}
    for name, food, who in (("steady", steady, "Reinecke and Viljoen 1990"), ("uneven", uneven, "The same")):
        table = vessel(25, 10, 220, food)
        yield f"{name} food: g", who, *against(f"fetida_{name}_mass", table)
        yield f"{name} food: cocoons in 10 days", "The same", *against(f"fetida_{name}_cocoons", table, "cocoons")
    single, grouped = alone("m2", 15, 0.01, False), alone("m2", 15, 0.0119)
    yield "*A. caliginosa*, single: g", "Bart et al. 2019", *against("caliginosa_single_mass", single)
    yield "grouped: g", "The same", *against("caliginosa_grouped_mass", grouped)
    yield "grouped: cocoons so far", "The same", *against("caliginosa_grouped_cocoons", grouped, "cocoons")

    def incubation(level: str, name: str) -> tuple[np.ndarray, np.ndarray]:
        seen, scenario = pd.read_csv(DATA / f"{name}_incubation.csv"), chiro.load(EXAMPLES / f"earthworm-{level}")
        ours = [chiro.life(scenario, temperature=each)["incubation_days"] for each in seen.temperature]
        return seen.incubation_days.to_numpy(), np.array(ours)

    yield "incubation at 5 to 20 °C: d", "Holmstrup et al. 1991", *incubation("m2", "caliginosa")
    yield "*L. terrestris* at 20 °C: g", "Butt 1993", *against("terrestris_mass", alone("m3", 20))
    yield "cocoons so far", "The same", *against("terrestris_cocoons", alone("m3", 20, 4.2), "cocoons")
    yield "incubation at 15 and 20 °C: d", "The same", *incubation("m3", "terrestris")
    seen = pd.read_csv(DATA / "terrestris_mass_by_temperature.csv")
    by_warmth = {celsius: alone("m3", celsius, mated=False).mean_mass for celsius in set(seen.temperature)}
    ours = np.array([by_warmth[row.temperature][row.day] for row in seen.itertuples()])
    yield "at 10 to 25 °C: g", "Berry and Jordan 2001", seen.mean_mass.to_numpy(), ours


def heap() -> str:
    runs = chiro.montecarlo(EXAMPLES / "earthworm-m1", runs=4, days=730)
    rows = []
    for seen in pd.read_csv(DATA / "fetida_heap.csv").itertuples():
        days = slice(365 + seen.first_day, 365 + seen.last_day)
        cells = [
            f"{runs[name].set_index('day').loc[days].mean().mean():.0f} ({getattr(seen, name)})"
            for name in ("adults", "juveniles", "eggs")
        ]
        rows.append([f"{seen.first_day} to {seen.last_day}", *cells])
    return markdown(["Days of year 2", "Adults per m² (measured)", "Juveniles", "Cocoons"], rows)


def settling() -> str:
    rows = []
    for level, years in (("m1", 50), ("m2", 50), ("m3", 25)):
        runs = chiro.montecarlo(EXAMPLES / f"earthworm-{level}", runs=20, days=365 * years)
        population, biomass = (runs[name].set_index("day") for name in ("population", "biomass"))
        means = [f"{biomass.loc[365 * first + 1 : 365 * (first + 5)].mean().mean():.0f}" for first in (5, years - 5)]
        rows.append([level.upper(), years, (population.iloc[-1] > 0).sum(), f"{population.max().max():.0f}", *means])
    heading = ["Example", "Years", "Alive, of 20 runs", "Most per m²", "g/m² in years 6 to 10", "In the last 5"]
    return markdown(heading, rows)


if __name__ == "__main__":
    errors = [
        [
            what,
            who,
            len(seen),
            f"{np.sqrt(np.mean((ours - seen) ** 2)):.3g}",
            f"{np.mean(ours - seen):+.2g}",
            f"{seen.std():.3g}",
        ]
        for what, who, seen, ours in comparisons()
    ]
    fill("validation.md", "worms", markdown(["Measure", "Measured by", "n", "RMSE", "Bias", "SD of the data"], errors))
    fill("validation.md", "heap", heap())
    if "--settling" in sys.argv:
        fill("validation.md", "settling", settling())
