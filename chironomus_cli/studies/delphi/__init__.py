"""`chiro-delphi`: runs as the Delphi program asks for them."""
