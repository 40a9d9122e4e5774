"""Limits on the size of a job. Each lies well above real use, and is there to stop a slip quickly."""

FILE_BYTES = 500_000_000
TABLE_CELLS = 30_000_000
CELLS = 4_000_000
DAYS = 100_000
INDIVIDUALS = 2_000_000_000
SAMPLES = 100_000
EXCEL_COLUMNS = 16_384
LINE_LENGTH = 100_000
RUNS = 1_000_000
PROFILE_POINTS = 50_000_000
