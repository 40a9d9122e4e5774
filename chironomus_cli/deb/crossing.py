"""Finds the moment within a solver step at which a threshold was crossed."""

from ..compiled import inline


@inline
def cubic(start: float, end: float, first_slope: float, last_slope: float, x: float) -> tuple[float, float]:
    """Value and slope at x of the cubic with these ends at x = 0 and 1."""
    square = 3.0 * (end - start) - 2.0 * first_slope - last_slope
    cube = first_slope + last_slope - 2.0 * (end - start)
    return start + x * (first_slope + x * (square + x * cube)), first_slope + x * (2.0 * square + 3.0 * x * cube)


@inline
def root(start: float, end: float, first_slope: float, last_slope: float) -> float:
    """Where a cubic that rises from `start` to `end` >= 0 passes 0: Newton's method, kept within a bracket."""
    if start >= 0.0:
        return 0.0
    low, high, x = 0.0, 1.0, 1.0 * start / (start - end)
    for _ in range(40):
        value, slope = cubic(start, end, first_slope, last_slope, x)
        low, high = (x, high) if value < 0.0 else (low, x)
        change = value / slope
        if abs(change) < 0.01 * x:  # the error left is about its square
            return min(max(x - change, low), high)
        x = x - change if low < x - change < high else 0.5 * (low + high)
    return x
