"""The cores and the memory that this process may use."""

import os
from contextlib import suppress
from pathlib import Path


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_memory() -> int:
    """Bytes that this process may still take, within a container's or batch job's limit if there is one."""
    import psutil

    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError, IndexError):
        group = Path("/sys/fs/cgroup", Path("/proc/self/cgroup").read_text().split("0::/")[1].strip())
        for level in (group, *group.parents):
            with suppress(OSError, ValueError):
                free = min(free, int((level / "memory.max").read_text()) - psutil.Process().memory_info().rss)
    return int(free)
