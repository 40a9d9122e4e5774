"""Rebuilds the table in validation.md of how often the whole procedure finds an effect where there is none."""

import numpy as np
from common import fill, markdown

from chironomus_cli.inputs.emergence.sheet import Vessel
from chironomus_cli.studies.laboratory import effects
from chironomus_cli.studies.laboratory.vessels import row_of

TESTS, DAYS = 1000, np.arange(1.0, 29)
CASES = {
    "Emergence": ("emergence_ratio", "auto"),
    "Development rate": ("development_rate", "auto"),
    "Development rate, with `--noec dunnett`": ("development_rate", "dunnett"),
}


def vessel(random: np.random.Generator, dose: float, unlike: bool) -> Vessel:
    """85% emerge, around day 17. Vessels that are `unlike` each have their own chance and their own mean day."""
    chance, mean = (random.beta(8.5, 1.5), random.normal(17, 0.7)) if unlike else (0.85, 17)
    days = random.normal(mean, 2, random.binomial(20, chance)).round().astype(int).clip(1, 28)
    found = np.column_stack([np.bincount(days - 1, minlength=28), np.zeros((28, 2))])
    return Vessel(f"{dose:g}", dose, "", 20, DAYS, found)


def shares(unlike: bool, tests: int = TESTS) -> np.ndarray:
    random, found = np.random.default_rng(1), []
    for _ in range(tests):
        rows = [row_of(vessel(random, dose, unlike)) for dose in np.repeat([0.0, 1, 2, 4, 8, 16], 4)]
        found.append([bool(effects.tested(rows, *case).affected) for case in CASES.values()])
    return np.mean(found, axis=0)


if __name__ == "__main__":
    rows = zip(CASES, *([f"{each:.1%}" for each in shares(unlike)] for unlike in (False, True)), strict=True)
    fill("validation.md", "false", markdown(["Endpoint", "Vessels alike", "Vessels that differ (beta-binomial)"], rows))
