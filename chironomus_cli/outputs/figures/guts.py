"""Figures of `fit` and `lpx`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...wording import typeset
from .style import BLUE, GREY, VERMILION, Picture, legend, log_axis, pages, panels, read_table

LOOKS = {"SD": (BLUE, "-"), "IT": (VERMILION, "--"), "addition": (BLUE, "-"), "independent": (VERMILION, "--")}
RISE = 1.9207


def _survival(axes: Axes, counts: pd.DataFrame, curves: pd.DataFrame) -> None:
    for model, rows in curves.groupby("model", sort=False):
        colour, line = LOOKS[model]
        axes.fill_between(rows.day, 100 * rows.low, 100 * rows.high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(rows.day, 100 * rows.survival, color=colour, linestyle=line, label=model)
    axes.plot(
        counts.day, 100 * counts.alive / counts.alive.iloc[0], "o", color="black", markersize=2.5, label="counted"
    )
    axes.set(ylim=(-4, 104), yticks=(0, 50, 100))


def of_fit(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    counts, curves, exposure = (read_table(folder / f"{name}.csv") for name in ("counts", "curves", "exposure"))
    unit, keys = typeset(record["parameters"]["unit"]), ["role", "file", "group"]
    predicted, exposed = dict(iter(curves.groupby(keys))), dict(iter(exposure.groupby(keys)))
    for number, ((role, file), rows) in enumerate(counts.groupby(keys[:2], sort=False), 1):
        for suffix, page in pages(list(rows.groupby(keys, sort=False))):
            levels = [exposed[key].concentration for key, _ in page]
            is_level = all(level.nunique() == 1 for level in levels)
            titles = [
                key[2] + (f": {C.iloc[0]:.3g} {unit}" if is_level else "")
                for (key, _), C in zip(page, levels, strict=True)
            ]
            figure, axes = panels(titles, "Time (d)", "Survival (%)")
            for axis, (key, points) in zip(axes, page, strict=True):
                _survival(axis, points, predicted[key])
            legend(figure)
            verb = "Fitted" if role == "calibration" else "Predicted"
            yield Picture(
                f"survival-{number}{suffix}", f"{verb} survival in {file}, with 95% bands, and the counts.", figure
            )
            if not is_level:
                figure, axes = panels(titles, "Time (d)", f"Concentration ({unit})", share=True)
                for axis, (key, _) in zip(axes, page, strict=True):
                    axis.plot(exposed[key].day, exposed[key].concentration, color=GREY)
                yield Picture(f"exposure-{number}{suffix}", f"Exposure in {file}, as it was read.", figure)
    units = {"k_d": " (1/d)", "m_w": f" ({unit})", "b_w": f" (1/({unit})/d)", "F_s": "", "h_b": " (1/d)"}
    profiles = list(read_table(folder / "profiles.csv").groupby(["model", "parameter"], sort=False))
    figure, axes = panels(
        [f"{model}: {name}{units[name]}" for (model, name), _ in profiles], "Value", "Loss of log-likelihood"
    )
    for axis, ((model, _), rows) in zip(axes, profiles, strict=True):
        axis.plot(rows.value, rows.rise, color=LOOKS[model][0], linestyle="-")
        axis.axhline(RISE, color=GREY, linewidth=0.6, linestyle=":")
        axis.set(ylim=(0, 4), yticks=(0, 2, 4))
        log_axis(axis, "x", rows.value)
    yield Picture("profiles", "Likelihood profiles. Values below the dotted line are in the 95% interval.", figure)


def of_mixture(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    counts, curves = (read_table(folder / f"{name}.csv") for name in ("counts", "curves"))
    predicted = dict(iter(curves.groupby(["file", "group"])))
    for number, (file, rows) in enumerate(counts.groupby("file", sort=False), 1):
        for suffix, page in pages(list(rows.groupby("group", sort=False))):
            figure, axes = panels([group for group, _ in page], "Time (d)", "Survival (%)")
            for axis, (group, points) in zip(axes, page, strict=True):
                _survival(axis, points, predicted[file, group])
            legend(figure)
            yield Picture(
                f"survival-{number}{suffix}", f"Survival in {file}, as each rule predicts it, and the counts.", figure
            )


def of_lpx(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    courses, unit = read_table(folder / "courses.csv"), typeset(record["parameters"].get("unit") or "unit not named")
    level = record["levels"][-1]
    for number, (name, rows) in enumerate(courses.groupby("profile", sort=False), 1):
        figure, axes = panels(
            ["Worst window" if record.get("window") else "As read", f"Multiplied by LP{level:g}"], "Time (d)", ""
        )
        axes[0].plot(rows.day, rows.concentration, color=GREY, linestyle="-", linewidth=0.8, label="concentration")
        axes[0].plot(rows.day, rows.damage, color=BLUE, linestyle="--", linewidth=0.8, label="damage")
        own = record["parameters"].get(f"{name.partition(' alone, ')[0]}.unit")
        axes[0].set_ylabel(f"Concentration ({typeset(own) if own else unit})")
        axes[1].plot(rows.day, 100 * rows.survival, color=VERMILION, linestyle="-")
        axes[1].set(ylabel="Survival (%)", ylim=(0, 104))
        legend(figure)
        peak = rows.iloc[np.argmax(rows.concentration)]
        yield Picture(
            f"profile-{number}", f"{name}: its peak is {peak.concentration:.4g} {unit}, on day {peak.day:.4g}.", figure
        )
