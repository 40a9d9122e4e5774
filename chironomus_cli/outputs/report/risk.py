"""The findings of `epx` and `sensitivity`."""

from pathlib import Path
from typing import Any

from ...wording import points_in_words
from ..figures.risk import INDEX_NAMES
from ..figures.style import read_table
from .parameters import meaning_of, unit_of
from .parts import Findings, Table, capital, is_known, listed, model_of, shown, span, with_span

Row = dict[str, Any]
INDICES = {
    "PRCC": "From −1 to 1: how closely the endpoint follows the parameter, once the others are allowed for.",
    "mu_star": "The mean size of the endpoint's change over the parameter's whole range.",
    "ST": "The share of the endpoint's variance in which the parameter has a part.",
    "S1": "The share of the endpoint's variance that the parameter causes alone.",
}


def _lowest(rows: list[Row], level: float, record: dict[str, Any]) -> str:
    name, model = f"EP{level:g}", model_of(record)
    if not (known := [row for row in rows if is_known(row[name])]):
        return f"No endpoint has an {name}; the warnings say why."
    row = min(known, key=lambda row: row[name])
    ends = row[f"{name}_low"], row[f"{name}_high"]
    ranges = [f"95% interval {span(*ends)}"] * any(map(is_known, ends))
    if f"{name}_sample_low" in row:
        ranges.append(
            f"{span(row[f'{name}_sample_low'], row[f'{name}_sample_high'])} over the uncertainty of the GUTS parameters"
        )
    return (
        f"The lowest {name} is {shown(row[name])}" + f" ({'; '.join(ranges)})" * bool(ranges) + ": that many times the "
        f"exposure lowers the {model.label(row['endpoint'], record['parameters'])} by {level:g}%."
        + " So the exposure as it is does more than that."
        * (row[name] < 1)
    )


def _assessed(record: dict[str, Any]) -> str:
    values, exposure = record["parameters"], record.get("account", {}).get("exposure")
    who = f"a population of {values['species']}" if values.get("species") else f"the {values['model']} model"
    what = values.get("substance") or "the substance"
    source = f" as {Path(exposure['source']).name} has it" if exposure and exposure["source"] else ""
    window = f", in the worst {record['window']} days of that profile" if record["window"] else ""
    return f"This assesses {who} under {what}{source}{window}, against the same without it."


def of_epx(out: Path, record: dict[str, Any]) -> Findings:
    model, values, rows = model_of(record), record["parameters"], read_table(out / "epx.csv").to_dict("records")
    names, whole = [f"EP{x:g}" for x in record["levels"]], [row for row in rows if row.get("effects", "all") == "all"]
    by_effect, tables = len(whole) < len(rows), []

    def labels(row: Row) -> list[str]:
        return [capital(model.label(row["endpoint"], values)), *[row.get("effects", "")] * by_effect]

    heading, cells = ["Endpoint", *["Effects"] * by_effect], [labels(row) for row in rows]
    for name in names:
        columns = {f"{name} (95% interval)" if model.is_random else name: [with_span(row, name) for row in rows]}
        if record.get("sets"):
            columns["Over the sample"] = [span(row[f"{name}_sample_low"], row[f"{name}_sample_high"]) for row in rows]
        if record["window"]:
            columns["Window from day"] = [shown(row[f"{name}_window_start"]) for row in rows]
        heading, cells = (
            [*heading, *columns],
            [[*row, *more] for row, *more in zip(cells, *columns.values(), strict=True)],
        )
    tables.append(
        Table(
            "Effect factors",
            heading,
            cells,
            "The endpoints cover days {} to {} of the run.".format(*record["period"]),
            folded=False,
        )
    )
    if not record["window"]:
        recovery = read_table(out / "recovery.csv")
        recovery = recovery[recovery.effects == "all"] if by_effect else recovery
        columns = recovery[["factor", "first_day_affected", "day_recovered", "recovery_days", "note"]]
        note = "From mean abundance first falling 10% below the control, until it stays within 10%."
        heading = ["Factor", "First day affected", "Day recovered", "Days to recover", "Remark"]
        tables.append(Table("Recovery, as in recovery.csv", heading, columns.to_numpy().tolist(), note, folded=True))
    notes = [(row, part) for row in whole if is_known(row["note"]) for part in row["note"].split("; ")]
    warnings = [
        f"{labels(row)[0]}: {part}" for row, part in notes if not any(part in each for each in record["notices"])
    ]
    terms = {
        "EPx": "The factor on the exposure at which an endpoint falls x% below its control. Above 1 it is a margin."
    }
    terms |= {labels(row)[0]: model.definition(row["endpoint"]) for row in whole}
    if record["window"]:
        terms["Window"] = "A stretch of the profile, put at the start of the run with no exposure after it."
    starts = [
        (row[names[0]], row.get(f"{names[0]}_window_start"))
        for row in whole
        if record["window"] and is_known(row[names[0]])
    ]
    method = [
        f"Each factor was run {record['runs']} times, each time with the random numbers of its control."
    ] * model.is_random
    coverage = (
        "The 95% intervals cover the chance in the model, and the interpolation between factors. "
        if model.is_random
        else "Nothing in this model is random, so there is no interval for chance. "
    ) + (
        f"The second range covers the GUTS parameters, by {record['sets']} sets from the 95% region of their fit. "
        "Nothing covers the other parameters, the exposure or the model itself."
        if record.get("sets")
        else "Nothing covers the uncertainty of the parameters, the exposure or the model itself."
    )
    conclusion = [_assessed(record), *(_lowest(whole, level, record) for level in record["levels"]), coverage]
    warnings.append("the model's effects on populations have not been compared with measurements; see Validity")
    window = [min(starts)[1], min(starts)[1] + record["window"]] if starts else None
    return Findings("Population effect factors", conclusion, warnings, tables, terms, method, [], window=window)


def of_sensitivity(out: Path, record: dict[str, Any]) -> Findings:
    model, values, indices = model_of(record), record["parameters"], read_table(out / "indices.csv")
    conclusion, tables, warnings = [], [], []
    for endpoint, rows in indices.groupby("endpoint", sort=False):
        label = model.label(endpoint, values)
        if rows.value.isna().all():
            warnings.append(f"the {label} has too few results, or all the same")
            continue
        first = rows[rows["index"] == rows["index"].iloc[0]].to_dict("records")[:3]
        ranked = [f"{row['parameter']} ({shown(row['value'], 2)})" for row in first]
        conclusion.append(f"The {label} depends most on {listed(ranked)}, by {INDEX_NAMES[first[0]['index']].lower()}.")
        cells = [
            (INDEX_NAMES.get(row["index"], row["index"]), row["parameter"], row["value"], span(row["low"], row["high"]))
            for row in rows.to_dict("records")
        ]
        tables.append(Table(capital(label), ("Index", "Parameter", "Value", "95% interval"), cells))
    varied = {name: span(*map(float, ends)) for name, ends in record["varied"].items()}
    cells = [
        (name, ends, unit_of(model.parameters[name], values), meaning_of(model.parameters[name]))
        for name, ends in varied.items()
    ]
    tables.append(Table("Varied parameters", ("Parameter", "Range", "Unit", "Meaning"), cells, folded=False))
    counts, terms = (
        record["counts"],
        {INDEX_NAMES[name]: text for name, text in INDICES.items() if name in set(indices["index"])},
    )
    warnings += [points_in_words(counts)] * bool(counts["failed"] or counts["died_out"])
    method = f"{counts['points']} points were drawn evenly from the ranges, and all run with the same random numbers."
    coverage = "The intervals cover the choice of the points. A ranking holds for these ranges only."
    instead = {name: (ends, "varied") for name, ends in varied.items()}
    return Findings(
        "Sensitivity analysis",
        conclusion or ["No ranking could be made."],
        warnings,
        tables,
        terms,
        [method],
        [coverage],
        instead,
    )
