"""Reads known tests and soils in many random layouts, and measures how the cost of reading grows with the rows."""

import gc
import itertools
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from common import fill, markdown

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("tests/inputs", "tests")]
import random_sheets  # noqa: E402

LAYOUTS, TIMED_LAYOUTS, SCALES = 10_000, 12, (10, 100)


def cost(kind: str, seed: int, folder: Path, scale: int) -> tuple[float, int]:
    """The least of three times, and the peak of memory."""
    path, _, read, answers = random_sheets.written(kind, seed, folder, scale)
    keys, seconds = random_sheets.settled(path, read, answers)[1], []
    for _ in range(3):
        start = time.process_time()
        read(path, keys)
        seconds.append(time.process_time() - start)
    gc.collect()  # empties the lists of spare objects, which would hide a small file's memory
    tracemalloc.start()
    read(path, keys)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak


def comparable_seeds(kind: str, folder: Path) -> Iterator[int]:
    """Chance also picks the layout, so a seed counts only if its larger file has ten times the lines and bytes."""
    for seed in itertools.count():
        small, large = (random_sheets.written(kind, seed, folder, scale)[0].read_bytes() for scale in SCALES)
        if 9 <= large.count(b"\n") / small.count(b"\n") <= 10.5 and 9 <= len(large) / len(small) <= 11.5:
            yield seed


if __name__ == "__main__":
    count, rows = int(sys.argv[1]) if sys.argv[1:] else LAYOUTS, []
    with tempfile.TemporaryDirectory() as name:
        for kind in random_sheets.KINDS:
            questions = [random_sheets.tried(kind, seed, Path(name)) for seed in range(-(-count // 3))]
            seeds = list(itertools.islice(comparable_seeds(kind, Path(name)), TIMED_LAYOUTS))
            costs = [[cost(kind, seed, Path(name), scale) for scale in SCALES] for seed in seeds]
            worst = [max(large[n] / small[n] for small, large in costs) for n in (0, 1)]
            rows.append([kind, len(questions), questions.count(0), *(f"{each:.1f}" for each in worst)])
            print(rows[-1], flush=True)
    heading = ["Table", "Layouts", "Read without a question", "Time for ten times the rows", "Memory for them"]
    fill("validation.md", "random sheets", markdown(heading, rows))
