"""`chiro assay`: a sediment-water test on the model, with a run for each vessel."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...config.scenario import Scenario
from ...config.site import Map
from ...config.toxicant import EFFECTS
from ...errors import InputError, Place, RunError
from ...inputs.decoding.hints import Hints
from ...inputs.decoding.text import Document
from ...inputs.emergence import sheet as sheets
from ...inputs.emergence.sheet import Vessel
from ...inputs.scenario.folder import Inputs
from ...inputs.scenario.values import Entries, Entry
from ...inputs.sheets.toxicity_test import Keys
from ...models.parts import Columns
from ...notices import Code
from ...numerics.arithmetic import exp, log
from ...outputs import tables
from ...outputs.result import StudyResult
from ...toxicants.exposure import Exposure
from ...wording import aligned
from ..execution.context import TOTALS_ONLY, Job, StudyContext
from ..execution.tasks import Outcome, Task
from . import effects, evaluation
from .options import EGG_DAYS, AssayOptions, EndpointsOptions
from .vessels import Row, row_of

COLUMNS = ("emerged_males", "emerged_females", "eggs", "eggs_per_female")
POWER = ("endpoint", "concentration", "tests", "mean_effect_pct", "power")


def _changes(inputs: Inputs, design: AssayOptions, dose: float, as_eggs: bool) -> Entries:
    keys: dict[str, Any] = {"cell_area": design.area / 1e4, "larvae_per_m2": design.larvae / design.area * 1e4}
    keys |= {"days": design.days + design.delay + EGG_DAYS * as_eggs, "adult_loss_rate": 1.0, "output": "totals"}
    keys |= {"start_stage": "egg"} if as_eggs else {}
    if any(design.concentrations) or "toxicant" in inputs.documents:
        keys |= {"concentration": design.in_water(dose), "exposure_factor": 1.0, "exposure_delay": float(design.delay)}
        keys["exposure_duration"] = None
    return {name: Entry(value, Place("assay")) for name, value in keys.items()}


def _vessel(inputs: Inputs, design: AssayOptions, changes: Entries) -> Scenario:
    """The scenario in one cell."""
    if not changes.keys() <= inputs.parameters.keys():
        raise InputError(f"the model {inputs.model.names[0]} has no midges; expected a scenario of hax or hep")
    scenario = inputs.scenario(changes)
    assert scenario.map
    if not scenario.keys.emerges:
        raise scenario.refusal("model", f"nothing emerges in {scenario.keys.model}; expected hax or hep")
    if any(design.concentrations) and not scenario.has_effect(*EFFECTS):
        raise InputError(
            "has no toxicant with an effect; expected toxicant.txt there, or --toxicant FILE", Place(str(inputs.folder))
        )
    habitats = scenario.map.habitats
    in_one_cell = replace(scenario, map=Map(habitats, np.array([[habitats[0].code]])), preference=np.ones(1))
    if not design.half_life:
        return in_one_cell
    times = np.minimum(design.half_life / 16, 1) * np.arange(1024.0)
    times = np.r_[times, np.arange(math.ceil(times[-1]) + 1, scenario.keys.days + 2)]
    falling = exp(-log(2.0) * times / design.half_life)
    return in_one_cell.with_each(
        lambda each: replace(each, exposure=each.exposure and Exposure(times, each.exposure.values[0] * falling))
    )


def _keep(totals: Columns) -> np.ndarray:
    return np.nan_to_num(np.column_stack([totals[name] for name in COLUMNS]))


def _counted(design: AssayOptions, dose: float, number: int, generation: str, outcome: np.ndarray) -> Vessel | None:
    """The second generation is introduced as it hatches. None if no egg did."""
    counts, start, introduced = np.round(outcome[:, :3] * design.area / 1e4), design.delay, design.larvae
    if generation == "F1":
        start = int(np.argmax(counts[:, 2] == 0))
        if not 0 < start <= EGG_DAYS:
            return None
        introduced = int(counts[start - 1, 2])
    found = np.column_stack([counts[start + 1 : start + 1 + design.days, :2], np.zeros(design.days)])
    return Vessel(f"{dose:g}", dose, str(number), introduced, np.arange(1.0, design.days + 1), found, generation)


def _test(design: AssayOptions, cases: Sequence[tuple[str, float]], outcomes: Iterator[Outcome]) -> list[Vessel]:
    """A concentration has a second generation only if a female of its first had eggs."""
    vessels, breeding = [], set()
    for generation, dose in cases:
        for number, outcome in enumerate(islice(outcomes, design.vessels), 1):
            if isinstance(outcome, str):
                raise RunError(f"a vessel at {dose:g} failed: {outcome}")
            if generation != "F1" and outcome[:, 3].any():
                breeding.add(dose)
            if generation != "F1" or dose in breeding:
                vessels.append(_counted(design, dose, number, generation, outcome))
    return [vessel for vessel in vessels if vessel]


def _raw(vessels: Sequence[Vessel]) -> dict[str, list[Any]]:
    rows = [
        {
            "concentration": vessel.concentration,
            "vessel": vessel.name,
            "day": day,
            "males": males,
            "females": females,
            "introduced": vessel.introduced,
        }
        | ({"generation": vessel.generation} if vessel.generation else {})
        for vessel in vessels
        for day, (males, females, _) in zip(vessel.days.tolist(), vessel.found.tolist(), strict=True)
    ]
    return tables.from_rows(rows)


def _outcomes_of(vessels: Sequence[Vessel], design: AssayOptions) -> Iterator[tuple[str, float, float, bool]]:
    """Endpoint, concentration, its share of the control, and whether an effect was found at or below it."""
    for generation, own in evaluation.grouped(vessels, lambda vessel: vessel.generation).items():
        rows = [row_of(vessel) for vessel in own]
        for name in ("emergence_ratio", "development_rate"):
            tested, is_seen = effects.tested(rows, name, design.noec), False
            for place, comparison in enumerate(tested.comparisons, 1):
                is_seen |= comparison.is_significant
                yield name + ("_F1" if generation == "F1" else ""), tested.levels[place], tested.shares[place], is_seen


def _power(outcomes: Sequence[tuple[str, float, float, bool]]) -> list[Row]:
    rows = []
    for (name, C), own in sorted(
        evaluation.grouped(outcomes, lambda each: each[:2]).items(), key=lambda item: (item[0][0][0] != "e", item[0])
    ):
        power, effect = np.mean([each[3] for each in own]), 100 - 100 * np.mean([each[2] for each in own])
        rows.append(dict(zip(POWER, (name, C, len(own), round(effect, 2), power), strict=True)))
    return rows


def study(inputs: Inputs, context: StudyContext, design: AssayOptions) -> StudyResult:
    cases = [
        (each, dose) for each in (("P", "F1") if design.guideline == 233 else ("",)) for dose in design.concentrations
    ]
    changes = [_changes(inputs, design, dose, generation == "F1") for generation, dose in cases]
    scenarios = [_vessel(inputs, design, change) for change in changes]
    unit = scenarios[0].toxicant and scenarios[0].toxicant.unit
    unit = (
        unit
        and design.koc
        and (re.sub("(?<=[munp])M$", "mol/L", unit).removesuffix("/L").removesuffix("/l") + "/kg")
        or unit
    )
    files = ["raw.csv", *evaluation.FILES, *(["power.csv"] if design.repeats > 1 else [])]
    with context.open(Job("assay", inputs, scenarios, design.stated(), files, 1, changes, TOTALS_ONLY)):
        if design.koc:
            context.remark(
                Code.TEST, "doses in sediment become pore water at equilibrium, and nothing is taken up with the food"
            )
        elif design.guideline == 218:
            context.remark(
                Code.TEST, "without --koc the concentrations are those in the pore water, and no doses in sediment"
            )
        if scenarios[0].is_mixture:
            context.remark(Code.TEST, "each substance of the mixture has the whole concentration of a treatment")
        each_test = [scenario for scenario in scenarios for _ in range(design.vessels)]
        count, raw, seen = len(each_test) * design.repeats, dict[str, Any](), list[tuple[str, float, float, bool]]()
        with context.runner(count) as (runner, _progress):
            outcomes = runner.map(
                (Task(each_test[n % len(each_test)], context.seed, n + 1, _keep) for n in range(count)), count
            )
            for _ in range(design.repeats):
                vessels = _test(design, cases, outcomes)
                raw = raw or _raw(vessels)
                seen += _outcomes_of(vessels, design) if design.repeats > 1 else ()
        sheet = sheets.read(Document("raw.csv", tables.csv_bytes(raw)), Hints(time_unit="d"), Keys())._replace(
            unit=unit or None
        )
        found = evaluation.evaluate(
            sheet, EndpointsOptions(guideline=design.guideline, noec=design.noec, curve=design.curve)
        )
        context.remark(Code.TEST, *found.notices)
        context.write("raw.csv", raw | ({"unit": [unit] * len(raw["day"])} if design.koc and unit else {}))
        for name, content in found.tables.items():
            context.write(name, content)
        remarks = ["With 95% intervals" + (f", in {unit}" if unit else "") + f". Seed {context.seed}."]
        if design.repeats > 1:
            power = _power(seen)
            context.write(
                "power.csv",
                tables.from_rows(power) or {name: [] for name in POWER},
            )
            remarks += [
                f"Power over {design.repeats} tests:",
                aligned([*map(list, power[:1]), *(list(row.values()) for row in power)]),
            ]
        return context.finish(found.summary, remarks, **found.details, design=design.as_dict())
