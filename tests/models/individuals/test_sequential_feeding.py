"""Sequential feeding against a plain loop over one cell and one larva at a time."""

import numpy as np
import pytest
from conftest import PLAIN

from chironomus_cli import load
from chironomus_cli.models.individuals.deb.stages import feeds
from chironomus_cli.models.individuals.engine.simulation import Simulation
from chironomus_cli.models.individuals.processes.feeding.sequential_feeding import STREAM
from chironomus_cli.numerics import chance


def food_left(appetites, food, key, keys):
    queue = list(map(float, appetites))
    draws = chance.combine(key, np.arange(24 * len(queue))).tolist()
    for count, draw in enumerate(draws):
        turn = count % len(queue)
        other = turn + (draw % 2**32 * (len(queue) - turn) >> 32)
        queue[turn], queue[other] = queue[other], queue[turn]
        hourly, found = queue[turn] * (1 / (24 * keys.cell_area)), food - keys.food_hidden
        food -= min(hourly * found / (keys.K_s + found), found) if found > 0 else 0
    return food


@pytest.mark.parametrize(("cells", "each"), [(1, 300), (2, 140), (8, 1), (9, 20), (27, 2), (12, 130)])
@pytest.mark.parametrize("ration", [0.02, 2])
def test_each_cell_keeps_the_food_of_a_plain_loop(cells, each, ration, write):
    """Some cells are empty, and with the small ration food runs out within an hour."""
    site = write("site.txt", "cell_area = 0.025\n[habitats]\n1 detritus 0.05 still\n[grid]\n" + "1 " * cells)
    changes = {"larvae_per_m2": 40 * each, "food_per_day": 40 * each * ration, "food_hidden": 0.5, "K_s": 3 * ration}
    scenario = load(PLAIN, files={"site": site}, feeding="sequential", days=4, **changes)
    (run := Simulation(scenario, 1)).run_to(3)
    larvae = [
        (block["cell"][i], block["intake"][i])
        for block in run.state()["blocks"]
        for i in range(block["count"])
        if feeds(block["bodies"]["stage"][i])
    ]
    with np.errstate(over="ignore"):
        stream = chance.combine(run.world.days["key"][4], STREAM)
        expected = [
            food_left([a for own, a in larvae if own == c], food, chance.combine(stream, c), scenario.keys)
            for c, food in enumerate(run.world.cells["food"] + changes["food_per_day"])
        ]
    run.run_to(4)
    assert run.world.cells["food"].tolist() == expected
