"""Ranking parameters by their influence."""
