"""Limits on the size of a job. Each lies well above real use, and is there to stop a slip quickly."""

TABLE: dict[str, int] = {}  # as the manual lists them


def _limit(size: int, meaning: str) -> int:
    TABLE[meaning] = size
    return size


FILE_BYTES = _limit(500_000_000, "Bytes in a file")
LINE_LENGTH = _limit(100_000, "Characters in a line of keys")
TABLE_CELLS = _limit(30_000_000, "Cells in a table")
CELLS = _limit(4_000_000, "Cells in the grid")
DAYS = _limit(100_000, "Days in a run")
INDIVIDUALS = _limit(2_000_000_000, "Individuals alive, as the highest `max_individuals`")
PROFILE_POINTS = _limit(50_000_000, "Points of a repeated exposure profile")
STEPS_A_DAY = _limit(200_000, "Steps of the ecosystem's solver in a day")
SUBSTANCES = _limit(4, "Substances in a mixture")
CASES = _limit(1000, "Cases of an assessment")
SURVIVAL_POINTS = _limit(20_000, "Counts and concentrations in a `fit`")
RUNS = _limit(1_000_000, "Runs of a treatment")
SAMPLES = _limit(100_000, "`--samples` of a sensitivity analysis; rows of a `--sample`")
STARTS = _limit(1000, "`--starts` of a calibration")
THREADS = _limit(1024, "Threads")
EXCEL_COLUMNS = _limit(16_384, "Columns of a table with `--tables xlsx`")
