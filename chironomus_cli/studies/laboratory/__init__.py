"""The sediment-water tests of OECD 218, 219 and 233: evaluating a real one, and running one on the model."""
