"""`chiro run` and `chiro life`: a single run, and a single animal."""
