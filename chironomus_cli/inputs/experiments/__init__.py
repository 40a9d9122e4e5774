"""What studies read beside a scenario: treatments, observations, ranges and earlier results."""
