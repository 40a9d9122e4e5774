"""How exposure, damage and their effects reach each individual. The equations are in `toxicants/`."""
