"""Food arrives at dawn, the same in every cell, and stays until it is eaten (section 5.3.2)."""

from ...compiled import Record, inline


@inline
def add_food(cell: Record, today: Record) -> None:
    cell.food += today.food
