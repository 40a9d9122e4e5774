"""Figures of `fit --species`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ...wording import typeset
from .guts import RISE
from .style import BLUE, COLOURS, GREY, LINES, Picture, legend, log_axis, pages, panels, read_table

KINDS = {  # the axis, and the factor for it
    "emergence": ("Emerged (%)", 100),
    "survival": ("Survival (%)", 100),
    "survivors": ("Survival (%)", 100),
    "length": ("Length (mm)", 1),
    "dry_weight": ("Dry weight (mg)", 1),
    "young": ("Young per mother so far", 1),
    "clutch": ("Eggs per female", 1),
    "age_at_emergence": ("Age at emergence (d)", 1),
}
DOT: dict[str, Any] = {"color": "black", "marker": "o", "markersize": 2.5, "linestyle": "", "label": "observed"}


def _over_time(kind: str, observed: pd.DataFrame, curves: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    (label, scale), by_treatment = KINDS[kind], dict(iter(curves.groupby("treatment")))
    for suffix, page in pages(list(observed.groupby("treatment", sort=False))):
        figure, axes = panels([treatment for treatment, _ in page], "Time (d)", label, share=True)
        for axis, (treatment, points) in zip(axes, page, strict=True):
            for n, (mode, rows) in enumerate(by_treatment[treatment].groupby("mode", sort=False)):
                if n == 0:
                    axis.fill_between(rows.day, scale * rows.low, scale * rows.high, color=BLUE, alpha=0.2, linewidth=0)
                look: dict[str, Any] = {
                    "color": COLOURS[n % 9],
                    "linestyle": LINES[n % 9],
                    "linewidth": 0.7 if n else 1.4,
                }
                axis.plot(rows.day, scale * rows.predicted, label=mode, **look)
            axis.plot(points.day, scale * points.observed, **DOT)
        if scale == 100:
            axes[0].set(ylim=(-4, 104), yticks=(0, 50, 100))
        legend(figure)
        yield suffix, figure


def _by_treatment(kind: str, observed: pd.DataFrame, curves: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    figure, [axes] = panels([""], "Treatment", KINDS[kind][0])
    for n, (mode, rows) in enumerate(curves.groupby("mode", sort=False)):
        ends = None if n else [rows.predicted - rows.low, rows.high - rows.predicted]
        axes.errorbar(
            rows.treatment,
            rows.predicted,
            ends,
            color=COLOURS[n % 9],
            marker="_",
            markersize=14,
            linestyle="",
            label=mode,
        )
    axes.plot(observed.treatment, observed.observed, **DOT)
    axes.tick_params("x", labelrotation=45)
    legend(figure)
    yield "", figure


def _profiles(profiles: pd.DataFrame) -> Picture:
    mode = profiles["mode"].iloc[0]
    by_name = list(profiles[profiles["mode"] == mode].groupby("parameter", sort=False))
    figure, axes = panels(
        [name for name, _ in by_name], "Value, in the unit of the table below", "Loss of log-likelihood"
    )
    for axis, (_, rows) in zip(axes, by_name, strict=True):
        axis.plot(rows.value, rows.rise, color=BLUE, linestyle="-")
        axis.axhline(RISE, color=GREY, linewidth=0.6, linestyle=":")
        axis.set(ylim=(0, 4), yticks=(0, 2, 4))
        log_axis(axis, "x", rows.value)
    return Picture(
        "profiles",
        f"Likelihood profiles of the mode {mode}. Values below the dotted line are in the 95% interval.",
        figure,
    )


def of_fit(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    observed, curves, exposure = (read_table(folder / f"{name}.csv") for name in ("observed", "curves", "exposure"))
    predicted, unit = dict(iter(curves.groupby(["file", "kind"]))), typeset(record["parameters"]["unit"])
    drawn = set[bytes]()
    for number, ((role, file), of_file) in enumerate(observed.groupby(["role", "file"], sort=False), 1):
        for kind, rows in of_file.groupby("kind", sort=False):
            verb, draw = (
                "Fitted" if role == "calibration" else "Predicted",
                _over_time if rows.day.notna().all() else _by_treatment,
            )
            caption = f"{verb} {kind.replace('_', ' ')} in {file}, by treatment, with the 95% band of the best mode."
            for suffix, figure in draw(kind, rows, predicted[file, kind]):
                yield Picture(f"{kind}-{number}{suffix}", caption, figure)
        lines = exposure[exposure.file == file]
        first_values = lines.groupby("treatment").concentration.max().sort_values().to_numpy().tobytes()
        if lines.groupby("treatment").concentration.nunique().max() > 1 and first_values not in drawn:
            drawn.add(first_values)
            figure, [axes] = panels([""], "Time (d)", f"Concentration ({unit})")
            for treatment, rows in lines.groupby("treatment", sort=False):
                axes.plot(
                    rows.day,
                    rows.concentration,
                    linewidth=0.9,
                    label=treatment if lines.treatment.nunique() < 10 else None,
                )
            legend(figure)
            yield Picture(f"exposure-{number}", f"Exposure in {file}, as it was fitted.", figure)
    yield _profiles(read_table(folder / "profiles.csv"))
