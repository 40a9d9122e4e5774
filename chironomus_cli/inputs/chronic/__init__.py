"""The tables of `fit --species`, each read by the steps that all sheets share, as series of observations."""
