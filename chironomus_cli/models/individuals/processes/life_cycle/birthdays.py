"""Each individual keeps its day of hatching, where droughts or a maximum age ask for it."""

from ...engine.process import Process
from ...engine.world import BlockContext

PROCESS = Process(
    "Birthdays",
    __doc__,
    when=lambda scenario: scenario.keys.max_age or scenario.keys.drought_interval_max,
    in_report=lambda scenario: False,
)
BORN = PROCESS.state("born", "i4", "", "The day on which it hatched")


@PROCESS.action
def note_birth(individuals: BlockContext) -> None:
    born = BORN(individuals.block, individuals.parameters)
    for i in range(individuals.block.count):
        born[i] = individuals.today.number
