"""Many runs of a scenario, or of a whole experiment."""
