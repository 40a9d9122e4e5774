"""The Python API: load a scenario, run it or study it, and get DataFrames. See docs/python.md."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .config.declare import as_text
from .config.scenario import Scenario
from .errors import InputError, Place
from .inputs.decoding.text import matching
from .inputs.scenario import cautions, values
from .inputs.scenario.folder import FILE_NAMES, Inputs
from .models.protocol import with_dates
from .outputs.result import StudyResult
from .studies.execution.work import Work, seed_for, whole

if TYPE_CHECKING:
    import pandas as pd

    from .studies.comparison.study import Comparison
    from .studies.effects.lethal_profile import LethalFactors

File = str | Path
Source = Scenario | str | Path  # a study takes a loaded scenario, or a folder
Ranges = str | Sequence[str] | Mapping[str, tuple[float, float] | None]


@dataclass(frozen=True)
class Result:
    totals: "pd.DataFrame"  # as totals.csv
    cells: "pd.DataFrame | None"  # as cells.csv, with `output = cells`
    endpoints: dict[str, float]
    seed: int
    replicate: int
    notices: tuple[str, ...] = ()  # about these results
    further: Mapping[str, "pd.DataFrame"] = field(default_factory=dict)  # a model's own tables, as `depths`


def _written(parameters: Mapping[str, Any]) -> list[values.Written]:
    return values.from_python(parameters, "load()")


def _inputs(
    source: Source, files: Mapping[str, File] | None, parameters: Mapping[str, Any], seed: int | None = None
) -> Inputs:
    for role in (files or {}).keys() - FILE_NAMES.keys():
        raise InputError(f"files has the role {role!r}; expected one of {', '.join(FILE_NAMES)}")
    replacements, written = {role: Path(path) for role, path in (files or {}).items()}, _written(parameters)
    written += [values.Written("seed", str(seed), Place("--seed"))] * (seed is not None)
    if not isinstance(source, Scenario):
        return Inputs(Path(source), replacements, written)
    if source.source is None:
        raise InputError("this scenario has lost its files; load it again")
    return source.source.varied(replacements, written)


def load(folder: File = ".", files: Mapping[str, File] | None = None, **parameters: Any) -> Scenario:
    """Read and check a scenario. `files` replaces files by role (`spec`, `temp`, ...); keywords act like `--set`."""
    inputs = _inputs(folder, files, parameters)
    scenario = inputs.scenario()
    # A study's treatments or observations may yet use a key, so one without effect is refused only by what runs it.
    notices = (*scenario.notices, *inputs.unused_keys([scenario], refuse=False), *cautions.of([scenario]))
    return replace(scenario, notices=notices, source=inputs)


def _refuse_unused_keys(scenario: Scenario) -> None:
    if scenario.source:
        scenario.source.unused_keys([scenario])


def run(scenario: Scenario, seed: int | None = None, replicate: int = 1, threads: int | None = None) -> Result:
    """Simulate one population, as `chiro run` does."""
    import pandas as pd

    _refuse_unused_keys(scenario)
    seed = seed_for(scenario, seed)
    simulation, by_cell = scenario.model.start(scenario, seed, replicate, threads), []
    for day in range(scenario.keys.days + 1) if len(scenario.chosen_cells) else ():
        simulation.run_to(day)
        by_cell.append(simulation.cells())
    simulation.run_to(scenario.keys.days)
    totals = simulation.totals()
    cells = {name: np.concatenate([day[name] for day in by_cell]) for name in by_cell[0]} if by_cell else None
    return Result(
        pd.DataFrame(with_dates(scenario, totals)),
        pd.DataFrame(with_dates(scenario, cells)) if cells else None,
        scenario.model.endpoints_of(totals),
        seed,
        replicate,
        tuple(scenario.model.findings(scenario, totals)),
        {Path(name).stem: pd.DataFrame(table) for name, table in simulation.further_tables().items()},
    )


def life(
    scenario: Scenario, f: float = 1.0, temperature: float | None = None, p_am_factor: float = 1.0, sex: str = "female"
) -> dict[str, float | None]:
    """The life history of one individual, as `chiro life --json` prints it.

    Without a `temperature` it is the one given to `load`, or else 20 °C.
    """
    _refuse_unused_keys(scenario)
    if temperature is None:
        is_given = "temperature" in scenario.places and scenario.places["temperature"].source == "load()"
        temperature = float(scenario.keys.temperature) if is_given else 20.0
    if not (0 <= f <= 1 and -40 <= temperature <= 50 and 1e-3 <= p_am_factor <= 1e3):
        raise InputError(
            f"f is {f:g}, the temperature {temperature:g} and the factor on p_Am {p_am_factor:g}; "
            "expected 0 to 1, -40 to 50 °C and 0.001 to 1000"
        )
    if sex not in ("female", "male"):
        raise InputError(f"sex is {sex!r}; expected female or male")
    return (scenario.model.life_of_male if sex == "male" else scenario.model.life)(
        scenario, f, temperature, p_am_factor
    )


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _listed(given: Ranges) -> list[str]:
    """As the option is written: `{"a": (0, 1)}` is `a=0:1`."""
    if isinstance(given, Mapping):
        return [
            f"{name}={':'.join(as_text(float(end)) for end in ends)}" if ends else name for name, ends in given.items()
        ]
    return [given] if isinstance(given, str) else list(given)


def _numbers(name: str, given: float | Sequence[float], low: float, high: float) -> tuple[float, ...]:
    found = tuple(sorted({float(each) for each in np.atleast_1d(given)}))
    if not all(low <= each <= high for each in found):
        raise InputError(f"{name} is {given}; expected numbers from {low:g} to {high:g}")
    return found


def montecarlo(
    scenario: Source,
    *,
    runs: int = 20,
    treatments: File | None = None,
    observed: File | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    files: Mapping[str, File] | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro montecarlo`. A run that failed is named in `record["failures"]`, and stays empty."""
    from .studies.montecarlo.study import study

    return study(
        _inputs(scenario, files, parameters, seed), Work(threads, scheduler), runs, _path(treatments), _path(observed)
    )


def calibrate(
    scenario: Source,
    *,
    observed: File,
    fit: Ranges,
    treatments: File | None = None,
    method: str = "nelder-mead",
    starts: int = 1,
    tolerance: float = 1e-7,
    max_evaluations: int | None = None,
    runs: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    files: Mapping[str, File] | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro calibrate`."""
    from .studies.calibration.study import study

    inputs, work = _inputs(scenario, files, parameters, seed), Work(threads, scheduler)
    return study(
        inputs, work, Path(observed), _path(treatments), _listed(fit), method, starts, tolerance, max_evaluations, runs
    )


def sensitivity(
    scenario: Source,
    *,
    vary: Ranges,
    method: str = "lhs",
    samples: int | None = None,
    endpoint: str | Sequence[str] = (),
    runs: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    files: Mapping[str, File] | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro sensitivity`."""
    from .studies.sensitivity.study import study

    inputs, work = _inputs(scenario, files, parameters, seed), Work(threads, scheduler)
    return study(inputs, work, _listed(vary), method, samples, _listed(endpoint), runs)


def epx(
    scenario: Source,
    *,
    runs: int = 10,
    levels: float | Sequence[float] = (10, 50),
    factors: Sequence[float] = (),
    from_day: int = 1,
    to_day: int | None = None,
    window: int | None = None,
    window_step: int | None = None,
    all_windows: bool = False,
    each_effect: bool = False,
    sample: File | None = None,
    sets: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    files: Mapping[str, File] | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro epx`."""
    from .studies.effects.study import study

    inputs, work = _inputs(scenario, files, parameters, seed), Work(threads, scheduler)
    lists = _numbers("levels", levels, 0.001, 99.999), _numbers("factors", factors, 1e-12, 1e12)
    return study(
        inputs, work, runs, *lists, from_day, to_day, window, window_step, each_effect, _path(sample), sets, all_windows
    )


def _names(files: File | Sequence[File]) -> list[str]:
    return matching([files] if isinstance(files, str | Path) else files)


def fit(
    data: File | Sequence[File],
    *,
    lethal: str | None = None,
    background: str | float = "controls",
    validate: File | Sequence[File] = (),
    unit: str | None = None,
    table: int | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro fit`. `result.fit` is fit.json."""
    from .studies.fitting.study import study

    whole("table", table)
    return study(Work(), _names(data), lethal, background, _names(validate), unit, table, _written(parameters))


def lpx(
    profiles: File | Sequence[File],
    toxicant: File,
    *,
    levels: float | Sequence[float] = (10, 50),
    temperature: float = 20.0,
    relative_length: float = 1.0,
    sample: File | None = None,
    **parameters: Any,
) -> "LethalFactors":
    """As `chiro lpx`."""
    from .studies.effects.lethal_profile import study

    _numbers("temperature", temperature, -40, 50), _numbers("relative_length", relative_length, 1e-6, np.inf)
    found = study(
        _names(profiles),
        Path(toxicant),
        _numbers("levels", levels, 0.001, 99.999),
        temperature,
        relative_length,
        _path(sample),
        _written(parameters),
    )
    found.problems.raise_any()
    return found


def endpoints(
    raw_table: File,
    *,
    guideline: int = 218,
    noec: str = "williams",
    to_day: float | None = None,
    without_outliers: bool = False,
    control: str | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro endpoints`."""
    from .studies.laboratory.evaluation import Choices, study

    return study(
        Work(), Path(raw_table), Choices(guideline, noec, to_day, without_outliers, control), _written(parameters)
    )


def assay(
    scenario: Source,
    *,
    concentrations: Sequence[float],
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    files: Mapping[str, File] | None = None,
    **parameters: Any,
) -> StudyResult:
    """As `chiro assay`. Its other options, such as `guideline` and `repeats`, are keywords too."""
    from .studies.laboratory.assay import Design, study

    options = {name: parameters.pop(name) for name in Design._fields if name in parameters}
    design = Design(_numbers("concentrations", concentrations, 0, 1e15), **options)
    return study(_inputs(scenario, files, parameters, seed), Work(threads, scheduler), design)


def compare(
    a: File | StudyResult,
    b: File | StudyResult,
    *,
    rtol: float = 0.0,
    atol: float = 0.0,
    map: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] = (),
    **parameters: Any,
) -> "Comparison":
    """As `chiro compare`, of files, folders, or the results of studies."""
    from .studies.comparison.study import study

    _numbers("rtol and atol", [rtol, atol], 0, np.inf)
    with ExitStack() as stack:
        paths = []
        for name, side in (("a", a), ("b", b)):
            if isinstance(side, StudyResult):
                side.save(side := Path(stack.enter_context(tempfile.TemporaryDirectory()), name))
            paths.append(Path(side))
        return study(paths[0], paths[1], rtol, atol, map or {}, _listed(ignore), _written(parameters))
