"""The cohort of `models/cohort.py` for a DEB species. A few animals, moved by the engine's solver, stand for all."""
