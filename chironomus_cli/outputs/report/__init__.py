"""One self-contained HTML page for any result."""

import base64
import re
from collections.abc import Iterator, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ... import models
from ...config.declare import as_text
from ...errors import InputError, Place, quoted
from ...models.protocol import Model
from ...wording import points_in_words
from .. import figures
from .. import record as records
from ..figures.style import read_table
from ..folder import REPORT, read_result, refuse_foreign_report, replacing
from . import guts, laboratory
from .parts import Findings, Table, shown

TITLES = {
    "run": "Population run",
    "montecarlo": "Monte Carlo study",
    "calibrate": "Calibration",
    "epx": "Population effect factors",
    "sensitivity": "Sensitivity analysis",
}


def _model(record: dict[str, Any]) -> Model:
    return models.named(record["parameters"]["model"])


def _frame(title: str, table: pd.DataFrame, note: str = "") -> Table:
    return Table(title, list(table.columns), table.astype(object).to_numpy().tolist(), note)


def _of_run(out: Path, record: dict[str, Any]) -> Iterator[Table]:
    rows = [(name, value, *_model(record).endpoints[name]) for name, value in record["endpoints"].items()]
    yield Table("Endpoints", ("Endpoint", "Value", "Unit", "Meaning"), rows)


def _of_montecarlo(out: Path, record: dict[str, Any]) -> Iterator[Table]:
    table = read_table(out / "endpoints.csv")
    if "treatment" not in table:
        rows = [
            (
                name,
                _model(record).endpoints[name][0],
                *table[name].agg(["mean", "std", "min", "max"]),
                _model(record).endpoints[name][1],
            )
            for name in _model(record).endpoints
            if name in table
        ]
        yield Table(
            "Endpoints", ("Endpoint", "Unit", "Mean", "SD", "Min", "Max", "Meaning"), rows, f"{record['runs']} runs."
        )
        return
    names = _model(record).main_endpoints
    by_treatment = [
        (treatment, *(f"{shown(runs[name].mean())} ({shown(float(f'{runs[name].std():.2g}'))})" for name in names))
        for treatment, runs in table.groupby("treatment", sort=False)
    ]
    heading = ("Treatment", *(f"{name} ({_model(record).endpoints[name][0]})" for name in names))
    yield Table("Endpoints", heading, by_treatment, f"Mean (SD) of {record['runs']} runs.")


def _of_calibration(out: Path, record: dict[str, Any]) -> Iterator[Table]:
    found = records.read(out / "calibration.json")
    rows = [
        (
            name,
            value,
            _model(record).parameters[name].unit,
            *(" to ".join(map(shown, found[key][name])) for key in ("confidence_intervals", "bounds")),
        )
        for name, value in found["parameters"].items()
    ]
    note = f"{found['method']}, {found['evaluations']} evaluations. " + " ".join(
        f"Warning: {text}." for text in found["warnings"]
    )
    yield Table("Fitted parameters", ("Parameter", "Value", "Unit", "95% interval", "Bounds"), rows, note)
    parts = [("All", found), *(item for item in found["by_treatment"].items() if item[0])]
    fits = [(name, *(each[key] for key in ("points", "rmse", "nrmse", "r2"))) for name, each in parts]
    yield Table("Goodness of fit", ("Treatment", "Points", "RMSE", "NRMSE", "R²"), fits)


def _of_epx(out: Path, record: dict[str, Any]) -> Iterator[Table]:
    note = f"95% intervals from {record['runs']} runs, each paired with its control. " * _model(record).is_random
    note += "The endpoints cover days {} to {}.".format(*record["period"])
    yield _frame("Effect factors", read_table(out / "epx.csv"), note)
    if not record["window"]:
        note = "Days from the first on which mean abundance is over 10% below the control, until it stays within 10%."
        yield _frame("Recovery", read_table(out / "recovery.csv"), note)


def _of_sensitivity(out: Path, record: dict[str, Any]) -> Iterator[Table]:

    yield _frame("Indices, with 95% intervals", read_table(out / "indices.csv"), points_in_words(record["counts"]))
    rows = [(name, *ends, _model(record).parameters[name].unit) for name, ends in record["varied"].items()]
    yield Table("Varied parameters", ("Parameter", "From", "To", "Unit"), rows, "These replace the values below.")


RESULTS = {
    "run": _of_run,
    "montecarlo": _of_montecarlo,
    "calibrate": _of_calibration,
    "epx": _of_epx,
    "sensitivity": _of_sensitivity,
}


def _inputs(record: dict[str, Any]) -> Iterator[Table]:
    treatments = [each for each in record.get("treatments", []) if each["name"]]
    if treatments:
        names = list(dict.fromkeys(name for each in treatments for name in each["parameters"]))
        heading = [f"{name} ({_model(record).parameters[name].unit})".removesuffix(" ()") for name in names]
        rows = [
            (each["name"], each["weight"], *(as_text(each["parameters"].get(name)) for name in names))
            for each in treatments
        ]
        yield Table("Treatments", ("Treatment", "Weight", *heading), rows, "These replace the values below.")
    values = record["parameters"]
    for file in dict.fromkeys(_model(record).parameters[name].file for name in values):
        own = [
            _model(record).parameters[name]
            for name in values
            if _model(record).parameters[name].file == file and values[name] not in (None, "", [])
        ]
        listed = [(each.name, as_text(values[each.name]), each.unit, each.meaning.replace("`", "")) for each in own]
        unset = [
            name for name in values if _model(record).parameters[name].file == file and values[name] in (None, "", [])
        ]
        note = f"Not set: {', '.join(unset)}." if unset else ""
        yield Table(f"Parameters: {file}", ("Name", "Value", "Unit", "Meaning"), listed, note)
    if record.get("readings"):
        yield Table("What was read", ("Series",), [(line,) for line in record["readings"]])
    files = [(role, each["path"], each["sha256"]) for role, each in record["inputs"].items()]
    yield Table("Input files", ("Role", "Path", "SHA-256"), files)


def _command(words: Sequence[str]) -> str:
    """Double quotes work in the shells of both Windows and Unix."""
    return " ".join(
        word if re.fullmatch(r"[\w./\\:=+-]+", word) else '"' + word.replace('"', '\\"') + '"' for word in words
    )


def page(out: Path, record: dict[str, Any]) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["shown"] = shown
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
    command = record["command"]
    own = {"endpoints": laboratory.of_test, "assay": laboratory.of_test, "fit": guts.of_fit, "lpx": guts.of_lpx}.get(
        command
    )
    findings = own(out, record) if own else Findings(TITLES[command], [], [], list(RESULTS[command](out, record)))
    return template.render(
        title=findings.title,
        record=record,
        command=_command(record["arguments"]),
        findings=findings,
        results=findings.tables,
        figures=[
            (caption, base64.b64encode(svg).decode()) for _, caption, _, svg in figures.rendered(out, record, ["svg"])
        ],
        inputs=[] if own else list(_inputs(record)),
    )


def write(out: Path) -> Path:
    record = read_result(out)
    refuse_foreign_report(out)
    try:
        html = page(out, record)
    except InputError:
        raise
    except (LookupError, AttributeError, TypeError, ValueError, jinja2.UndefinedError) as error:
        raise InputError(
            f"is incomplete or was edited ({quoted(error)}); expected the files as chiro wrote them", Place(str(out))
        ) from None
    with replacing(out / REPORT) as draft:
        draft.write_bytes(html.encode("utf-8", "replace"))
    return out / REPORT
