"""soil.txt: from a table by day and depth to the soil of a run."""
