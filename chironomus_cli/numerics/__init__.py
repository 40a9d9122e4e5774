"""Arithmetic that rounds alike on every machine, random numbers, vectors, and the making of machine code."""
