"""site_information.txt: the place."""

from dataclasses import dataclass

import numpy as np

from .declare import declare


class Site:
    name: str = declare("Name of the site", default="", at="site_information.txt")
    cell_area: float = declare("Area of one grid cell", "m^2", "[1e-8, 1e9]")


@dataclass(frozen=True)
class Habitat:
    code: int
    substrate: str
    depth_m: float
    flow: str


@dataclass(frozen=True, eq=False)
class Map:
    """`grid[y, x]` is a habitat's code, or 0 for no habitat. Habitat cells are numbered in reading order."""

    habitats: tuple[Habitat, ...]
    grid: np.ndarray

    @property
    def cell_count(self) -> int:
        return int(np.count_nonzero(self.grid))

    @property
    def coordinates(self) -> np.ndarray:
        """x and y of each habitat cell, counted from 1 at the top left."""
        return np.argwhere(self.grid)[:, ::-1] + 1
