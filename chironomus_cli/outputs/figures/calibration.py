"""Figures of `calibrate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ... import models
from .style import BLUE, GREY, Picture, legend, pages, panels, read_table


def of_calibration(folder: Path, record: dict[str, Any]) -> Iterator[Picture]:
    model = models.named(record["parameters"]["model"])
    for variable, rows in read_table(folder / "fit.csv").groupby("variable"):
        words = model.report.label(variable, record["parameters"])
        unit = (model.tables.derived.get(variable) or model.columns[variable]).unit
        label = f"{words.capitalize()} ({unit.replace('unit', record['parameters'].get('unit') or '')})"
        for suffix, page in pages(list(rows.groupby("treatment", sort=False))):
            figure, axes = panels([name for name, _ in page], "Time (d)", label, share=variable in model.tables.derived)
            for each, (_, points) in zip(axes, page, strict=True):
                each.plot(points.day, points.observed, "o", color="black", markersize=2, label="observed")
                each.plot(
                    points.day, points.simulated, ".-" if points.day.nunique() < 8 else "-", color=BLUE, label="fitted"
                )
            legend(figure)
            yield Picture(f"fit-{variable}{suffix}", f"Observed and fitted {words}.", figure)
        figure, [axis] = panels([""], f"Observed: {label}", "Fitted")
        axis.plot(rows.observed, rows.simulated, "o", color=BLUE, markersize=3, alpha=0.6)
        axis.axline((rows.observed.min(),) * 2, slope=1, color=GREY, linewidth=1)
        yield Picture(f"agreement-{variable}", f"Fitted against observed {words}; the line marks equality.", figure)
