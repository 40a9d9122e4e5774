"""Populations of individuals with a Dynamic Energy Budget: the midge, and the other std, abj, hep and hax species."""
