"""What happens to worms and soil. schedule.py lists these for each level, and the report quotes their docstrings."""
