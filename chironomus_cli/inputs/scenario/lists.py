"""Parameters whose text is a list: habitat preferences and the cells to write."""

import re
from collections.abc import Mapping

import numpy as np

from ...config.declare import KeyValues
from ...config.site import Map
from ...errors import InputError, Place, quoted
from ...numerics.arithmetic import interpolate
from ..decoding.numbers import Spelling


def _pairs(species: KeyValues, name: str, places: Mapping[str, Place]) -> dict[str, float]:
    found: dict[str, float] = {}
    for item in filter(None, map(str.strip, re.split(r"[;\n]|,\s+", getattr(species, name)))):
        label, _, text = (part.strip() for part in item.replace("=", ":").partition(":"))
        value = Spelling().read(text, f"{name} for {quoted(label)}", places[name], 1) if label and text else -1
        if not 0 <= value <= 1 or found.setdefault(label.lower(), value) != value:
            raise InputError(
                f"{name} has {quoted(item)}; expected `class: number from 0 to 1`, once a class", places[name]
            )
    return found


def preferences(species: KeyValues, site_map: Map, places: Mapping[str, Place], notices: list[str]) -> np.ndarray:
    """For each habitat cell, the product of the preferences for its substrate, depth and flow."""
    substrate, flow, depth = (_pairs(species, f"{kind}_preference", places) for kind in ("substrate", "flow", "depth"))
    for kind, given in (("substrate", substrate), ("flow", flow)):
        for label in sorted(given.keys() - {getattr(habitat, kind) for habitat in site_map.habitats}):
            notices.append(f"{places[f'{kind}_preference']}: the site has no {kind} {quoted(label)}")
    curve = sorted(
        (Spelling().read(text, "a depth", places["depth_preference"]), value) for text, value in depth.items()
    )
    habitats = sorted(site_map.habitats, key=lambda habitat: habitat.code)
    liking = [
        substrate.get(h.substrate, 1)
        * flow.get(h.flow, 1)
        * (interpolate(h.depth_m, *np.transpose(curve)) if curve else 1.0)
        for h in habitats
    ]
    return np.array(liking)[np.searchsorted([h.code for h in habitats], site_map.grid[site_map.grid > 0])]


def chosen_cells(text: str, site_map: Map, place: Place) -> np.ndarray:
    """The numbers of the habitat cells that `output_cells` names."""
    if text.lower() == "all":
        return np.arange(site_map.cell_count)
    numbers = re.split(r"[\s,;:()]+", text.strip(" ,;()"))
    if len(numbers) % 2 or not all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
        raise InputError(f"output_cells is {quoted(text)}; expected all, or pairs like `1,1; 4,5`", place)
    (rows, columns), chosen = site_map.grid.shape, set()
    order = np.cumsum(site_map.grid > 0).reshape(rows, columns) - 1
    for x, y in zip(map(int, numbers[::2]), map(int, numbers[1::2]), strict=True):
        if not (1 <= x <= columns and 1 <= y <= rows and site_map.grid[y - 1, x - 1]):
            raise InputError(
                f"output_cells has {x},{y}; expected a habitat cell with x to {columns} and y to {rows}", place
            )
        chosen.add(order[y - 1, x - 1])
    return np.array(sorted(chosen))
