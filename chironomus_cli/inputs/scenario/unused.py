"""Keys that a scenario or a command leaves unused. One from a file gets a notice; one from `--set` is refused."""

from collections.abc import Iterable, Mapping

from ...config import toxicant
from ...config.checks import Checks
from ...config.declare import Catalogue
from ...config.scenario import Scenario
from ...errors import InputError, Problems
from ...notices import Code, Notice
from ..decoding import hints
from ..decoding.table import Table
from .values import Entries

Reasons = dict[str, str]  # by key, why it is unused; empty if that goes without saying
DIRECT = ("--set", "load()")


def because(reason: str, names: str | Iterable[str]) -> Reasons:
    return dict.fromkeys(names.split() if isinstance(names, str) else names, reason)


def of_scenario(scenario: Scenario) -> Reasons:
    keys, model = scenario.keys, scenario.model
    model.checks.keys(checks := Checks(keys, model.parameters), keys)
    checks.idle(
        "temp" not in model.files, "the model takes no temperature", "temperature temp_column temp_unit temp_scale"
    )
    checks.idle(keys.temperature is not None, "temperature replaces the file", "temp_column temp_unit temp_scale")
    checks.idle(not len(scenario.temperature), "there is no temperature file", "temp_column temp_unit temp_scale")
    checks.idle("temp" not in model.files or keys.temperature is not None, "no temperature file is read", "repeat_temp")
    has_light_file = len(scenario.light) and keys.light is None
    checks.idle(not has_light_file, "no light file is read", "light_column light_unit")
    checks.idle(not getattr(keys, "food_file", None), "there is no food_file", "food_column food_unit")
    checks.idle("toxicant" in model.files and not scenario.is_mixture, "there is no second substance", "mixture")
    checks.idle(not len(scenario.chosen_cells), "output is totals", "output_cells")
    if scenario.toxicant:
        toxicant.check_keys(checks, keys, ())
        of_profile = "exposure_column exposure_unit exposure_start_date below_detection repeat_exposure exposure_steps"
        checks.idle(keys.concentration is not None, "concentration replaces the profile", of_profile)
    model.checks.idle_keys(checks, scenario)
    return {name: reason for name, reason in checks.reasons.items() if name not in checks.in_use}


def of_life(beyond: Iterable[str], entries: Entries, changes: Entries) -> Reasons:
    """One individual has no population around it. That the files describe one needs no notice."""
    asked = [name for name in beyond if name in changes and not (name == "a" and changes[name].value == 0)]
    found = because("", beyond) | because("life follows one individual, at the food level --f", asked)
    return found | because(
        "life takes --temperature", ["temperature"] if "temperature" in entries.keys() - changes else []
    )


def of_lpx(entries: Entries) -> Reasons:
    used = "substance unit k_d T_A_kd lethal m_w b_w beta F_s threshold_scales_with_length temperature exposure_factor "
    used += "exposure_column exposure_substance exposure_unit exposure_steps below_detection damage_feedbacks "
    used += f"species pass_over caution medium mixture {toxicant.OF_SORPTION}"
    return because(
        "lpx takes the lethal effect of each whole profile", entries.keys() - {*used.split(), *hints.Hints._fields}
    )


def not_taken_up(entries: Entries, taken: Iterable[str]) -> Reasons:
    """Of the keys that settle how a table is read, those that are not among the `taken`."""
    used = {key.removesuffix(" again") for key in taken}
    found = because(
        "no table needs it, or has what it names",
        {
            "sheet",
            "time_column",
            "time_unit",
            "exposure_substance",
            "observed_unit",
            "observed_sexes",
            "observed_outliers",
            "observed_exposure",
        }
        - used,
    )
    for _, item in hints.items("select", entries["select"].value if "select" in entries else None):
        found |= {} if f"select {item}" in used else {"select": f"no table has the column of {item}"}
    for _, item in hints.items("columns", entries["columns"].value if "columns" in entries else None):
        found |= {} if f"columns {item}" in used else {"columns": f"no table has the role and the column of {item}"}
    return found


def of_tables(entries: Entries, tables: Mapping[str, Table]) -> Reasons:
    """A key that would change two of the tables must say which it is for."""
    takers = [role.partition(":")[0] for role, table in tables.items() if "time_unit" in table.used - table.hints.own]
    if len(set(takers)) > 1 and (entry := entries["time_unit"]).value != "d":
        names = " and ".join(table.document.name for table in tables.values() if "time_unit" in table.used)
        cause = f"time_unit would hold for {names}; say which it is for, as time_unit = {takers[-1]}:{entry.value}"
        raise InputError(cause, entry.place)
    return not_taken_up(entries, (key for table in tables.values() for key in table.used))


def report(
    entries: Entries, reasons: Reasons, in_files: Entries, parameters: Catalogue, refuse: bool = True
) -> list[Notice]:
    """The notices. A key that only repeats its default, or what the files say, misleads nobody and is not refused."""
    problems, notices = Problems(), dict[str, dict[str, list[str]]]()
    for name, entry in entries.items():
        default = parameters[name].default
        if not reasons.get(name) or entry.value == default or (entry.value is False and default is None):
            continue
        is_new = entry.place.source in DIRECT and not (name in in_files and in_files[name].value == entry.value)
        if is_new and refuse:
            problems.add(f"{name} would have no effect, as {reasons[name]}; leave it out", entry.place)
        elif name != "F_m":  # declared as a record of the species
            notices.setdefault(entry.place.source, {}).setdefault(reasons[name], []).append(name)
    problems.raise_any()
    return [
        Notice(
            Code.UNUSED_KEY,
            f"{source}: not used: " + "; ".join(f"{', '.join(names)} ({reason})" for reason, names in groups.items()),
        )
        for source, groups in notices.items()
    ]
