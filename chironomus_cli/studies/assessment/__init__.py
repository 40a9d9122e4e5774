"""`chiro assess`: many exposures, each taken through the tiers of LPx, individuals and the population."""
