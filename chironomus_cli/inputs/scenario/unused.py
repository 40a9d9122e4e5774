"""Keys that a scenario or a command leaves unused. One from a file gets a notice; one from `--set` is refused."""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

from ...config.scenario import PARAMETERS, Scenario
from ...errors import InputError, Problems
from ..decoding import hints
from ..decoding.table import Table
from .values import Entries

Reasons = dict[str, str]  # by key, why it is unused; empty if that goes without saying
DIRECT = ("--set", "load()")


def because(reason: str, names: str | Iterable[str]) -> Reasons:
    return dict.fromkeys(names.split() if isinstance(names, str) else names, reason)


def of_toxicant(v: Any) -> Reasons:
    rules = [
        (v.lethal == "none", "lethal is none", "m_w threshold_scales_with_length"),
        (v.lethal != "SD", f"lethal is {v.lethal}", "b_w"),
        (v.lethal != "IT", f"lethal is {v.lethal}", "beta F_s"),
        (not v.mode_of_action, "there is no mode_of_action", "c_0 c_T"),
        (v.lethal == "none" and not v.mode_of_action, "damage has no effect", "k_d T_A_kd"),
        (
            v.concentration is not None,
            "concentration replaces the profile",
            "exposure_column exposure_unit exposure_start_date below_detection repeat_exposure",
        ),
    ]
    return {name: reason for holds, reason, names in rules if holds for name in names.split()}


def of_scenario(scenario: Scenario) -> Reasons:
    v, species = SimpleNamespace(**scenario.values()), scenario.species
    model, rule = f"the model is {v.model}", f"pupation goes by {species.pupation_rule}"
    rules = [
        (v.temperature is not None, "temperature replaces the file", "temp_column temp_unit temp_scale"),
        (not v.food_file, "there is no food_file", "food_column food_unit"),
        (v.food_mg_per_larva is None, "there is no food_mg_per_larva", "F_C"),
        (v.food_max is None, "there is no food_max", "food_min"),
        (v.food_max is None or v.food_min is None, "the food has no seasons", "food_period food_phase"),
        (
            not v.drought_interval_max,
            "there is no drought_interval_max",
            "drought_interval_min drought_mortality_min drought_mortality_max",
        ),
        (not (v.juvenile_mortality or v.adult_mortality), "there is no background mortality", "mortality_from_year"),
        (v.output != "cells", "output is totals", "output_cells"),
        (species.pupation_rule == "length", rule, "E_Rj"),
        (species.pupation_rule == "volume", rule, "E_RLj"),
        (not species.emerges, model, "adult_loss_rate pupation E_Rj E_RLj"),
        (v.model != "abj", model, "E_Hj"),
        (v.model != "hax", model, "E_He kap_V pupa_keeps_s_M pupa_factor"),
        (v.starvation != "shrink", f"starvation is {v.starvation}", "kap_G"),
        (not v.aging, "aging is off", "h_a s_G"),
        (v.d_E is None, "there is no d_E", "mu_E w_E"),
        (v.length_sd == 0, "length_sd is 0", "length_min length_max"),
        (v.start_stage == "egg", "the founders are eggs", "length_mean length_sd length_min length_max"),
        (True, "K_s sets feeding", "F_m"),
    ]
    found = {name: reason for holds, reason, names in rules if holds for name in names.split()}
    return found | (of_toxicant(v) if scenario.toxicant else {})


def of_life(entries: Entries, changes: Entries) -> Reasons:
    """One individual has no population around it. That the files describe one needs no notice."""
    own = ("temperature", "refinement", "start_date", "repeat_series")
    apart = [
        name
        for name, each in PARAMETERS.items()
        if (
            each.file not in ("spec.xml", "toxicant.txt")
            and name not in own
            and (each.section != "series" or name.startswith(("temp", "food")))
        )
        or each.section in ("reproduction", "mortality", "habitat", "start_population", "eggs")
        or name
        in (
            "sigma_p_Am",
            "female_fraction",
            "b",
            "aging",
            "h_a",
            "s_G",
            "ssd_scale",
            "ssd_shape",
            "d_E",
            "del_M",
            "kap_X",
        )
        or name in ("food_factor", "K_s_factor", "crowding_factor")
    ]
    asked = [name for name in apart if name in changes and not (name == "a" and changes[name].value == 0)]
    found = because("", apart) | because("life follows one individual, at the food level --f", asked)
    return found | because(
        "life takes --temperature", ["temperature"] * ("temperature" in entries.keys() - changes.keys())
    )


def of_lpx(entries: Entries) -> Reasons:
    used = "unit k_d T_A_kd lethal m_w b_w beta F_s threshold_scales_with_length temperature exposure_factor "
    used += "exposure_column exposure_substance exposure_unit below_detection"
    return because(
        "lpx takes the lethal effect of each whole profile", entries.keys() - {*used.split(), *hints.Hints._fields}
    )


def not_taken_up(entries: Entries, taken: Iterable[str]) -> Reasons:
    """Of the keys that settle how a table is read, those that are not among the `taken`."""
    used = {key.removesuffix(" again") for key in taken}
    found = because(
        "no table needs it, or has what it names",
        {"sheet", "time_column", "time_unit", "exposure_substance", "observed_unit"} - used,
    )
    for _, item in hints.items("select", entries["select"].value if "select" in entries else None):
        found |= {} if f"select {item}" in used else {"select": f"no table has the column of {item}"}
    return found


def of_tables(entries: Entries, tables: Mapping[str, Table]) -> Reasons:
    """A key that would change two of the tables must say which it is for."""
    takers = [role.partition(":")[0] for role, table in tables.items() if "time_unit" in table.used - table.hints.own]
    if len(set(takers)) > 1 and (entry := entries["time_unit"]).value != "d":
        names = " and ".join(each.document.name for each in tables.values() if "time_unit" in each.used)
        cause = f"time_unit would hold for {names}; say which it is for, as time_unit = {takers[-1]}:{entry.value}"
        raise InputError(cause, entry.place)
    return not_taken_up(entries, (key for table in tables.values() for key in table.used))


def report(entries: Entries, reasons: Reasons, in_files: Entries) -> list[str]:
    """The notices. A key that only repeats its default, or what the files say, misleads nobody and is not refused."""
    problems, notices = Problems(), dict[str, dict[str, list[str]]]()
    for name, entry in entries.items():
        if not reasons.get(name) or entry.value == PARAMETERS[name].default:
            continue
        is_new = entry.place.source in DIRECT and not (name in in_files and in_files[name].value == entry.value)
        if is_new:
            problems.add(f"{name} would have no effect, as {reasons[name]}; leave it out", entry.place)
        elif name != "F_m":  # declared as a record of the species
            notices.setdefault(entry.place.source, {}).setdefault(reasons[name], []).append(name)
    problems.raise_any()
    return [
        f"{source}: not used: " + "; ".join(f"{', '.join(names)} ({reason})" for reason, names in groups.items())
        for source, groups in notices.items()
    ]
