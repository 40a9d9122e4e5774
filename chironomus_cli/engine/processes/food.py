"""Food arrives at dawn, the same in every cell (section 5.3.2). Without a turnover it stays until it is eaten."""

from ...compiled import Record, inline


@inline
def add_food(cell: Record, rules: Record, today: Record) -> None:
    cell.food = cell.food * rules.food_kept + today.food
