"""The three earthworm models of Johnston: one energy budget in three kinds of soil."""
