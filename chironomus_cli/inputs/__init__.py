"""From the files that users have to a checked scenario."""
