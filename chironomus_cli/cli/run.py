"""`chiro run`."""

from typing import TYPE_CHECKING, Any

import click

from . import display, options

if TYPE_CHECKING:
    from ..engine.observation import Columns


def _summary(totals: "Columns", found: dict[str, float], emerges: bool) -> list[tuple[str, str]]:
    import numpy as np

    number, emerged = display.number, np.cumsum(totals["emerged"])
    start, end = number(float(totals["population"][0])), number(found["final_population"])
    rows = [("Population", f"{start} per m2 at the start, {end} on day {totals['day'][-1]}")]
    if emerges:
        share = f" ({found['emerged_pct']:.1f}%)" if emerged[-1] else ""
        rows.append(("Emerged", f"{number(found['total_emerged'])} per m2{share}"))
    if emerged[-1]:
        fit = "" if np.isnan(found["EmT50"]) else f" (EmT50 {found['EmT50']:.1f} d)"
        rows.append(("Half emerged by", f"day {np.searchsorted(emerged, emerged[-1] / 2)}{fit}"))
    deaths = {
        name.removeprefix("deaths_"): float(column.sum())
        for name, column in totals.items()
        if name.startswith("deaths_")
    }
    rows.append(("Deaths per m2", ", ".join(f"{cause} {number(count)}" for cause, count in deaths.items())))
    return [*rows, ("Eggs per female", number(found["eggs_per_female"]))]


@click.command("run", short_help="Simulate one population and write its tables by day.")
@options.scenario
@options.result
@click.option("--replicate", type=click.IntRange(1), default=1, metavar="K", help="Repeat run K of montecarlo.")
@click.option(
    "--checkpoint-every", type=click.FloatRange(0), default=30, metavar="SECONDS", help="Time between checkpoints."
)
def command(replicate: int, checkpoint_every: float, **given: Any) -> None:
    """Simulate the scenario in FOLDER. Writes totals.csv and run.json, and cells.csv with output = cells."""
    from ..arithmetic import REVISION
    from ..engine import observation
    from ..engine.simulation import Simulation
    from ..outputs.recording import record_run
    from ..studies.endpoints import endpoints
    from .job import job

    inputs = options.read_inputs(given)
    scenario = inputs.scenario()
    names = ["totals.csv", *["cells.csv"] * bool(len(scenario.chosen_cells)), "run.json"]
    with job({**given, "replicate": replicate}, inputs, [scenario], names) as work:
        simulation = Simulation(scenario, work.seed, replicate, given["threads"])
        with display.progress("days", scenario.settings.days) as progress:
            began_with = record_run(simulation, work.folder, checkpoint_every, progress)
        mixed = {} if began_with == REVISION else {"began_with_arithmetic": began_with}
        if mixed:
            work.notices.append(
                "the first days come from the checkpoint of an earlier release, with its rounding and its reading of "
                "the files; for a reference output, run again without --resume"
            )
            display.notify(work.notices[-1:])
        totals = observation.totals(simulation)
        found = endpoints(totals)
        work.write("totals.csv", observation.with_dates(scenario, totals))
        work.publish(replicate=replicate, habitat_m2=scenario.area, endpoints=found, **mixed)
    where = ", ".join(str(given["out"] / name) for name in names)
    display.show([*_summary(totals, found, scenario.species.emerges), ("Seed", str(work.seed)), ("Files", where)])
