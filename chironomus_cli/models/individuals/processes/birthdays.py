"""Each individual keeps its day of hatching, where droughts or a maximum age ask for it."""

from ..process import Process
from ..world import Turn

PROCESS = Process(
    __doc__,
    when=lambda scenario: scenario.keys.max_age or scenario.keys.drought_interval_max,
    told=lambda scenario: False,
)
BORN = PROCESS.state("born", "i4")


@PROCESS.kernel
def note_birth(turn: Turn) -> None:
    born = BORN(turn.block, turn.rules)
    for i in range(turn.block.count):
        born[i] = turn.today.number
