"""Exposure, damage, GUTS and stress, for all models and for `lpx`."""
