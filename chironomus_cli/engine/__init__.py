"""The population: its arrays, its random numbers and the day's schedule. Opens no file and prints nothing."""
