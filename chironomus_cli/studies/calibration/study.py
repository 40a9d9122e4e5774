"""A calibration, from its files to its result."""

import sys
from collections.abc import Sequence
from pathlib import Path

from ...config import limits
from ...errors import InputError
from ...inputs.experiments import ranges
from ...inputs.experiments.design import describe, read_experiment
from ...inputs.scenario import values
from ...inputs.scenario.folder import Inputs
from ...outputs import record
from ...outputs.result import StudyResult
from ...outputs.scenario import file_names, scenario_files
from ...wording import number
from ..execution.work import TOTALS_ONLY, Job, Work, whole
from .objective import Objective
from .search import Calibration, Method

METHODS = ("nelder-mead", "differential-evolution", "least-squares")


def study(
    inputs: Inputs,
    work: Work,
    observed: Path,
    treatments: Path | None,
    fit: Sequence[str],
    method: str,
    starts: int,
    tolerance: float,
    max_evaluations: int | None,
    runs: int,
) -> StudyResult:
    options = {"observed": observed, "treatments": treatments, "fit": list(fit), "method": method, "starts": starts}
    options |= {"tolerance": str(tolerance), "max_evaluations": max_evaluations, "runs": runs}
    whole("runs", runs)
    whole("starts", starts, limits.STARTS)
    whole("max_evaluations", max_evaluations, sys.maxsize)
    if method not in METHODS or not tolerance >= 0 or not fit:
        raise InputError(f"expected something to fit, a tolerance from 0, and the method {' or '.join(METHODS)}")
    inputs.raise_problems()
    fitted = ranges.read(fit, "--fit", inputs.parameters, values.with_defaults(inputs.merged(), inputs.parameters))
    unset = {each.name: each.entry((each.low + each.high) / 2) for each in fitted if each.given is None}
    design, scenarios, points = read_experiment(inputs, treatments, observed, unset)
    assert points is not None
    objective = Objective(inputs, design, points, fitted)
    if unobserved := [each.name for n, each in enumerate(design) if n not in objective.parts]:
        inputs.notices.append(f"left out, as they have no observations: {', '.join(unobserved)}")
    search = Method(method, starts, runs, tolerance, max_evaluations or 200 * len(fitted))
    files = ["calibration.json", "fit.csv", *(f"scenario/{name}" for name in file_names(inputs))]
    at_start, changes = [each for _, each in objective.scenarios(objective.start())], [each.changes for each in design]
    with work.doing(Job("calibrate", inputs, at_start, options, files, 1, changes, TOTALS_ONLY)):
        with work.runner(unit="evaluations") as (runner, progress):
            found, simulated = Calibration(objective, search, runner, work.seed, progress).run()
        work.write("calibration.json", record.as_bytes(found))
        columns = {"simulated": simulated, "residual": points.value - simulated, "weight": objective.weights}
        work.write("fit.csv", points.table(design) | columns)
        best = ranges.changes(fitted, list(found["parameters"].values()))
        work.look_for_findings(inputs.scenario(design[0].changes | best))
        for name, content in scenario_files(inputs, best, design[0], work.seed).items():
            work.write(f"scenario/{name}", content)
        intervals = {name: " to ".join(map(number, ends)) for name, ends in found["confidence_intervals"].items()}
        rows = [(name, value, intervals[name]) for name, value in found["parameters"].items()]
        goodness = ", ".join(f"{label} {number(found[label.lower()], 3)}" for label in ("RMSE", "NRMSE", "R2"))
        remarks = [f"{goodness} over {found['points']} points, after {found['evaluations']} evaluations."]
        remarks += [f"Warning: {warning}" for warning in found["warnings"]]
        listed = [describe(*pair) for pair in zip(design, scenarios, strict=True)]
        return work.finish([("parameter", "fitted", "95% interval"), *rows], remarks, runs=runs, treatments=listed)
