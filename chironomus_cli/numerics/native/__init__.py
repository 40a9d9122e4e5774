"""Makes, keeps, loads and calls machine code. Only making it needs numba, which is slow to import."""
