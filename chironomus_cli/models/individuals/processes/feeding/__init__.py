"""The food of each cell, and how the larvae share it."""
