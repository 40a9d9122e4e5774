"""Death from aging (equations 13 to 15)."""

from ...arithmetic import expm1
from ...compiled import Record, kernel
from ...deb.aging import damage_inducers
from ...deb.parameters import Deb
from ...deb.stages import ACCELERATING, feeds
from .. import chance
from ..state import AGED


@kernel
def age(block: Record, scratch: Record, deb: Deb, rules: Record, today: Record) -> None:
    """The feeding stages age; a pupa builds its structure anew."""
    if not rules.aging:
        return
    bodies, work, stream = block.bodies, scratch.work, chance.combine(today.key, chance.AGING)
    for i in range(block.count):
        if not feeds(bodies.stage[i]):
            continue
        time, dawn_L, L = work.fed[i], scratch.dawn_L[i], bodies.L[i]
        s_M = max(1.0, L / deb.L_b) if bodies.stage[i] == ACCELERATING else bodies.s_M[i]
        mobilised = max(work.assimilated[i] + scratch.dawn_E[i] - bodies.E[i], 0.0)
        L_m = s_M * deb.kap * bodies.p_Am[i] / deb.p_M
        dawn_Q, dawn_H = block.inducers[i], block.aging_damage[i]
        Q = damage_inducers(1.0 * dawn_Q, mobilised * deb.v / bodies.p_Am[i], rules.h_a, rules.s_G, L_m)
        H = dawn_H + 0.5 * (dawn_Q + Q) * time
        block.inducers[i], block.aging_damage[i] = Q, H
        hazard = 0.5 * (dawn_H / (dawn_L * dawn_L * dawn_L) + H / (L * L * L))
        if chance.daily(block.luck[i], stream) < -expm1(-hazard * time):
            bodies.stage[i] = AGED
