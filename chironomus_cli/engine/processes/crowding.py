"""Larvae kill one another, the more so the denser they live (equation 5.3.5.1)."""

from ...arithmetic import power
from ...compiled import Record, inline, kernel
from ...deb.stages import feeds
from ...vectors import padded
from .. import chance
from ..state import CROWDED
from ..storage import kill


@inline
def crowding_risk(density: float, a: float, b: float) -> float:
    """Chance of dying in a day among `density` larvae per m² (a is in % per day)."""
    return min(1.0, a * power(density, b) / 100.0)


@kernel
def crowd(block: Record, scratch: Record, rules: Record, today: Record) -> None:
    if rules.a == 0.0:
        return
    stage, stream = block.bodies.stage, chance.combine(today.key, chance.CROWDING)
    for i in range(padded(block.count)):
        killed = feeds(stage[i]) & (chance.daily(block.luck[i], stream) < scratch.crowding_risk[i])
        kill(block, i, killed, CROWDED)
