"""How much fitted parameters would vary if the experiment were repeated, from repeating it on the model.

This is a parametric bootstrap. Each simulated vessel is carried to the parameters by the slopes at the optimum, in
place of a search of its own. A cumulative curve remembers each death, which a few residuals cannot show.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ...inputs.experiments.observations import Observations

INDEPENDENT_PARTS = 3  # of a cumulative curve: how many survive, how early, and how far spread


def _points(observed: Observations) -> tuple[np.ndarray, np.ndarray]:
    """For each observation, the number of its variable and day; and for each of those, its vessels."""
    keys = np.column_stack([np.unique(observed.variable, return_inverse=True)[1], observed.day])
    _, point, vessels = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    return point.ravel(), vessels


def half_widths(
    inverse: np.ndarray, parts: Sequence[tuple[Observations, np.ndarray, np.ndarray, float]], runs: int
) -> np.ndarray:
    """Of the 95% intervals. `inverse` is that of the weighted slopes' cross products.

    Each part is a treatment: its observations, their slopes, simulated vessels as [vessel, observation], and its
    weight. `runs` of each went into the fit, whose own chance counts too.
    """
    variance, freedom = np.zeros(len(inverse)), 0
    scatter, expected_scatter, scatter_freedom = 0.0, 0.0, 0
    for observed, slopes, simulated, weight in parts:
        point, vessels = _points(observed)
        pulls = weight * simulated @ slopes @ inverse
        variance += pulls.var(axis=0, ddof=1) * (1 / vessels.max() + 1 / runs)
        freedom += len(simulated) - 1
        means = np.bincount(point, observed.value) / vessels
        scatter += weight * float(np.sum((observed.value - means[point]) ** 2))
        expected_scatter += weight * float(np.sum(simulated.var(axis=0, ddof=1) * (1 - 1 / vessels[point])))
        scatter_freedom += (vessels.max() - 1) * min(len(vessels), INDEPENDENT_PARTS)
    multiple = special.stdtrit(freedom, 0.975)
    if expected_scatter > 0:  # real vessels may differ more than the model's, or hold fewer animals
        multiple = max(multiple, special.stdtrit(scatter_freedom, 0.975) * np.sqrt(scatter / expected_scatter))
    return multiple * np.sqrt(variance)
