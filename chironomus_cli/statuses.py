"""What became of an estimate. Tables hold these words, and code goes by them."""

from enum import StrEnum


class Status(StrEnum):
    """Of an effect factor."""

    FOUND = "found"
    ABOVE = "above_range"  # no factor that was tried reaches the level
    BELOW = "below_range"  # the lowest factor exceeds it already
    NOT_MONOTONIC = "not_monotonic"  # it is reached, and clearly left again at a higher factor
    WITHIN_CHANCE = "within_chance"  # the runs are too few, or too small, to tell an effect of that size
    NO_CONTROL = "no_control"  # the control has none of the endpoint


class Recovery(StrEnum):
    """Of a population after an exposure."""

    UNAFFECTED = "unaffected"
    WITHIN_CHANCE = "within_chance"  # no fall beyond chance, but chance could hide one
    RECOVERED = "recovered"
    NOT_RECOVERED = "not_recovered"  # by the last day
    CANNOT_RECOVER = "cannot_recover"  # no eggs are laid
