"""Figures of `epx` and `sensitivity`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from ... import models
from .style import BLUE, COLOURS, GREY, LINES, WIDTH, Picture, legend, panels, read_table

INDEX_NAMES = {
    "PRCC": "Partial rank correlation",
    "mu_star": "Mean absolute elementary effect",
    "ST": "Sobol total index",
    "S1": "Sobol first-order index",
}


def _dose_response(response: pd.DataFrame, estimates: pd.DataFrame, record: dict[str, Any]) -> Picture:
    first = f"EP{record['levels'][0]:g}"
    figure, axes = panels(list(response.endpoint.unique()), "Exposure factor", "Exposed / control", share=True)
    for each, (endpoint, rows) in zip(axes, response.groupby("endpoint", sort=False), strict=True):
        for (effects, curve), colour, line in zip(rows.groupby("effects", sort=False), COLOURS, LINES, strict=False):
            found = estimates[(estimates.endpoint == endpoint) & (estimates.effects == effects)].iloc[0]
            if record["window"]:
                start = found[f"{first}_window_start"]
                curve = curve[curve.window_start == (curve.window_start.min() if pd.isna(start) else start)]
            each.plot(curve.factor, curve.ratio, marker=".", markersize=3, color=colour, linestyle=line, label=effects)
            each.fill_between(curve.factor, curve.ratio_low, curve.ratio_high, color=colour, alpha=0.25, linewidth=0)
            for level in record["levels"]:
                each.plot(
                    found[f"EP{level:g}"], 1 - level / 100, "D", color=colour, markersize=4, markeredgecolor="black"
                )
        for level in record["levels"]:
            each.axhline(1 - level / 100, color=GREY, linewidth=0.5, linestyle=":")
        each.set_xscale("log")
        each.xaxis.set(major_formatter="{x:g}", minor_formatter="")
    legend(figure)
    caption = "Dose-response curves with 95% bands; diamonds mark the effect factors."
    return Picture(
        "dose-response", caption + f" Each is of the window with the lowest {first}." * bool(record["window"]), figure
    )


def of_epx(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    response, estimates = (read_table(folder / name) for name in ("dose_response.csv", "epx.csv"))
    if "effects" not in response:
        response["effects"] = estimates["effects"] = ""
    yield _dose_response(response, estimates, record)
    if record["window"]:
        windows, first = read_table(folder / "windows.csv"), f"EP{record['levels'][0]:g}"
        windows = windows[windows.effects == "all"] if "effects" in windows else windows
        figure, [axes] = panels([""], "Start of the window in the profile (d)", first)
        for endpoint, rows in windows.groupby("endpoint", sort=False):
            axes.plot(rows.window_start, rows[first], marker=".", label=endpoint)
        if windows[first].notna().any():
            axes.set_yscale("log")
            axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")
        legend(figure)
        yield Picture("windows", f"{first} of each window of {record['window']} days.", figure)
        return
    by_day = read_table(folder / "abundance.csv").set_index("day")
    figure, [axes] = panels([""], "Time (d)", models.named(record["parameters"]["model"]).abundance_label)
    shown = np.unique(np.linspace(1, len(by_day.columns) - 1, 6).round().astype(int))
    for name, colour in zip(
        by_day.columns[shown], colormaps["viridis"](np.linspace(0.15, 0.9, len(shown))), strict=True
    ):
        axes.plot(by_day[name], color=colour, linestyle="-", label=f"factor {float(name.removeprefix('factor_')):.3g}")
    axes.plot(by_day.factor_0, color="black", linestyle="--", label="control")
    legend(figure)
    yield Picture("abundance", "Mean abundance over time at some of the factors.", figure)


def of_sensitivity(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    for (endpoint, index), rows in read_table(folder / "indices.csv").groupby(["endpoint", "index"], sort=False):
        if index in INDEX_NAMES:
            figure = Figure((WIDTH, 1.0 + 0.2 * len(rows)), layout="constrained")
            axes = figure.add_subplot(xlabel=INDEX_NAMES[index], title=endpoint)
            axes.barh(
                rows.parameter, rows.value, xerr=np.abs([rows.value - rows.low, rows.high - rows.value]), color=BLUE
            )
            axes.axvline(0, color=GREY, linewidth=0.5)
            axes.invert_yaxis()
            yield Picture(f"{index}-{endpoint}", f"{INDEX_NAMES[index]} for {endpoint}, with 95% intervals.", figure)
