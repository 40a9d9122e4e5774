"""Death from aging (equations 13 to 15).

Damage inducers build up with the energy mobilised, and the hazard is the damage per volume. The feeding stages age; a
pupa builds its structure anew.
"""

from .....config.checks import Checks
from .....config.declare import NOT_NEGATIVE, KeyValues, declare
from .....numerics import chance
from .....numerics.arithmetic import expm1
from ...deb.aging import damage_inducers
from ...deb.stages import ACCELERATING, feeds
from ...engine.process import Process
from ...engine.world import BlockContext


class Keys:
    h_a: float | None = declare(
        "Weibull aging acceleration; aging needs it", "1/d^2", NOT_NEGATIVE, None, at="spec.xml/deb"
    )
    s_G: float = declare("Gompertz stress coefficient", "", "[-1000, 1000]", 0.0)
    aging: bool = declare("Whether individuals die of aging", default=False, at="spec.xml/life_cycle")


PROCESS = Process(
    "Aging", __doc__, Keys, when=lambda scenario: scenario.keys.aging, needs=["scratch.dawn_E", "scratch.dawn_L"]
)
INDUCERS = PROCESS.state("inducers", "f4", "cm³/d²", "Q = q·L³")
DAMAGE = PROCESS.state("aging_damage", "f4", "cm³/d", "H = h·L³")
AGED = PROCESS.death("aging", "Deaths from aging", always=True)
STREAM = PROCESS.stream(6)


@PROCESS.checks
def check(checks: Checks, keys: KeyValues) -> None:
    checks.needs("aging", keys.aging, "h_a")
    checks.idle(not keys.aging, "aging is off", "h_a s_G")


@PROCESS.action
def age(individuals: BlockContext) -> None:
    block, scratch, deb, parameters = individuals.block, individuals.scratch, individuals.deb, individuals.parameters
    inducers, aging_damage = INDUCERS(block, parameters), DAMAGE(block, parameters)
    bodies, work, stream = block.bodies, scratch.work, chance.combine(individuals.today.key, STREAM)
    for i in range(block.count):
        if not feeds(bodies.stage[i]):
            continue
        time, dawn_L, L = work.fed[i], scratch.dawn_L[i], bodies.L[i]
        s_M = max(1.0, L / deb.L_b) if bodies.stage[i] == ACCELERATING else bodies.s_M[i]
        mobilised = max(work.assimilated[i] + scratch.dawn_E[i] - bodies.E[i], 0.0)
        L_m = s_M * deb.kap * bodies.p_Am[i] / deb.p_M
        dawn_Q, dawn_H = inducers[i], aging_damage[i]
        Q = damage_inducers(1.0 * dawn_Q, mobilised * deb.v / bodies.p_Am[i], parameters.h_a, parameters.s_G, L_m)
        H = dawn_H + 0.5 * (dawn_Q + Q) * time
        inducers[i], aging_damage[i] = Q, H
        hazard = 0.5 * (dawn_H / (dawn_L * dawn_L * dawn_L) + H / (L * L * L))
        if chance.daily(block.random_key[i], stream) < -expm1(-hazard * time):
            bodies.stage[i] = AGED
