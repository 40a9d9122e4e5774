"""How much memory a population needs, and how much there is."""

from contextlib import suppress
from pathlib import Path

from ..config.scenario import Scenario
from ..deb.stages import BATCH
from .state import BLOCK, CELL, CLUTCH, COUNTERS, QUEUED


def bytes_at_start(scenario: Scenario) -> int:
    each = BLOCK.itemsize / BATCH + QUEUED.itemsize * (scenario.settings.feeding == "sequential")
    return int(scenario.founders * each + scenario.map.cell_count * (CELL.itemsize + CLUTCH.itemsize + 8 * COUNTERS))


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
