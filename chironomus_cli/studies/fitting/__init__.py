"""From the counts of a survival test to GUTS parameters and their confidence region."""
