"""`chiro montecarlo`."""

import math
from itertools import chain, islice
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import click

from ..errors import RunError
from . import display, options

SHOWN = ("emerged_pct", "dead_pct", "EmT50", "eggs_per_female", "mean_abundance")


def _mean_and_sd(values: list[float | None]) -> str:
    known = [value for value in values if value is not None and not math.isnan(value)]
    return display.number(fmean(known) if known else None) + (
        f" ({display.number(stdev(known), 2)})" if len(known) > 1 else ""
    )


@click.command("montecarlo", short_help="Repeat a scenario, or a whole experiment, many times.")
@options.scenario
@options.result
@options.study(runs=20, meaning="Runs of each treatment.")
@options.treatments
@click.option("--observed", type=options.PATH, metavar="FILE", help="Observations to draw beside the runs.")
def command(**given: Any) -> None:
    """Run the scenario in FOLDER many times. Writes a table for each variable, summary.csv and endpoints.csv."""
    from ..engine import memory
    from ..outputs import names, tables
    from ..studies import montecarlo
    from .experiment import describe, read_experiment
    from .job import job

    runs = given["runs"]
    inputs = options.read_inputs(given)
    treatments, scenarios, observed = read_experiment(inputs, given)
    folders = names.folder_names(each.name for each in treatments) if given["treatments"] else [""]
    if (needed := runs * max(map(montecarlo.table_bytes, scenarios))) > memory.available():
        raise RunError(
            f"the tables of {runs} runs take {needed / 1e9:.1f} GB, more than is free; use fewer runs or output_cells"
        )
    all_rows, failures, shown = [], [], [["treatment", *SHOWN]]
    files = [
        Path(folder, name).as_posix()
        for folder, each in zip(folders, scenarios, strict=True)
        for name in montecarlo.file_names(each)
    ]
    files += ["endpoints.csv", *["observed.csv"] * bool(observed)]
    widest = runs + (3 if any(len(each.chosen_cells) for each in scenarios) else 1)
    with job(given, inputs, scenarios, files, widest, [each.changes for each in treatments]) as work:
        with work.runner(runs * len(scenarios)) as runner:
            tasks = chain.from_iterable(montecarlo.tasks(scenario, work.seed, runs) for scenario in scenarios)
            outcomes = runner.map(tasks, runs * len(scenarios))
            for treatment, scenario, folder in zip(treatments, scenarios, folders, strict=True):
                ensemble = montecarlo.Ensemble(scenario, islice(outcomes, runs), runs)
                rows = ensemble.endpoints()
                for name, table in ensemble.tables():
                    work.write(Path(folder, name), table)
                work.write(Path(folder, "endpoints.csv"), tables.from_rows(rows))
                all_rows += [{"treatment": treatment.name, **row} for row in rows]
                label = f" of {treatment.name}" if treatment.name else ""
                failures += [f"run {run}{label} failed: {reason}" for run, reason in ensemble.failures.items()]
                shown.append([treatment.name or "all", *(_mean_and_sd([row[name] for row in rows]) for name in SHOWN)])
        if len(failures) == len(all_rows):
            work.folder.abandon()
            raise RunError("\n".join([*failures[:20], "Every run failed, so nothing was written."]))
        if given["treatments"]:
            work.write("endpoints.csv", tables.from_rows(all_rows))
        if observed:
            work.write("observed.csv", observed.table(treatments))
        listed = [
            describe(t, s) | {"folder": folder} for t, s, folder in zip(treatments, scenarios, folders, strict=True)
        ]
        work.publish(runs=runs, treatments=listed, failures=failures, observed=observed is not None)
    display.show(shown)
    click.echo(f"Mean (SD) of {runs} runs, seed {work.seed}. The tables are in {given['out']}.")
    if failures:
        raise RunError("\n".join([*failures, "The other runs are kept."]))
