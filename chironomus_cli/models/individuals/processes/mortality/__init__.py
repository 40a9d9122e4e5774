"""The causes of death, other than starvation and a toxicant."""
