"""The files of a scenario's folder, and the scenario that they make."""
