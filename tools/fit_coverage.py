"""Fits simulated survival tests, and rebuilds the table in validation.md of how often the intervals hold the truth."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from common import fill, markdown

from chironomus_cli.inputs.survival.groups import Group
from chironomus_cli.studies.fitting import model
from chironomus_cli.toxicants import guts

TESTS, DAYS = 200, np.arange(5.0)
PULSES = np.array([0, 1, 1, 2, 2, 3, 3, 4.0]), np.array([1, 1, 0, 0, 1, 1, 0, 0.0])


def lc50(name: str, truth: np.ndarray) -> float:
    guts.lethal_concentrations(name == "IT", truth[None], 4.0, 0.5, found := np.zeros(1))
    return found[0]


def simulated(name: str, seed: int) -> tuple[np.ndarray, list[Group]]:
    random = np.random.default_rng([seed, name == "IT"])
    third = random.uniform(1.5, 5) if name == "IT" else np.exp(random.uniform(np.log(0.03), np.log(0.5)))
    truth = np.array([np.exp(random.uniform(np.log(0.2), np.log(5))), 10.0, third, 0.01])
    times, shape = PULSES if seed % 2 else (DAYS[[0, -1]], np.ones(2))
    groups = []
    for level in lc50(name, truth) * (1 + 0.5 * (seed % 2)) * np.array([0, 0.4, 0.65, 1, 1.6, 2.5]):
        group = Group(f"{level:g}", DAYS, 0 * DAYS, times, level * shape)
        [survival] = guts.survival(model.trial_of(name, [group]), truth[None])
        groups.append(group._replace(alive=(random.random((20, 1)) < survival).sum(axis=0).astype(float)))
    return truth, groups


def trial(name: str, seed: int) -> list[bool]:
    """Whether the fit is worse than the truth, and whether each interval holds it."""
    truth, groups = simulated(name, seed)
    h_b = model.background(groups)
    fitted, (explorer, _) = model.fit(name, groups, h_b), model.explorer(name, groups, h_b)
    true_height = guts.minus_log_likelihood(explorer.land.trial, *truth[:3], h_b)
    [lethal] = [row for row in fitted.lcx if (row["day"], row["x"]) == (4, 50)]
    ends = [*(fitted.parameters()[key] for key in fitted.names[:3]), lethal]
    holds = [
        each["low"] <= value <= each["high"] for each, value in zip(ends, [*truth[:3], lc50(name, truth)], strict=True)
    ]
    return [fitted.sample[0, -1] > true_height + 1e-3, *holds, h_b > 1e-5]


if __name__ == "__main__":
    rows = []
    for name in ("SD", "IT"):
        with ThreadPoolExecutor(2) as pool:
            found = np.array(list(pool.map(trial, [name] * TESTS, range(TESTS))))
        for label, part in (
            ("all", found),
            ("a control died", found[found[:, -1]]),
            ("none died", found[~found[:, -1]]),
        ):
            rows.append(
                [
                    f"{name}, {label}",
                    len(part),
                    part[:, 0].sum(),
                    *(f"{100 * each:.0f}%" for each in part[:, 1:-1].mean(axis=0)),
                ]
            )
    heading = ["Tests", "n", "Worse than the truth", "Holds `k_d`", "`m_w`", "`b_w` or `F_s`", "LC50, day 4"]
    fill("validation.md", "coverage", markdown(heading, rows))
