"""The counts and exposures of survival tests, and the samples that `fit` makes of them."""
