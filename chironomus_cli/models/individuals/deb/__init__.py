"""One individual: its rates, its stages and their solution in time. Symbols are those of DEBtool."""
