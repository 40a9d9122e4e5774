"""One process a file. `engine/schedule.py` puts them in order."""
