"""How much memory a population needs, and how much there is."""

from contextlib import suppress
from pathlib import Path

from ..config.scenario import Scenario
from ..deb.stages import BATCH
from .state import BLOCK, CELL, CLUTCH, COUNTERS, QUEUED

INDIVIDUALS_PER_THREAD = 25_000  # with fewer, waking a thread costs more than it saves
MAP_BYTES = 48  # for each cell of the grid: its code, preference and number
WRITTEN_BYTES = 1200  # for each cell that is written, while a day's rows are formatted


def bytes_at_start(scenario: Scenario, threads: int) -> int:
    """The peak, which errs on the high side."""
    each = BLOCK.itemsize / BATCH + QUEUED.itemsize * (scenario.settings.feeding == "sequential")
    sharing = min(threads, scenario.founders // INDIVIDUALS_PER_THREAD)
    tallies = 1 + sharing * (sharing > 1)  # one for each thread, and the first while it is copied
    cell = 2 * CELL.itemsize + CLUTCH.itemsize + 8 * COUNTERS * tallies  # empty cells are kept for the next run
    site = scenario.map.cell_count * cell + scenario.map.grid.size * MAP_BYTES
    return int(scenario.founders * each + site + len(scenario.chosen_cells) * WRITTEN_BYTES)


def available() -> int:
    """Bytes that this process may still take, within a container's or batch job's limit if there is one."""
    import psutil

    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError, IndexError):
        group = Path("/sys/fs/cgroup", Path("/proc/self/cgroup").read_text().split("0::/")[1].strip())
        for level in (group, *group.parents):
            with suppress(OSError, ValueError):
                free = min(free, int((level / "memory.max").read_text()) - psutil.Process().memory_info().rss)
    return int(free)
