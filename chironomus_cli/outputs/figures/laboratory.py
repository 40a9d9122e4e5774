"""Figures of `endpoints` and `assay`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...numerics.dose_response import Curve
from ...wording import typeset
from .style import BLUE, GREY, VERMILION, Picture, legend, pages, panels, read_table

LABELS = {
    "emergence_ratio": "Emergence ratio",
    "development_rate": "Development rate (1/d)",
    "development_rate_males": "Males' rate (1/d)",
    "development_rate_females": "Females' rate (1/d)",
    "fecundity": "Egg ropes per female",
    "fertility": "Fertile ropes per female",
}


def _response(axes: Axes, vessels: pd.DataFrame, name: str, curve: dict[str, Any] | None, effects: pd.Series) -> None:
    """The control stands at the left of the logarithmic axis."""
    levels = sorted(set(vessels.concentration[vessels.concentration > 0]))
    left = levels[0] / max(3, (levels[-1] / levels[0]) ** 0.2)
    axes.plot(
        vessels.concentration.replace(0, left),
        vessels[name],
        "o",
        color="black",
        markersize=3,
        alpha=0.6,
        label="vessels",
    )
    if curve:
        C = np.geomspace(left, 1.3 * levels[-1], 200)
        axes.plot(C, Curve(**curve).at(C), "-", color=BLUE, label="fitted curve")
        for x, marker in ((10, "s"), (50, "D")):
            if left < effects[f"EC{x}"] < C[-1]:
                ends, y = (
                    [np.nan_to_num(effects[f"EC{x}_low"]), np.fmin(effects[f"EC{x}_high"], C[-1])],
                    curve["top"] * (1 - x / 100),
                )
                axes.plot(np.maximum(ends, left), [y, y], "-", color=VERMILION, linewidth=1)
                axes.plot(effects[f"EC{x}"], y, marker, color=VERMILION, markersize=4, label=f"EC{x}")
    shown = levels[:: len(levels) // 7 + 1]
    axes.set(xscale="log", ylim=(0, 1.05 * axes.get_ylim()[1]))
    axes.set_xticks([left, *shown], ["0", *(f"{each:.3g}" for each in shown)])
    axes.minorticks_off()


def of_test(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    vessels, effects = read_table(folder / "vessels.csv"), read_table(folder / "effects.csv").set_index("endpoint")
    for key, each in list(record["curves"].items()):
        name = each["endpoint"]
        own = vessels[vessels.generation == each["generation"]] if "generation" in each else vessels
        own = own[(own.left_out != "all") & ~((own.left_out == "development") & ("rate" in name))].dropna(subset=name)
        if control := each.get("control"):  # a control that was set aside is not drawn
            own = own[(own.concentration != 0) | own.treatment.isin(control["names"])]
        if not len(own) or name.endswith("males"):
            continue
        whose = f" in generation {each['generation']}" if "generation" in each else ""
        if (own.concentration > 0).any():
            figure, [axes] = panels(
                [""], f"Concentration ({typeset(record['dose_unit'] or 'unit not stated')})", LABELS[name]
            )
            _response(axes, own, name, each["curve"], effects.loc[key])
            legend(figure)
        else:
            figure, [axes] = panels([""], LABELS[name], "")
            figure.set_figheight(1 + 0.18 * min(own.treatment.nunique(), 45))
            axes.plot(own[name], own.treatment.str[:40], "o", color="black", markersize=3, alpha=0.6)
            axes.invert_yaxis()
        bars = " An ECx within the axis has its 95% interval as a bar." if each["curve"] else ""
        yield Picture(
            f"response-{list(record['curves']).index(key) + 1}", f"{LABELS[name]} of each vessel{whose}.{bars}", figure
        )
    emergence = read_table(folder / "emergence.csv")
    for suffix, page in pages(list(emergence.groupby("treatment", sort=False))):
        unit = f" {typeset(record['dose_unit'] or '')}"
        titles = [name + unit if name.replace(".", "").isdigit() else name for name, _ in page]
        figure, every = panels(titles, "Time (d)", "Emerged (% of the larvae)", share=True)
        for axes, (_, rows) in zip(every, page, strict=True):
            parts = rows.groupby("generation", sort=False) if "generation" in rows else [(None, rows)]
            for (label, part), colour, line in zip(parts, (BLUE, VERMILION, GREY), ("-", "--", ":"), strict=False):
                axes.plot(part.day, part.emerged_pct, line, color=colour, label=label)
            axes.set_ylim(0, 102)
        legend(figure)
        yield Picture(f"emergence{suffix}", "Cumulative emergence, as the mean of each treatment's vessels.", figure)
