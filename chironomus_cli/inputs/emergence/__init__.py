"""The sheet of a sediment-water test: midges that emerged, by vessel and day."""
