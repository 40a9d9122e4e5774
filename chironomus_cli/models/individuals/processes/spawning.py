"""An adult that stays in the water lays, at dusk, the whole eggs that its buffer pays for.

It does so each day or, where there is a spawning season, on one random day of each season.
"""

import numpy as np

from .... import chance
from ....compiled import real
from ....vectors import padded, select
from ..deb.stages import ADULT
from ..process import CYPRINIDS, Process
from ..world import Turn
from .reproduction import OFFSPRING, egg_of, is_female, note_clutch, season, spared, whole_eggs

PROCESS = Process(__doc__, when=lambda scenario: not scenario.keys.emerges, source=CYPRINIDS)
STREAM = PROCESS.stream(15)


@PROCESS.kernel
def spawn(turn: Turn) -> None:
    block, bodies, scratch, rules, today = turn.block, turn.block.bodies, turn.scratch, turn.rules, turn.today
    place, length = season(rules, today)
    if place >= length:
        return
    days, due = real(length), real(place)
    stream = chance.combine(
        chance.combine(today.run_key, STREAM), today.year - (today.day_of_year < rules.spawning_start)
    )
    for i in range(padded(block.count)):
        scratch.flag[i] = (bodies.stage[i] == ADULT) & (np.floor(chance.daily(block.luck[i], stream) * days) == due)
    for position in range(select(scratch.flag, block.count, 1, scratch.chosen)):
        i = scratch.chosen[position]
        E_0 = egg_of(bodies, i, turn.eggs, turn.deb).E_0
        count = whole_eggs(bodies.E_R[i], rules.egg_yield, E_0)
        bodies.E_R[i] = max(bodies.E_R[i] - count * E_0 / rules.egg_yield, 0.0)
        if count > 0 and is_female(block.id[i], rules):
            # Rounded by chance, or any stress would wipe out a clutch of one egg.
            rounding = chance.daily(block.luck[i], chance.combine(today.key, OFFSPRING))
            note_clutch(turn, i, int(count * spared(turn, i) + rounding), True, 0.0)
