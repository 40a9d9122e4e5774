"""`chiro sensitivity`."""

from typing import Any

import click

from ..errors import InputError, Place, RunError
from . import display, options

SAMPLES = {"lhs": 200, "morris": 20, "sobol": 256}


@click.command("sensitivity", short_help="Rank parameters by their influence on the endpoints.")
@options.scenario
@options.result
@click.option(
    "--vary", multiple=True, required=True, metavar="NAME=LOW:HIGH", help="A parameter and its range. May be repeated."
)
@click.option(
    "--method",
    type=click.Choice(list(SAMPLES), case_sensitive=False),
    default="lhs",
    help="lhs is a Latin hypercube with partial rank correlation.",
)
@click.option(
    "--samples",
    type=click.IntRange(2, 100_000),
    metavar="N",
    help="Points, trajectories or base points.  [default: 200, 20, 256]",
)
@click.option("--endpoint", multiple=True, metavar="NAME", help="A column of endpoints.csv. May be repeated.")
@options.study(runs=1, meaning="Runs at each point, which are averaged.")
def command(**given: Any) -> None:
    """Vary parameters of the scenario in FOLDER. Writes indices.csv and samples.csv."""
    from ..inputs.experiments import ranges
    from ..outputs.tables import from_rows
    from ..studies import sensitivity
    from ..studies.sampling import Sampling, chosen_endpoints, in_words
    from .job import TOTALS_ONLY, job

    inputs, method = options.read_inputs(given), given["method"]
    varied = ranges.read(given["vary"], "--vary", {}, needs_bounds=True)
    middle = ranges.changes(varied, [(each.low + each.high) / 2 for each in varied])
    scenario = inputs.scenario(middle)
    names, samples = chosen_endpoints(given["endpoint"], scenario), given["samples"] or SAMPLES[method]
    if samples < (fewest := sensitivity.fewest_samples(method, len(varied))):
        raise InputError(
            f"found {samples}; expected at least {fewest} for {len(varied)} parameters", Place("--samples")
        )
    if method == "sobol" and samples & (samples - 1):
        display.notify(["Sobol indices are most precise when --samples is a power of two"])
    with job(given, inputs, [scenario], ["samples.csv", "indices.csv"], 1, [middle], TOTALS_ONLY) as work:
        study = Sampling(inputs, varied, names, method, samples, work.seed)
        with work.runner(len(study.points) * given["runs"]) as runner:
            study.run(runner, given["runs"])
        if len(study.failures) == len(study.points):
            work.folder.abandon()
            raise RunError(f"every run failed; the first: {study.failures[0]}")
        indices = study.indices()
        work.write("samples.csv", study.table())
        work.write("indices.csv", from_rows(indices))
        counts = {
            "points": len(study.points),
            "died_out": int((study.died_out > 0).sum()),
            "failed": len(study.failures),
        }
        work.publish(
            method=method,
            runs=given["runs"],
            varied={each.name: [each.low, each.high] for each in varied},
            counts=counts,
        )
    display.show([list(indices[0]), *(list(row.values()) for row in indices)])
    click.echo(in_words(counts))
    click.echo(f"Seed {work.seed}. The tables are in {given['out']}.")
    display.notify([f"sample {n + 1} failed: {reason}" for n, reason in study.failures.items()][:3])
