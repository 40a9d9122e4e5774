"""The factors on an exposure at which it has a given effect."""
