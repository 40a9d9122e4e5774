"""What the Delphi program seems to do beyond its description."""
