"""Quantities over time: temperature, food and exposure. docs/inputs.md states the rule by which all are read."""
